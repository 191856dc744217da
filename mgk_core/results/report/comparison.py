"""The report's tables: today against the plan, the stations, and the wards or districts."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...common.arrays import Floats
from ...common.words import margin
from ...simulation.breakdown import DISTRICT
from ...simulation.result import Evaluation
from ..columns import made, numbers
from ..findings import TODAY, Findings
from . import palette
from .grid import NOTHING, Grid, decimals_for, figure, figures, percent, signed


def today_against_plan(findings: Findings) -> Grid:
    """Without today's stations, the plan's column alone."""
    plan, today, fleets = findings.evaluation, findings.today, (findings.study.sites.today, findings.vehicles)
    rows = []

    def add(label: str, before: float, after: float, decimals: int = 0, unit: str = "") -> None:
        change = signed(round(after, decimals) - round(before, decimals), decimals, unit)
        rows.append([label, figure(before, decimals, unit), figure(after, decimals, unit), change])

    def add_minutes(label: str, minutes: Callable[[Evaluation], float]) -> None:
        add(label, minutes(today) if today else np.nan, minutes(plan) if plan else np.nan, 1, " min")

    if plan or today:
        rows.append(_on_time_row(plan, today))
        add_minutes("Nine calls in ten reached within (90th percentile)", lambda fleet: fleet.p90_response)
        add_minutes("Mean response", lambda fleet: fleet.mean_response)
        add_minutes("…of which waiting for a free vehicle", lambda fleet: fleet.mean_wait)
    add("Stations with a vehicle", *((fleet > 0).sum() for fleet in fleets))
    if findings.has_shifts:
        add("Vehicle-hours a week", *(findings.weekly_hours(name).sum() for name in (TODAY, findings.name)))
    else:
        add("Vehicles", *(fleet.sum() for fleet in fleets))
    if findings.limits is not None and any(map(findings.limits.spending, fleets)):
        before, after = map(findings.limits.spending, fleets)
        add("Cost of sites and vehicles", before, after, decimals_for(max(before, after)))
    if findings.has_today:
        return Grid.of_rows(("", "Today", "Plan", "Change"), rows)
    return Grid.of_rows(("", findings.name), ((row[0], row[2]) for row in rows))


def station_table(findings: Findings) -> Grid:
    table, unit = findings.stations, findings.points.unit
    columns = {"Station": list(table.values("site_name")), "Id": [str(site) for site in table.values("site_id")]}
    if findings.has_today:
        columns["Change"] = [palette.CHANGE[change].label for change in table.values("change")]
    text_columns = len(columns)
    staffed = np.where(numbers(table, "vehicles") > 0, 1.0, np.nan)
    noun = "Most on duty" if findings.has_shifts else "Vehicles"
    if findings.has_today:
        columns[f"{noun} today"] = figures(numbers(table, "veh_today"))
    columns[noun] = figures(numbers(table, "vehicles"))
    total = findings.points.demand.population.sum()
    columns[f"Serves ({unit})"] = figures(staffed * numbers(table, "population"), decimals_for(total))
    columns["Calls a day"] = figures(staffed * 24 * numbers(table, "calls_hour"), 1)
    columns["Mean drive"] = figures(numbers(table, "travel_min"), 1, " min")
    columns["Busy"] = figures(100 * findings.station_busy, 0, "%")
    if made(table, "outside"):
        columns["Answers elsewhere"] = figures(100 * numbers(table, "outside"), 0, "%")
    open_first = np.argsort(np.isnan(staffed), kind="stable")
    columns = {heading: [cells[row] for row in open_first] for heading, cells in columns.items()}
    return Grid(columns, text_columns).first_rows("stations")


def district_table(findings: Findings) -> Grid | None:
    if findings.points.district is None:
        return None
    names = sorted(set(findings.points.district), key=natural)
    position = {name: at for at, name in enumerate(names)}
    district = np.array([position[name] for name in findings.points.district])
    population, rate = findings.points.demand.population, findings.points.demand.rate

    def mean(values: Floats, weights: Floats) -> Floats:
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            sums = (np.bincount(district[known], each[known], len(names)) for each in (values * weights, weights))
            return np.divide(*sums)

    totals = figures(np.bincount(district, population), decimals_for(population.sum()))
    columns = {"Ward or district": names, findings.points.unit.capitalize(): totals}
    if findings.solution is not None:
        columns["Covered"] = list(map(percent, mean(100.0 * findings.covered, population)))
    plan, today = findings.evaluation, findings.today
    fleets = {suffix: fleet for suffix, fleet in ((" today", today), ("", plan)) if fleet}

    def simulated(fleet: Evaluation, figure: str, by_point: Floats) -> Floats:
        """As in the breakdown. A district that drew no call has its points' own figures."""
        known = {row.key: getattr(row, figure) for row in fleet.figures(DISTRICT)}
        return np.array([known.get(name, otherwise) for name, otherwise in zip(names, mean(by_point, rate))])

    on_time = {suffix: simulated(fleet, "on_time", 100 * fleet.point_on_time) for suffix, fleet in fleets.items()}
    columns.update({f"On time{suffix}": list(map(percent, shares)) for suffix, shares in on_time.items()})
    if plan and today:
        columns["Change (points)"] = [signed(change, 1) for change in on_time[""] - on_time[" today"]]
    for suffix, fleet in fleets.items():
        columns[f"Mean response{suffix}"] = figures(simulated(fleet, "mean_min", fleet.point_response), 1, " min")
    return Grid(columns).first_rows("districts")


def _on_time_row(plan: Evaluation | None, today: Evaluation | None) -> list[str]:
    standard = next(fleet.standard for fleet in (plan, today) if fleet)
    shares = [f"{percent(fleet.on_time)} ± {margin(fleet.margin)}" if fleet else NOTHING for fleet in (today, plan)]
    change = NOTHING
    if plan and today:
        change = f"{signed(plan.on_time - today.on_time, 1)} ± {margin(plan.margin_against(today))} points"
    return [f"Calls reached {standard}", *shares, change]


def natural(name: str) -> list[str]:
    """Ward 2 comes before Ward 10."""
    return [word.zfill(20) if word.isdigit() else word for word in name.casefold().split()] + [name]
