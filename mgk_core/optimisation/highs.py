"""Runs SciPy's HiGHS so that it can be cancelled and prints nothing.

From SciPy 1.15 the solver can be driven directly: it works in a thread, takes a starting plan and stops when told.
Before that, `milp` holds the interpreter until it returns, so it gets short turns with a check between them.
"""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib import NumpyVersion

from ..common.arrays import Bools, Floats
from ..common.monitor import Deadline, Monitor

POLL_SECONDS = 0.05
GRACE_SECONDS = 2.0  # HiGHS does not look at the clock while it sets a large programme up
FIRST_TURN_SECONDS = 0.8
LAST_TURN_SECONDS = 5.0  # stands in for a limit on nodes, where SciPy takes none
TURN_GROWTH = 3  # each turn starts afresh, so a hard programme needs ever longer ones
# For a caller with a good start, HiGHS's own heuristics, restarts and most cuts cost more than they save.
LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
    "mip_pool_soft_limit": 10,
}

_stdout_lock = threading.Lock()  # one run at a time may divert standard output


@dataclass(frozen=True, eq=False)
class Programme:
    gain: Floats
    lower: Floats
    upper: Floats
    whole: Bools
    matrix: Any  # SciPy's compressed sparse columns
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True, eq=False)
class HighsOptions:
    start: Floats | None = None
    gap: float = 0.0
    nodes: int | None = None
    lean: bool = False


@dataclass(frozen=True, eq=False)
class MilpResult:
    values: Floats | None  # the best solution found, with its whole variables rounded
    bound: float  # no solution gains more: -inf when there is none, +inf when nothing is known
    proven: bool = False  # the search closed its gap, or showed that there is no solution


def solve(programme: Programme, options: HighsOptions, deadline: Deadline, monitor: Monitor) -> MilpResult:
    core = direct_interface()
    if core is None:
        answer = _solve_in_turns(programme, options, deadline, monitor)
    else:
        with _stdout_closed():
            answer = _solve_in_thread(core, programme, options, deadline, monitor)
    if not answer.proven:
        deadline.passed()  # records whether it was the time limit that ended the search
    return answer


def direct_interface() -> Any:
    """SciPy's private binding of HiGHS, if it is there and has the calls used here."""
    try:
        from scipy.optimize._highspy import _core
    except ImportError:
        return None
    calls = ("passModel", "setSolution", "setOptionValue", "run", "getInfo", "getSolution", "getModelStatus")
    return _core if all(hasattr(getattr(_core, "_Highs", None), call) for call in calls) else None


def _solve_in_thread(
    core: Any, programme: Programme, options: HighsOptions, deadline: Deadline, monitor: Monitor
) -> MilpResult:
    solver = loaded_solver(core, programme, options, deadline.remaining())
    pool = ThreadPoolExecutor(1)
    running = pool.submit(solver.run)
    patience = Deadline(deadline.remaining() + GRACE_SECONDS)
    try:
        while not wait([running], POLL_SECONDS).done:
            monitor.check()
            if patience.passed():
                return MilpResult(None, np.inf)
    finally:
        # HiGHS reads its time limit as it goes, so this ends a cancelled search. Python joins the thread at exit.
        solver.setOptionValue("time_limit", 0.0)
        pool.shutdown(wait=False)
    running.result()
    status, info = solver.getModelStatus(), solver.getInfo()
    if status == core.HighsModelStatus.kInfeasible:
        return MilpResult(None, -np.inf, proven=True)
    values = np.array(solver.getSolution().col_value) if info.primal_solution_status == 2 else None
    searched = status.name in ("kOptimal", "kTimeLimit", "kSolutionLimit") and info.mip_node_count >= 0
    return _answer(programme, values, info.mip_dual_bound if searched else None, status.name == "kOptimal")


