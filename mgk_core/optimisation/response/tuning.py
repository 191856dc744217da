"""Every figure that steers the search and the ranking."""

from dataclasses import dataclass

Stages = tuple[tuple[int, int], ...]  # each one's calls, as a multiple of the first's, and how many fleets survive it


@dataclass(frozen=True)
class Tuning:
    """None changes what a plan must obey. Work is counted in simulated calls, so that a seed gives one plan."""

    temperatures: tuple[float, float] = (0.04, 0.002)  # annealing's first and last, in vehicles' mean worth
    steps_per_vehicle: int = 28
    all_steps: int = 12_000  # a large study gets fewer variants before it gets shorter ones
    all_multiplications: float = 6e9
    # Multiples of the fitted busy share and price of driving. Each leads to another kind of good fleet.
    variants: tuple[tuple[float, float], ...] = ((1, 0.5), (0.9, 1), (1, 0), (0.8, 0.5), (1.1, 1), (0.9, 1.5))
    climbs: int = 4  # starts that are improved, the best first, while the work lasts
    challengers: tuple[int, ...] = (30, 10, 6)  # new neighbours of the best fleet, the second and the third
    patience: int = 2  # selections in a row that the incumbent must win
    work_per_vehicle: int = 1_250_000
    most_work: int = 16_000_000
    stages: Stages = ((1, 14), (3, 4), (9, 2), (16, 2))
    final_stages: Stages = ((10, 5), (30, 2), (80, 2))
    goal_calls: int = 200_000  # to estimate one size of fleet
    goal_reach: float = 1.5  # points that a full search may add to a sketch
    goal_effort: float = 0.4  # of a full search, as more than one may be needed
    screening_work: int = 8_000_000  # for all single changes together
    screening_calls: int = 8_000  # at least, for each
    finalists: int = 8  # of each kind of change
    final_calls: int = 300_000


TUNING = Tuning()
