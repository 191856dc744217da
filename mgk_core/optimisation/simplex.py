"""A linear programme that is solved many times, with rows that come and go, each time from an earlier basis."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Bools, Floats
from ..common.monitor import Deadline, Monitor
from . import highs

WORK_A_TURN = 400_000_000  # pivots times coefficients, between looks at the cancel button
MOST_TURNS = 10  # a degenerate programme can go round in circles, as each turn starts its perturbation anew
_CALLS = ("addRows", "deleteRows", "getBasis", "setBasis")


class Rows(NamedTuple):
    """matrix · variables ≤ most."""

    matrix: Any  # SciPy's compressed sparse rows
    most: Floats

    def plus(self, others: Rows) -> Rows:
        from scipy.sparse import vstack

        return Rows(vstack([self.matrix, others.matrix], format="csr"), np.append(self.most, others.most))


class Vertex(NamedTuple):
    values: Floats | None
    bound: float  # -inf when there is no solution, +inf when the solver did not finish


class Basis(NamedTuple):
    """The added rows that a solution rests on, and what the solver needs to go on from there."""

    rows: Rows
    statuses: Any = None


def simplex_for(programme: highs.Programme, deadline: Deadline, monitor: Monitor) -> Simplex:
    core = highs.direct_interface()
    resumes = core is not None and all(hasattr(core._Highs, call) for call in _CALLS)
    return (_ResumingSimplex if resumes else Simplex)(programme, deadline, monitor)


def _without_lone_rows(programme: highs.Programme) -> highs.Programme:
    """A row of one variable becomes its bounds, and an empty one goes. Most rows of the limits are such."""
    matrix, least, most = programme.matrix.tocsr(), programme.row_lower, programme.row_upper
    entries, lower, upper = np.diff(matrix.indptr), programme.lower.copy(), programme.upper.copy()
    lone = matrix.indptr[:-1][entries == 1]
    ends = np.sort(np.array([least, most])[:, entries == 1] / matrix.data[lone], axis=0)
    np.maximum.at(lower, matrix.indices[lone], ends[0])
    np.minimum.at(upper, matrix.indices[lone], ends[1])
    kept = np.flatnonzero(entries > 1)
    return highs.Programme(programme.gain, lower, upper, programme.whole, matrix[kept].tocsc(), least[kept], most[kept])


class Simplex:
    """Starts afresh every time, which is all that SciPy before 1.15 offers."""

    def __init__(self, programme: highs.Programme, deadline: Deadline, monitor: Monitor) -> None:
        self._programme = _without_lone_rows(replace(programme, whole=np.zeros_like(programme.whole)))
        self._deadline, self._monitor = deadline, monitor
        self._rows = Rows(programme.matrix.tocsr()[:0], np.zeros(0))
        self._values = np.zeros(len(programme.gain))
        self.work = 0  # pivots times coefficients

    def add(self, rows: Rows) -> None:
        self._rows = self._rows.plus(rows)

    def basis(self) -> Basis:
        """Of the last solution."""
        return Basis(self._only(self._rows.matrix @ self._values > self._rows.most - 1e-6))

    def resume(self, basis: Basis) -> None:
        self._rows = basis.rows

    def solve(self) -> Vertex:
        """Raises Cancelled."""
        own, rows = self._programme, self._rows
        matrix, most = Rows(own.matrix, own.row_upper).plus(rows)
        least = np.append(own.row_lower, np.full(len(rows.most), -np.inf))
        whole = replace(own, matrix=matrix.tocsc(), row_lower=least, row_upper=most)
        self._monitor.check()
        answer = highs.solve(whole, highs.HighsOptions(), self._deadline, self._monitor)
        self.work += len(most) * matrix.nnz
        self._values = self._values if answer.values is None else answer.values
        return Vertex(answer.values, answer.bound) if answer.proven else Vertex(None, np.inf)

    def _only(self, wanted: Bools) -> Rows:
        return Rows(self._rows.matrix[np.flatnonzero(wanted)], self._rows.most[wanted])


class _ResumingSimplex(Simplex):
    def __init__(self, programme: highs.Programme, deadline: Deadline, monitor: Monitor) -> None:
        super().__init__(programme, deadline, monitor)
        self._core = highs.direct_interface()
        self._solver = highs.loaded_solver(self._core, self._programme, highs.HighsOptions(), np.inf)
        self._solver.setOptionValue("presolve", "off")  # which would leave no basis after a turn
        self._solver.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex: exact weights cost more to set up
        self._own_rows = len(self._programme.row_upper)

    def add(self, rows: Rows) -> None:
        super().add(rows)
        self._pass(rows)

    def basis(self) -> Basis:
        statuses, slack = self._solver.getBasis(), self._core.HighsBasisStatus.kBasic.value
        status = np.array([each.value for each in statuses.row_status])
        wanted = (status != slack) | (np.arange(len(status)) < self._own_rows)
        statuses.row_status = [each for each, keep in zip(statuses.row_status, wanted.tolist()) if keep]
        return Basis(self._only(wanted[self._own_rows :]), statuses)

    def resume(self, basis: Basis) -> None:
        added = self._own_rows + np.arange(len(self._rows.most), dtype=np.int32)
        self._solver.deleteRows(len(added), added)
        super().resume(basis)
        self._pass(basis.rows)
        self._solver.setBasis(basis.statuses)

    def solve(self) -> Vertex:
        status, coefficients = "kIterationLimit", self._programme.matrix.nnz + self._rows.matrix.nnz
        self._solver.setOptionValue("simplex_iteration_limit", WORK_A_TURN // (coefficients + 1))
        for _ in range(MOST_TURNS):
            if status != "kIterationLimit" or self._deadline.passed():
                break
            self._monitor.check()
            self._solver.run()
            status, info = self._solver.getModelStatus().name, self._solver.getInfo()
            self.work += (info.simplex_iteration_count + 50) * coefficients
        if status != "kOptimal":
            return Vertex(None, -np.inf if status == "kInfeasible" else np.inf)
        return Vertex(np.array(self._solver.getSolution().col_value), -info.objective_function_value)

    def _pass(self, rows: Rows) -> None:
        matrix, count = rows.matrix, len(rows.most)
        starts, values = matrix.indptr[:-1], matrix.data.astype(float)
        self._solver.addRows(count, np.full(count, -np.inf), rows.most, matrix.nnz, starts, matrix.indices, values)
