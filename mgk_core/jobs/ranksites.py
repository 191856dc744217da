"""mgk:ranksites, the best single changes to today's stations."""

from __future__ import annotations

import math

import numpy as np

from ..common.errors import InputError
from ..common.layers import Column, Shape, Table
from ..common.monitor import Monitor
from ..common.words import some_of
from ..model.roster import Roster
from ..model.study import Study
from ..optimisation.response.area import survey
from ..optimisation.response.ranking import ADD, CLOSE, OPEN, REMOVE, RankedChange, possible_changes, rank_changes
from ..results.columns import id_column, points_if_placed, with_attributes
from ..simulation.assess import assess, deploy
from . import parameters as shared
from . import response
from .job import Group, Job, Outcome, TableOutput
from .request import Request
from .service import TARGET_FIRST, read_setting
from .travel_parameters import TRAVEL

BEST = {
    OPEN: "The best station to open, with one more vehicle,",
    CLOSE: "The station whose closing costs least",
    ADD: "The best station for one more vehicle",
    REMOVE: "The station that can best spare a vehicle",
}


def run(request: Request, monitor: Monitor) -> Outcome:
    setting = read_setting(request, monitor.span(0, 0.1))
    study, roster = setting.study, Roster.round_the_clock(setting.study.sites.today)
    fleet = deploy(study, setting.service, roster, response.TODAY_FLEET, monitor.span(0.1, 0.12))
    changes = possible_changes(study.sites)
    if not changes:
        raise InputError("No change is possible: every station is required (SITE_REQUIRED) and full (SITE_CAPACITY).")
    (today,) = assess([fleet], setting.options, monitor.span(0.12, 0.2))
    area = survey(study, setting.service, monitor.span(0.2, 0.25))
    rng = np.random.default_rng([setting.options.seed, 1])
    ranked = rank_changes(area, study.sites.today, changes, rng, monitor.span(0.25, 1))
    answer = [f"Today's stations reach {today.on_time:.1f}% of calls within {today.target:g} minutes."]
    for action, opening in BEST.items():
        leaders = [each for each in ranked if each.change.action == action and each.rank == 1]
        if leaders:
            answer.append(_leaders_sentence(study, opening, leaders))
    tables = {"OUTPUT": _table(study, ranked)}
    return Outcome(tables, answer, {"TODAY_ON_TIME_PERCENT": today.on_time}, crs_layer=study.points.layer)


def _leaders_sentence(study: Study, opening: str, leaders: list[RankedChange]) -> str:
    first, *others = (study.sites.places.ids[each.change.site] for each in leaders)
    gain, margin = leaders[0].gain, leaders[0].margin
    if math.isnan(gain):
        return f"With any '{leaders[0].change.action}' change, the fleet could no longer keep up with its calls."
    ties = f" The noise cannot tell it from {some_of(others)}." if others else ""
    return f"{opening} is {first}: {gain:+.2f} points of calls in time (give or take {max(margin, 0.01):.2f}).{ties}"


def _table(study: Study, ranked: list[RankedChange]) -> Table:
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
    ]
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
        *shared.adapted(
            shared.TODAY_PLACES, EXISTING={"required": True, "advanced": False}, EXISTING_VEHICLES={"advanced": False}
        ),
        *TRAVEL,
        *shared.adapted(TARGET_FIRST, without=["CLASSES", "ROSTER"]),
        shared.SEED,
    ),
    tables=(TableOutput("OUTPUT", "Ranked changes", "One row for each change, with its gain and rank.", Shape.POINT),),
    numbers=(response.TODAY_NUMBERS[0],),
    run=run,
)
