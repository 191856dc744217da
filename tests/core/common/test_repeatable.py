"""Long sums have the same last digits in every NumPy."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.engine_cases import town
from mgk_core.common.errors import Cancelled
from mgk_core.common.monitor import Monitor
from mgk_core.common.repeatable import whole_sums
from mgk_core.jobs.locate import JOB
from mgk_core.optimisation.mgk.solve import SolveOptions, solve


def by_halves(values):
    """Pairwise addition, down to pieces that every NumPy adds alike."""
    half = len(values) // 16 * 8
    return values.sum() if len(values) < 4000 else by_halves(values[:half]) + by_halves(values[half:])


@pytest.mark.parametrize("length", [9_939, 100_000])
def test_a_job_adds_long_arrays_in_one_piece(length):
    rows = np.random.default_rng(1).random((30, length))
    job = replace(JOB, run=lambda request, monitor: [row.sum() for row in rows])
    assert job.run(None, None) == [by_halves(row) for row in rows]


def test_a_search_without_a_job_does_too():
    rows, sums = np.random.default_rng(1).random((30, 9_939)), []
    problem = town(seed=1, points=12, sites=4, stations=2, vehicles=3, wait=5, busy=0.3)
    solve(problem, SolveOptions(), Monitor(on_progress=lambda fraction: sums.append([row.sum() for row in rows])))
    assert sums[0] == [by_halves(row) for row in rows]


def test_numpy_is_left_as_it_was_after_a_cancel():
    before = np.getbufsize()
    with pytest.raises(Cancelled), whole_sums():
        raise Cancelled
    assert np.getbufsize() == before
