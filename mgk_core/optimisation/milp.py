"""The one way to build a sparse mixed-integer programme, and the rows that `Limits` adds to it."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints, Numeric
from ..common.monitor import Deadline, Monitor
from ..model.limits import Limits
from . import highs
from .highs import MilpResult


def has_solver() -> bool:
    """Whether SciPy is there and has `milp`, which came in 1.9."""
    try:
        import scipy.optimize
    except ImportError:
        return False
    return hasattr(scipy.optimize, "milp")


class Milp:
    """A programme to maximise. Variables and rows are added in blocks, also between solves; arguments broadcast."""

    def __init__(self) -> None:
        self.n_variables = 0
        self.n_rows = 0
        self.n_coefficients = 0
        self._objective: tuple[Ints, Floats] | None = None
        self._variables: list[list[Floats]] = []
        self._entries = [[np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0)]]
        self._sides = [[np.zeros(0), np.zeros(0)]]

    def variables(self, gain: Floats, lower: Numeric = 0.0, upper: Numeric = 1.0, whole: Numeric = True) -> Ints:
        """One variable for each gain, by default 0 or 1. Returns their positions."""
        self._variables.append(list(np.broadcast_arrays(gain, lower, upper, whole)))
        self.n_variables += len(gain)
        return np.arange(self.n_variables - len(gain), self.n_variables)

    def upper_bounds(self) -> Floats:
        return np.concatenate([upper for _, _, upper, _ in self._variables])

    def rows(
        self, count: int, *terms: tuple[Numeric, Numeric, Numeric], lower: Numeric = -np.inf, upper: Numeric = np.inf
    ) -> None:
        """`count` rows. A term is (row from 0, variable, coefficient); entries in one place add up."""
        for term in terms:
            row, variable, coefficient = (np.ravel(part) for part in np.broadcast_arrays(*term))
            self._entries.append([row.astype(int) + self.n_rows, variable.astype(int), coefficient])
            self.n_coefficients += len(row)
        self._sides.append([np.broadcast_to(lower, count), np.broadcast_to(upper, count)])
        self.n_rows += count

    def row(self, variables: Ints, coefficients: Numeric = 1.0, lower: float = -np.inf, upper: float = np.inf) -> None:
        self.rows(1, (0, variables, coefficients), lower=lower, upper=upper)

    def maximise(self, variables: Ints, gains: Floats) -> None:
        """Take these gains in place of those that the variables came with."""
        self._objective = variables, gains

    def solve(
        self,
        deadline: Deadline,
        monitor: Monitor,
        *,
        start: Floats | None = None,
        gap: float = 0.0,
        nodes: int | None = None,
        lean: bool = False,
    ) -> MilpResult:
        """Search until the relative gap, the number of nodes or the deadline is reached. Raises Cancelled.

        `start` has a value for every variable, infinite for those left to the solver: a hint, which older SciPys
        cannot take. `lean` spends the time on the proof, not on finding solutions. Without a solver the answer has no
        values and no bound.
        """
        monitor.check()
        if not has_solver() or deadline.passed():
            return MilpResult(None, np.inf)
        return highs.solve(self.programme(), highs.HighsOptions(start, gap, nodes, lean), deadline, monitor)

    def programme(self) -> highs.Programme:
        from scipy.sparse import csc_matrix

        gain, lower, upper, whole = (np.concatenate(part).astype(float) for part in zip(*self._variables))
        if self._objective is not None:
            gain = np.bincount(*self._objective, self.n_variables).astype(float)
        row, variable, coefficient = (np.concatenate(part) for part in zip(*self._entries))
        row_lower, row_upper = (np.concatenate(part).astype(float) for part in zip(*self._sides))
        matrix = csc_matrix((coefficient.astype(float), (row, variable)), shape=(self.n_rows, self.n_variables))
        matrix.eliminate_zeros()
        return highs.Programme(gain, lower, upper, whole > 0, matrix, row_lower, row_upper)


def add_limits(model: Milp, limits: Limits, variable: Ints, site: Ints, opens: Numeric, vehicles: Numeric) -> None:
    """Hold a model to the limits. A unit of `variable[v]` gives `site[v]` that many `vehicles`, and `opens` it or not.

    With one 0-or-1 variable for each site and fleet size k, `opens` is 1 and `vehicles` is k. A site without a
    variable stays closed.
    """
    opens, vehicles = (np.broadcast_to(part, len(variable)).astype(float) for part in (opens, vehicles))
    n_sites = len(limits.capacity)
    model.rows(n_sites, (site, variable, opens), lower=limits.required, upper=1)
    model.rows(n_sites, (site, variable, vehicles - opens * limits.capacity[site]), upper=0)
    for use, most in zip(limits.rows.use(site, opens, vehicles), limits.rows.most):
        # Money is in thousandths of the limit, so that the solver's tolerance cannot overspend it in any currency.
        counts = abs(most) <= 1e3 and (use == np.round(use)).all()
        unit = 1.0 if counts else abs(most) / 1e3 or 1.0
        model.row(variable, use / unit, upper=most / unit)
