"""mgk:ranksites, the best single changes to today's stations."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..common.errors import InputError
from ..common.layers import Column, Shape, Table
from ..common.monitor import Monitor
from ..common.words import margin, percent, some_of
from ..model.duty import Duty, counts_of, duties_of
from ..model.study import Study
from ..optimisation.response.changes import ADD, CLOSE, OPEN, REMOVE, Change, possible_changes
from ..optimisation.response.problem import survey
from ..optimisation.response.ranking import RankedChange, rank_changes
from ..results.columns import id_column, pick, points_if_placed, with_attributes
from ..results.response_columns import breakdown_tables
from ..results.roster_table import duty_columns
from ..results.tables import name_column
from ..simulation.assess import assess
from . import parameters as shared
from .job import Group, Job, Outcome, TableOutput
from .parameters.service import BREAKDOWN, TARGET_FIRST
from .parameters.travel import TRAVEL
from .request import Request
from .steps import response
from .steps.service import read_setting

BEST = {
    OPEN: "The best station to open, with one more vehicle,",
    CLOSE: "The station whose closing costs least",
    ADD: "The best station for one more vehicle",
    REMOVE: "The station that can best spare a vehicle",
}


def run(request: Request, monitor: Monitor) -> Outcome:
    setting = read_setting(request, monitor.span(0, 0.1))
    study, roster = setting.study, setting.today
    if roster is None:
        raise InputError(f"{request.parameters['EXISTING']} is needed, or else a roster (ROSTER) at the sites.")
    fleet = setting.deploy(roster, response.TODAY_FLEET, monitor.span(0.1, 0.12))
    duties = duties_of(roster)
    counts = counts_of(roster, duties)
    changes = possible_changes(study.sites, counts, duties)
    if not changes:
        raise InputError("No change is possible: every station is required (SITE_REQUIRED) and full (SITE_CAPACITY).")
    if len(duties) > 1:
        monitor.info(
            "A vehicle more or fewer is tried on today's own types and shifts, and each site's best is listed."
        )
    (today,) = assess([fleet], setting.options, monitor.span(0.12, 0.2))
    problem = survey(study, setting.service, duties, monitor.span(0.2, 0.25))
    rng = np.random.default_rng([setting.options.seed, 1])
    ranked = rank_changes(problem, counts, changes, rng, monitor.span(0.25, 1))
    answer = [f"Today's stations reach {percent(today.on_time)} of calls {today.standard}."]
    for action, opening in BEST.items():
        leaders = [each for each in ranked if each.change.action == action and each.rank == 1]
        if leaders:
            answer.append(_leaders_sentence(study, duties, opening, leaders))
    return Outcome(
        {"OUTPUT": _table(study, duties, ranked), **breakdown_tables(today, request.wants)},
        [*answer, setting.service.basis],
        {"TODAY_ON_TIME_PERCENT": today.on_time},
        crs_layer=study.points.layer,
    )


def _duty_of(change: Change, duties: Sequence[Duty]) -> Duty | None:
    return None if change.action == CLOSE else duties[int(np.flatnonzero(change.vehicles)[0])]


def _leaders_sentence(study: Study, duties: Sequence[Duty], opening: str, leaders: list[RankedChange]) -> str:
    first, *others = (study.site_names[each.change.site] for each in leaders)
    best, duty = leaders[0], _duty_of(leaders[0].change, duties)
    if math.isnan(best.gain):
        return f"With any '{best.change.action}' change, the fleet could no longer keep up with its calls."
    which = f" ({duty})" if duty and str(duty) else ""
    ties = f" The noise cannot tell it from {some_of(others)}." if others else ""
    gain = f"{best.gain:+.2f} points of calls in time (give or take {margin(best.margin)})"
    return f"{opening} is {first}{which}: {gain}.{ties}"


def _table(study: Study, duties: Sequence[Duty], ranked: list[RankedChange]) -> Table:
    sites, listed = study.sites, np.array([each.change.site for each in ranked])
    notes = ["cannot keep up" if math.isnan(each.gain) else None for each in ranked]
    columns = [
        id_column("site_id", [sites.places.ids[site] for site in listed], "Site"),
        Column("action", str, [each.change.action for each in ranked], "Change"),
        Column("gain", float, np.array([each.gain for each in ranked]), "Gain in calls in time (points)"),
        Column("rank", int, [each.rank for each in ranked], "Rank within its kind of change"),
        Column("margin", float, np.array([each.margin for each in ranked]), "95% margin of the gain (points)"),
        Column("tied", int, [int(each.tied) for each in ranked], "Shares its rank (1 or 0)"),
        Column("veh_today", int, sites.today[listed], "Vehicles today"),
        Column("note", str, notes, "Note"),
        pick(name_column(study), listed),
    ]
    if duties != (Duty(),):
        columns += duty_columns([_duty_of(each.change, duties) for each in ranked])
    columns = with_attributes(columns, [(layer, rows[listed]) for layer, rows in sites.sources])
    lonlat = sites.places.lonlat
    return Table("Ranked changes", columns, points_if_placed(lonlat[listed], lonlat))


JOB = Job(
    id="ranksites",
    title="Rank single changes to today's stations",
    group=Group.EVALUATE,
    summary="Ranks the next station to open, the cheapest to close, and the best place for one vehicle more or fewer, "
    "by the share of calls reached in time. Each change is simulated alone, on the same calls as today's stations. "
    "Changes that the noise cannot tell apart share a rank.",
    example="Give the sample town's demand with the field population and 4.2 calls an hour, its sites and roads, and "
    "today's stations with their vehicles field.",
    parameters=(
        *shared.DEMAND,
        *shared.adapted(shared.SITES, without=["SITE_COST"]),
        *shared.adapted(shared.TODAY_PLACES, EXISTING={"advanced": False}, EXISTING_VEHICLES={"advanced": False}),
        *TRAVEL,
        *shared.adapted(TARGET_FIRST, without=["MOVE_UP"]),
        shared.SEED,
    ),
    tables=(
        TableOutput("OUTPUT", "Ranked changes", "One row for each change, with its gain and rank.", Shape.POINT),
        BREAKDOWN,
    ),
    numbers=(response.TODAY_NUMBERS[0],),
    run=run,
)
