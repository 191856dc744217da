"""What steers the M/G/k solvers. No value here can make a plan invalid or a bound false."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Annealing:
    """A schedule for the smoothed dual. Each pair falls from its first value to its last."""

    steps: int
    rounds: int  # each begins with a look at every column
    breadth: float  # columns worked on, for each station and ten more
    stride: tuple[float, float] = (0.004, 0.001)  # of a point's people
    temperature: tuple[float, float] = (0.008, 0.002)  # of a typical station's people
    softness: tuple[float, float] = (0.02, 0.01)  # of a point's people

    def times(self, factor: float) -> Annealing:
        return replace(self, steps=round(self.steps * factor), rounds=max(round(self.rounds * factor), 1))

    def rounds_of_steps(self) -> list[list[list[float]]]:
        """Each step's stride, temperature and softness."""
        first, last = zip(self.stride, self.temperature, self.softness)
        steps = np.geomspace(first, last, self.steps)
        return [part.tolist() for part in np.array_split(steps, self.rounds)]


@dataclass(frozen=True)
class Tuning:
    """Method 0. An *entry* is a point that a column could take, and work is counted as in `Effort`."""

    # The schedule
    time: float = 0.85  # units of work for each unit of effort
    overtime: tuple[float, float] = (2.0, 1.4)  # while the gap is wide: on all the points, and on groups
    wanted_gap: float = 0.01  # wider is wide, over the square root of the effort
    last_gaps: tuple[float, float] = (0.015, 0.02)  # likewise: a wider one gets `last_chance`, and `last_share`
    last_chance: float = 2.0  # units after the overtime
    last_share: float = 0.75  # of those, for the proof
    proof_share: tuple[float, float] = (0.12, 0.55)  # of the work, at least and at most
    easy_stations: float = 4.0  # that share is this over the stations: more make the plan harder and branching weaker
    ties: float = 0.25  # units of work
    turn: float = 0.05  # of a unit, for one step of the search
    # Memory
    stored_entries: int = 4_000_000  # with more, weights are worked out again whenever they are wanted
    block_entries: int = 400_000  # handled at once
    offered_entries: int = 150_000  # that the GRASP may draw on
    # Lagrangian relaxation: the smoothed dual, the volume algorithm, and branch and bound
    root: tuple[Annealing, ...] = (
        Annealing(120, 20, 9.0, (0.015, 0.003), (0.04, 0.008), (0.06, 0.02)),
        Annealing(120, 6, 6.0, (0.003, 0.0005), (0.008, 0.001), (0.02, 0.005)),
    )
    node: Annealing = Annealing(20, 1, 4.2)
    volume_payoff: float = 0.4  # nodes get volume steps too while those gain this share of what smoothed ones do
    volume_retry: int = 7  # and one in so many gets them anyway
    crowding: float = 0.01  # each column counts as so many stations for `breadth`: many sites crowd the margin
    momentum: float = 0.9
    round_steps: int = 20  # on the working columns, between two looks at every column
    stalled_rounds: int = 5  # that may close less than a hundredth of the gap
    blend: tuple[float, float] = (0.02, 0.2)  # the least and greatest part of the newest subgradient in the direction
    small_points: int = 80  # with this many to a station, splitting one hardly loosens the bound
    largest_table: int = 3000  # of stations by vehicles; beyond it the limit on stations is dualised
    few_columns: int = 150  # with fewer left, a proof is in reach
    few_stations: int = 20  # with more, branching hardly lowers the bound
    # Cuts, under the closest-station rule. They spread the relaxation over more columns, so its steps take in more.
    cutting: Annealing = Annealing(160, 8, 6.0, (0.004, 0.001), (0.008, 0.002), (0.04, 0.015))
    cutting_passes: int = 2  # of that at the root, while `cutting_work` lasts
    cutting_work: float = 0.2  # units
    cut_node: Annealing = Annealing(20, 1, 6.0, (0.004, 0.001), (0.005, 0.0012))
    witnesses: int = 24  # drawn for each point
    least_breach: float = 0.08  # for a cut to be added, or kept without a multiplier
    least_cut_share: float = 0.015  # a cut with a smaller multiplier is dropped, as too many make the steps swing
    most_cut_pairs: int = 1_500_000  # with more there are no cuts, for memory's sake
    most_cut_cells: int = 25_000_000  # and likewise points times sites
    # GRASP over fleets
    groups: tuple[int, int] = (450, 30)  # at least, and for each station
    grouped_above: int = 2250  # points
    finer: int = 4  # times as many groups, to finish the best fleets on
    misjudged: float = 0.0015  # with a greater error on those, the best fleet is finished on all the points
    least_stress: float = 0.4  # that groups lay on a site's range, where the sites in use add 1 on average
    grouping_pairs: int = 400_000  # and twenty a point at least
    grouping_sites: int = 1000
    restarting: tuple[float, float] = (0.0425, 0.25)  # units of work on fleets between two packings, without groups
    first_turn: float = 0.05  # at most, before the first proof, which may end the search
    fine_points: int = 25  # a station, from which it is the most
    scouting: float = 0.17  # units of work on the coarse groups
    refining: float = 0.05  # and on the fine ones after them
    batch: int = 24  # columns or children valued at once
    moves: int = 8  # of one station, valued at once for each fleet that is wanted
    arrivals: int = 24  # columns of each size that one station's moves may put in
    plain_turns: int = 3  # that moves of one station get for each turn of a change to a second
    elite: int = 8
    alike: float = 0.25  # fleets that differ in no more than this share of their columns vie for one place in the elite
    first_starts: int = 6  # from the multipliers alone
    stale_starts: int = 40  # in a row without a better fleet
    crossover: float = 0.45  # the share of later starts that are a child of two of the elite
    relink: float = 0.2  # the share of the others from between two of the elite
    shake: float = 0.4  # and from near one
    resize: int = 3  # the most vehicles that a move gives to or takes from a second station, unless that closes
    rivals: int = 3  # stations that a move wakes
    partners: int = 2  # second stations tried with each new site
    stages: tuple[tuple[float, int], ...] = ((22.0, 6), (44.0, 6), (89.0, 8), (133.0, 12))  # sharpness, Newton steps
    # Packing
    repricing: tuple[tuple[float, int], ...] = ((44.0, 5), (111.0, 8))  # as `stages`
    beam_widths: tuple[int, int, int] = (48, 250, 2000)  # usually, to polish the best plan, and to close a leaf
    beam_points: int = 120  # decided by one beam search
    longest_chain: int = 7
    roaming: float = 0.25  # the share of ejection chains that start by moving any station
    resiting: float = 0.12  # and one with room
    # Ties
    failed_moves: int = 60  # in a row
    single_trades: int = 24  # the most eager points of each side are tried alone, and then in ever larger groups


@dataclass(frozen=True)
class PaperTuning:
    """Methods 1 to 4."""

    alpha: float = 0.8
    work: int = 400_000  # in-range pairs × vehicles × inner constructions × iterations that the default aims at
    iterations: tuple[int, int] = (4, 20)  # by default, at least and at most
    most_draws: int = 3  # constructions for each Pⱼ
    swap_shortlist: int = 32  # a swap pays only between the smallest points served and the largest left out
    offers_at_once: int = 30_000  # enough to hide NumPy's overhead, and few enough to stay in the processor's cache
    remembered_values: int = 200_000


PAPER = PaperTuning()
