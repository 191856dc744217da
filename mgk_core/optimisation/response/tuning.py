"""Every figure that steers the search and the ranking."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """None changes what a plan must obey. Effort is counted in work and not in seconds, so a seed gives one plan."""

    # The surrogate
    rings_per_vehicle: int = 250
    rings: tuple[int, int] = (2_000, 12_000)  # the fewest and the most
    drive_rings: int = 1_500
    # Multiples of the fitted busy shares and price of driving. Each leads to another kind of good plan.
    variants: tuple[tuple[float, float], ...] = ((1, 0.5), (0.8, 0.3), (0.9, 1))

    discrepancy: float = 0.08  # how far it is expected to err about one vehicle, in vehicles' mean worth
    misfit: float = 0.14  # of that, for a whole plan: what no sum over vehicles explains
    observations: int = 500  # the latest, that it is corrected from

    # Annealing
    reheat: float = 0.6  # of the first temperature, to anneal again from the incumbent
    temperatures: tuple[float, float] = (0.03, 0.0015)  # the first and the last, in vehicles' mean worth
    steps_per_vehicle: int = 20
    all_steps: int = 8_000  # a large study gets fewer variants before it gets shorter ones
    all_multiplications: float = 3e9

    # Local search by simulation
    calls_per_vehicle: int = 60_000  # in the sample that plans are compared on
    calls: tuple[int, int] = (200_000, 1_200_000)  # the fewest and the most
    stages: tuple[tuple[float, int], ...] = ((0.02, 12), (0.1, 4), (0.4, 2))  # share of the sample, survivors
    climbs: int = 4  # starts that are improved, the best first, while the work lasts
    challengers: tuple[int, ...] = (32, 14, 10)  # neighbours of the incumbent, the second and the third
    tries: int = 2  # selections that one plan may challenge in
    blends: int = 6
    kick_temperature: float = 0.01
    patience: int = 3  # selections in a row that the incumbent must win
    work_per_vehicle: float = 1.1e8  # vehicles looked at
    most_work: float = 8e9
    duties_effort: float = 2.0  # the multiple of annealing's effort when shifts or types are chosen too
    finalists: int = 3
    exact_share: float = 0.15  # of the sample, on which the plain loop corrects an estimate where calls queue

    # Floors for districts
    penalty: float = 4.0  # points of the objective for each point by which the worst district falls short
    multiplier_step: float = 0.3
    judged_calls: int = 200_000  # a floor is aimed above by the standard error of its district in so many calls...
    most_safety: float = 1.0  # ...up to this
    cost_effort: float = 0.5  # of a full search, for the plan that shows what a guarantee costs

    # The fewest vehicles or hours for a goal
    goal_reach: float = 1.5  # points that a full search may add to a sketch
    goal_growth: int = 3  # how many times larger a plan may grow for the sake of its floors
    goal_effort: float = 0.4  # of a full search, as more than one may be needed

    # Ranking single changes
    screening_work: float = 4e9  # for all of them together
    ranked_calls: int = 1_000_000  # for each finalist
    ranked_finalists: int = 8  # of each kind of change


TUNING = Tuning()
