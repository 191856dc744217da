"""The parameters of the waiting limit and of the search."""

from ...model.standard import Standard
from ..request import Kind, Parameter

WAIT = (
    Parameter(
        "MAX_WAIT",
        Kind.NUMBER,
        "Longest mean wait for a free vehicle, in minutes (τ)",
        "A station takes on points only while its calls, on average, wait no longer than this for one of its own "
        "vehicles. A lower limit gives each station fewer points.",
        default=Standard.max_wait,
        advanced=False,
        minimum=0,
    ),
    Parameter(
        "WAIT_RULE",
        Kind.CHOICE,
        "What limits a station",
        "The mean wait, or one of two standards that hold with a stated probability: no more than so many calls in "
        "the queue, or a wait no longer than the limit.",
        default=0,
        choices=(
            ("mean", "the mean wait"),
            ("queue", "the number of calls queueing, with a probability"),
            ("percentile", "each call's wait, with a probability"),
        ),
    ),
    Parameter(
        "MAX_QUEUE",
        Kind.INTEGER,
        "Most calls queueing (b)",
        "Used when the number of calls queueing limits a station. Calls being answered do not count.",
        default=Standard.max_queue,
        minimum=0,
    ),
    Parameter(
        "PROBABILITY",
        Kind.NUMBER,
        "Probability that the standard holds (0 to 1)",
        "Used by the two standards with a probability: 0.9 for nine calls in ten.",
        default=Standard.probability,
        above=0,
        maximum=0.999999,
    ),
    Parameter(
        "ASSIGNMENT_RULE",
        Kind.CHOICE,
        "A point may be served by",
        "Dispatchers send the closest station. Holding a plan to that can cover fewer people.",
        default=0,
        choices=(("any", "any station in range"), ("closest", "its closest open station only")),
    ),
    Parameter(
        "QUEUE_MODEL",
        Kind.CHOICE,
        "Queue model",
        "Keep the default unless you are comparing with published results.",
        default=0,
        choices=(
            ("mgk", "any time per call (M/G/k)"),
            ("mmk", "exponential time per call (M/M/k)"),
            ("printed", "M/G/k as printed in the paper, which understates waits"),
        ),
    ),
)

SEED = Parameter(
    "SEED", Kind.INTEGER, "Random seed", "The same inputs and seed give the same result.", default=1, minimum=0
)
TIME_LIMIT = Parameter(
    "TIME_LIMIT",
    Kind.NUMBER,
    "Time limit, in seconds",
    "A search ends by its own rule. If this limit cuts it short, the log says so and the best plan so far is given.",
    above=0,
)
SEARCH = (SEED, TIME_LIMIT)

METHOD = (
    Parameter(
        "METHOD",
        Kind.CHOICE,
        "Search method",
        "The default suits every size. The paper's methods are there for comparison, and the exact one suits up to a "
        "few hundred points.",
        default=0,
        choices=(
            ("best", "best (GRASP guided by prices)"),
            ("paper", "the paper's GRASP"),
            ("ls1", "the paper's GRASP with LS1"),
            ("ls2", "the paper's GRASP with LS2"),
            ("ls1+ls2", "the paper's GRASP with LS1 and LS2"),
            ("exact", "exact (needs SciPy 1.9)"),
        ),
    ),
    Parameter(
        "EFFORT",
        Kind.NUMBER,
        "Search effort",
        "Multiplies the work on the plan and on its proof. Try 5 for a final plan, whose gap from the best possible is "
        "then smaller, or 0.3 for a quick look.",
        default=1.0,
        minimum=0.1,
        maximum=100,
    ),
    Parameter(
        "ALPHA",
        Kind.NUMBER,
        "Greediness of the paper's methods (α)",
        "0 picks at random and 1 always picks the best. Left empty, a value that suits most cases.",
        minimum=0,
        maximum=1,
    ),
    Parameter(
        "ITERATIONS",
        Kind.INTEGER,
        "Iterations of the paper's methods",
        "How many plans are built and improved. Left empty, a number that suits the size of the problem.",
        minimum=1,
    ),
)
