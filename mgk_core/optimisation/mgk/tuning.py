"""What steers the M/G/k solvers. No value here can make a plan invalid or a bound false."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Method 0. An *entry* is a point that a column could take, and work is counted as in `Effort`."""

    # The schedule
    settled_gap: float = 0.01  # at the usual effort, a wider gap gets more work on the plan
    wanted_gap: float = 0.02  # and one wider than this on the proof
    turn: float = 0.05  # of the allowance, for one step of the search
    # Memory
    stored_entries: int = 4_000_000  # with more, weights are worked out again whenever they are wanted
    block_entries: int = 400_000  # handled at once
    offered_entries: int = 150_000  # that the GRASP may draw on
    # Lagrangian relaxation: the smoothed dual, the volume algorithm, and branch and bound
    temperature: float = 0.029  # at first, of a typical station's people
    first_stride: float = 0.01  # of a point's people
    momentum: float = 0.9
    round_steps: int = 20  # on the working columns, between two looks at every column
    stalled_rounds: int = 5  # that may close less than a hundredth of the gap
    blend: tuple[float, float] = (0.02, 0.2)  # the least and greatest part of the newest subgradient in the direction
    small_points: int = 80  # with this many to a station, splitting one hardly loosens the bound
    largest_table: int = 3000  # of stations by vehicles; beyond it the limit on stations is dualised
    few_columns: int = 150  # with more than this and `few_stations`, branching hardly lowers the bound
    few_stations: int = 20
    # GRASP over fleets
    sample_points: tuple[int, int] = (1500, 60)  # at least, and for each station
    samples: int = 3  # at the usual effort
    batch: int = 24  # columns or moves valued at once
    elite: int = 8
    first_starts: int = 3  # from the multipliers alone
    stale_starts: int = 20  # in a row without a better fleet
    relink: float = 0.2  # the share of later starts from between two of the elite
    shake: float = 0.75  # and from near one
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
