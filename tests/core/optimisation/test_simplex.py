import numpy as np
import pytest

from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.optimisation import highs, simplex
from mgk_core.optimisation.milp import Milp
from mgk_core.optimisation.simplex import Rows, simplex_for

pytest.importorskip("scipy", minversion="1.9")


def row(coefficients, most):
    from scipy.sparse import csr_matrix

    return Rows(csr_matrix([coefficients], dtype=float), np.array([most], dtype=float))


def started():
    """max 3x + 2y − z, with x + y ≤ 4.5, and the lone rows 2x ≤ 5 and −z ≤ −1."""
    model = Milp()
    x, y, z = model.variables(np.array([3.0, 2.0, -1.0]), upper=10)
    model.row(np.array([x, y]), 1, upper=4.5)
    model.row(np.array([x]), 2, upper=5)
    model.row(np.array([z]), -1, upper=-1)
    return simplex_for(model.programme(), Deadline(), Monitor())


def test_rows_come_and_go(either_interface):
    solver = started()
    values, bound = solver.solve()
    assert (values, bound) == (pytest.approx([2.5, 2, 1]), pytest.approx(10.5))
    solver.add(row([0, 1, 0], 1).plus(row([1, 1, 1], 20)))
    assert solver.solve().bound == pytest.approx(8.5)
    basis = solver.basis()
    assert basis.rows.most.tolist() == [1]
    solver.add(row([-1, -1, 0], -4))
    assert solver.solve() == (None, -np.inf)
    solver.resume(basis)
    assert solver.solve().bound == pytest.approx(8.5)


def test_a_programme_that_is_not_finished_bounds_nothing(monkeypatch):
    if highs.direct_interface() is None:
        pytest.skip("this SciPy does not solve in turns")
    monkeypatch.setattr(simplex, "WORK_A_TURN", 0)
    assert started().solve() == (None, np.inf)
