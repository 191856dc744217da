"""A roster as a table that can be read back as one."""

from __future__ import annotations

from collections.abc import Sequence

from ..common.layers import Column, Table
from ..common.words import counted, fleet_in_words
from ..model.duty import Duty
from ..model.roster import Roster, Shift
from ..model.study import Study
from ..model.week import EVERY_DAY, WEEKDAYS
from .columns import id_column, pick, points_if_placed
from .tables import name_column


def roster_table(study: Study, roster: Roster) -> Table:
    places = study.sites.places
    columns = [
        id_column("site_id", [places.ids[crew.site] for crew in roster], "Site"),
        pick(name_column(study), roster.site),
        Column("vehicles", int, roster.size, "Vehicles"),
        *duty_columns([Duty(crew.type, crew.shift) for crew in roster]),
    ]
    return Table("Roster", columns, points_if_placed(places.lonlat[roster.site], places.lonlat))


def duty_columns(duties: Sequence[Duty | None]) -> list[Column]:
    return [
        Column("type", str, [duty and duty.type or None for duty in duties], "Type of vehicle"),
        Column("start", float, [duty and duty.shift.start for duty in duties], "Shift starts (hour)"),
        Column("hours", float, [duty and duty.shift.hours for duty in duties], "Shift lasts (hours)"),
        Column("days", str, [duty and days_in_words(duty.shift) for duty in duties], "Days on which it starts"),
    ]


def days_in_words(shift: Shift) -> str:
    return "all" if shift.days == EVERY_DAY else ", ".join(WEEKDAYS[day] for day in sorted(shift.days))


def roster_in_words(roster: Roster) -> str:
    if not roster.has_shifts:
        return fleet_in_words(roster.vehicles)
    on_duty = roster.size @ roster.periods
    span = f"{on_duty.min():,} to " * bool(on_duty.min() < on_duty.max()) + counted(on_duty.max(), "vehicle")
    stations = counted((roster.vehicles > 0).sum(), "station")
    return f"{roster.weekly_hours:,.10g} vehicle-hours a week at {stations}, with {span} on duty"
