"""What more effort, a sweep and a wide gap may change, and what they may not."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.engine_cases import town
from mgk_core.common.effort import Effort
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.optimisation.mgk.exact.columns import Columns
from mgk_core.optimisation.mgk.exact.lagrangian import LagrangianRelaxation
from mgk_core.optimisation.mgk.grasp import search
from mgk_core.optimisation.mgk.grasp.demand_points import DemandPoints
from mgk_core.optimisation.mgk.grasp.fleets import FleetGrasp
from mgk_core.optimisation.mgk.solve import SolveOptions, effort_levels, solve
from mgk_core.optimisation.mgk.sweeping import Cell, problem_of, sweep
from mgk_core.optimisation.mgk.tuning import Tuning

GROUPED = Tuning(groups=(40, 3), grouped_above=0)


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    """So little work that every run is far from done, and luck would show."""
    monkeypatch.setattr(search, "SECOND", search.SECOND / 12)


def hard_town(seed=8):
    return town(seed, 160, sites=80, stations=8, vehicles=12, wait=2, busy=0.45, uneven=0.3)


@pytest.mark.parametrize(
    ("tuning", "closest"), [(Tuning(), False), (GROUPED, False), (Tuning(), True)], ids=["whole", "grouped", "closest"]
)
def test_more_effort_never_gives_a_worse_plan_or_a_looser_bound(tuning, closest):
    problem = replace(hard_town(), closest_only=closest)
    runs = [solve(problem, SolveOptions(effort=effort, tuning=tuning), Monitor()) for effort in (0.1, 1, 2)]
    chain = [run.covered for run in runs] + [run.upper_bound for run in reversed(runs)]
    assert chain == sorted(chain)
    assert runs[-1].gap_percent < runs[0].gap_percent


def test_a_run_passes_through_the_plans_of_every_lower_effort(monkeypatch):
    seen, advance = [], search.LagrangianHeuristic.advance

    def noted(self, level):
        advance(self, level)
        seen.append((level, self.best.plan().station.tolist(), self.best.bound))

    monkeypatch.setattr(search.LagrangianHeuristic, "advance", noted)
    monkeypatch.setattr("mgk_core.optimisation.mgk.solve.vehicles_needed", lambda *given: 0)
    for effort in (0.3, 1):
        solve(hard_town(9), SolveOptions(effort=effort), Monitor())
    assert [level for level, *_ in seen] == [0.1, 0.3, 0.1, 0.3, 1]
    assert seen[:2] == seen[2:4]


@pytest.mark.parametrize(("effort", "level"), [(0.01, 0.1), (0.3, 0.3), (0.7, 1), (4, 5), (5, 5), (100, 100)])
def test_effort_is_rounded_to_a_level(effort, level):
    assert effort_levels(effort)[-1] == level


def test_a_cell_of_a_sweep_is_never_worse_than_the_same_run_alone():
    problem, options = hard_town(), SolveOptions(effort=0.1)
    cells = [Cell(9, 9, 2.0), Cell(20, 9, 2.0), Cell(8, 10, 2.0), Cell(8, 10, 2.05)]
    for cell, swept in sweep(problem, cells, options, Monitor()).solutions.items():
        alone = solve(problem_of(problem, cell), options, Monitor())
        assert alone.covered <= swept.covered <= swept.upper_bound <= alone.upper_bound


def test_a_gap_that_stays_wide_gets_more_work_on_the_proof():
    loose, tight = (
        solve(hard_town(), SolveOptions(tuning=Tuning(last_gaps=(gap, gap))), Monitor()) for gap in (10.0, 0.0)
    )
    assert tight.upper_bound < loose.upper_bound


def test_the_bound_stays_tight_where_thousands_of_similar_sites_crowd_the_margin():
    problem = town(5, 2000, sites=2000, stations=15, vehicles=30, wait=3, busy=0.6, uneven=0.2)
    relaxation, effort = LagrangianRelaxation(Columns(problem, Monitor(), Tuning())), Effort(1e9, Deadline(), Monitor())
    relaxation.glance(400_000, effort)
    relaxation.begin(400_000, effort)
    assert relaxation.bound < 514_000  # steps on too few of the columns leave it at 527,000


def test_a_descent_that_ran_out_of_work_is_taken_up_again():
    columns, effort = Columns(hard_town(), Monitor(), Tuning()), Effort(1e9, Deadline(), Monitor())
    fleets = FleetGrasp(DemandPoints(columns), np.random.default_rng(1))
    fleets.offer(np.arange(columns.none), np.ones(columns.none), effort)
    poor = fleets.value((0,), effort)
    assert fleets.descend(poor, effort.part(0)).fleet == poor.fleet
    assert fleets.descend(poor, effort).value > 2 * poor.value