def loaded_solver(core: Any, programme: Programme, options: HighsOptions, seconds: float) -> Any:
    model = core.HighsLp()
    model.num_row_, model.num_col_ = model.a_matrix_.num_row_, model.a_matrix_.num_col_ = programme.matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = -programme.gain, programme.lower, programme.upper
    model.row_lower_, model.row_upper_ = programme.row_lower, programme.row_upper
    model.a_matrix_.format_ = core.MatrixFormat.kColwise
    model.a_matrix_.start_ = programme.matrix.indptr.tolist()
    model.a_matrix_.index_ = programme.matrix.indices.tolist()
    model.a_matrix_.value_ = programme.matrix.data.tolist()
    kinds = (core.HighsVarType.kContinuous, core.HighsVarType.kInteger)
    model.integrality_ = [kinds[whole] for whole in programme.whole.tolist()]
    solver = core._Highs()
    settings = {"output_flag": False, "threads": 1, "time_limit": seconds, "mip_rel_gap": float(options.gap)}
    if options.nodes is not None:
        settings["mip_max_nodes"] = options.nodes
    for name, value in {**settings, **(LEAN if options.lean else {})}.items():
        solver.setOptionValue(name, value)  # one that this HiGHS lacks is passed over
    solver.passModel(model)
    if options.start is not None:
        start = core.HighsSolution()
        start.col_value = np.asarray(options.start, dtype=float).tolist()
        solver.setSolution(start)
    return solver


def _solve_in_turns(programme: Programme, options: HighsOptions, deadline: Deadline, monitor: Monitor) -> MilpResult:
    import scipy
    from scipy.optimize import Bounds, LinearConstraint, milp

    known = {"node_limit": ("1.9.3", options.nodes), "mip_rel_gap": ("1.10.0", options.gap)}
    settings = {name: value for name, (since, value) in known.items() if NumpyVersion(scipy.__version__) >= since}
    last_turn = np.inf if options.nodes is None or "node_limit" in settings else LAST_TURN_SECONDS
    turn, best = FIRST_TURN_SECONDS, MilpResult(None, np.inf)
    while True:
        seconds = min(turn, deadline.remaining())
        result = milp(
            -programme.gain,
            integrality=programme.whole,
            bounds=Bounds(programme.lower, programme.upper),
            constraints=LinearConstraint(programme.matrix, programme.row_lower, programme.row_upper),
            options={"time_limit": seconds, **settings},
        )
        if result.status == 2:
            return MilpResult(None, -np.inf, proven=True)
        # A SciPy that takes no gap stops at HiGHS's own, of 0.01%, which is no proof.
        closed = "mip_rel_gap" in settings or not programme.whole.any() or (result.mip_gap or 0) <= options.gap + 1e-9
        answer = _answer(programme, result.x, result.get("mip_dual_bound"), result.status == 0 and closed)
        best = answer if answer.proven else _better_of(programme, best, answer)
        if "time limit" not in result.message.lower() or seconds < turn or turn >= last_turn:
            return best
        monitor.check()
        monitor.info("This SciPy (before 1.15) cannot interrupt its solver, so Cancel may take a while to answer.")
        turn *= TURN_GROWTH


def _better_of(programme: Programme, first: MilpResult, second: MilpResult) -> MilpResult:
    found = [answer.values for answer in (first, second) if answer.values is not None]
    values = max(found, key=lambda values: (programme.gain * values).sum(), default=None)
    return MilpResult(values, min(first.bound, second.bound))


def _answer(programme: Programme, values: Floats | None, dual_bound: float | None, proven: bool) -> MilpResult:
    """HiGHS minimised the negated gain. It gives no dual bound for a programme without whole variables."""
    known = dual_bound is not None and np.isfinite(dual_bound) and programme.whole.any()
    bound = -dual_bound if dual_bound is not None and known else np.inf
    if values is None:
        return MilpResult(None, bound)
    gained = float((programme.gain * values).sum())
    bound = gained if proven and not known else max(bound, gained)
    return MilpResult(np.where(programme.whole, np.round(values), values), bound, proven)


@contextmanager
def _stdout_closed() -> Iterator[None]:
    """Newer builds of HiGHS print whatever their options say, which would corrupt `qgis_process --json`."""
    with ExitStack() as undo:
        if _stdout_lock.acquire(blocking=False):
            undo.callback(_stdout_lock.release)
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # a desktop may have no standard output
                kept = os.dup(1)
                undo.callback(os.close, kept)
                undo.callback(os.dup2, kept, 1)
                undo.callback(_flush_c_streams)
                _flush_c_streams()
                os.dup2(nowhere.fileno(), 1)
        yield


def _flush_c_streams() -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
