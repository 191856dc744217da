"""A breakdown on the page: the day as a chart, each class against its own standard, and each vehicle's work."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...common.arrays import Floats
from ...common.words import percent
from ...model.study import Study
from ...model.week import HOURS_A_DAY, HOURS_A_WEEK
from ...simulation.breakdown import CLASS, HOUR, UNIT, Figures
from ...simulation.result import Evaluation
from ...simulation.targets import targets
from . import palette
from .figures import Picture, chart_axes, chart_picture, style_chart
from .grid import Grid, figure, figures
from .labels import drawable

_DAYS_A_YEAR = 365.25


def hours_differ(fleet: Evaluation) -> bool:
    """Otherwise the day's chart would show nothing but noise."""
    on_duty = fleet.roster.on_duty(60 * np.arange(HOURS_A_WEEK) + 30.0)
    return not fleet.service.repeats_every(1) or bool(np.ptp(on_duty, axis=1).any())


def day_chart(breakdowns: Mapping[str, Sequence[Figures]]) -> Picture:
    """Of simulated or real calls. The first is the subject, and gives the bars."""
    lines = chart_axes(3.9)
    left, bottom, width, height = lines.get_position().bounds
    lines.set_position((left, bottom + 0.36 * height, width, 0.64 * height))
    bars = lines.figure.add_axes((left, bottom, width, 0.27 * height), sharex=lines)
    middles = np.arange(HOURS_A_DAY) + 0.5
    for at, ((name, rows), colour) in enumerate(zip(breakdowns.items(), palette.FLEETS)):
        style = {"color": colour, "lw": 2.2, "ms": 4, "label": drawable(name, at + 1), "zorder": 3 if at else 4}
        lines.plot(middles, _by_hour(rows, "on_time"), "o--" if at else "o-", **style)
    lines.set_ylim(max(lines.get_ylim()[0] - 5, 0), min(lines.get_ylim()[1] + 5, 101))
    calls = np.nan_to_num(_by_hour(next(iter(breakdowns.values())), "calls"))
    bars.bar(middles, 100 * calls / (calls.sum() or 1.0), 0.85, color=palette.NO_VALUE)
    bars.set(xlim=(0, HOURS_A_DAY), xticks=range(0, HOURS_A_DAY + 1, 3))
    bars.set_xticklabels([f"{hour:02}:00" for hour in range(0, HOURS_A_DAY + 1, 3)])
    for axes, ticks, labels in ((lines, 5, ("", "Calls in time")), (bars, 3, ("Time of day", "Calls"))):
        axes.yaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))
        style_chart(axes, *labels)
    lines.tick_params(labelbottom=False)
    if len(breakdowns) > 1:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 0.97), "ncol": len(breakdowns), "borderaxespad": 0}
        lines.legend(frameon=False, fontsize=9.5, labelcolor=palette.INK, **place)
    return chart_picture(lines, "The share of calls reached in time in each hour of the day, and when the calls come.")


def worst_hour(breakdown: Sequence[Figures]) -> str:
    shares = _by_hour(breakdown, "on_time")
    best, worst = int(np.nanargmax(shares)), int(np.nanargmin(shares))
    return (
        f"The share in time runs from {percent(shares[worst])} in the hour from {worst:02}:00, to "
        f"{percent(shares[best])} in the hour from {best:02}:00."
    )


def class_table(fleets: Mapping[str, Evaluation], study: Study) -> Grid | None:
    """The first fleet is the subject. None where every call is alike, and needs one vehicle."""
    subject = next(iter(fleets.values()))
    if len(subject.service.needs) == 1:
        return None
    rows, classes = subject.figures(CLASS), subject.service.classes
    minutes = dict(zip((each.name for each in classes), targets(study.demand, subject.service)))
    priority = {each.name: each.priority for each in classes}
    columns = {
        "Class": [row.key for row in rows],
        "Priority": [str(priority[row.key]) for row in rows],
        "Calls a year": figures(row.calls for row in rows),
        "Target": [_span(minutes[row.key]) for row in rows],
    }
    for name, fleet in reversed(list(fleets.items())):
        shares = {row.key: row.on_time for row in fleet.figures(CLASS)}
        heading = "In time" if len(fleets) == 1 else f"In time: {name.lower()}"
        columns[heading] = [percent(shares.get(row.key, np.nan)) for row in rows]
    columns["Mean response"] = figures((row.mean_min for row in rows), 1, " min")
    columns["Nine in ten within"] = figures((row.p90_min for row in rows), 1, " min")
    if len(subject.service.needs) == len(classes):
        return Grid(columns)
    columns["…with every vehicle"] = figures((row.full_p90 for row in rows), 1, " min")
    return Grid(columns, note="A call is in time by its first vehicle. The last column waits for all that it needs.")


def vehicle_table(fleet: Evaluation, study: Study) -> Grid | None:
    """None where a station's vehicles are all alike, so that its own figure is theirs."""
    crews = [crew for crew in fleet.roster for _ in range(crew.vehicles)]
    if len({crew.site for crew in crews}) == len(fleet.roster.crews):
        return None
    rows = sorted(zip(crews, fleet.figures(UNIT)), key=lambda pair: study.site_names[pair[0].site])
    columns = {
        "Station": [study.site_names[crew.site] for crew, _ in rows],
        "Vehicle": [row.key[len(str(study.sites.places.ids[crew.site])) :].strip() or "all day" for crew, row in rows],
        "Hours a week": [figure(crew.shift.weekly_hours) for crew, _ in rows],
        "First to arrive, a day": [figure(row.calls / _DAYS_A_YEAR, 1) for _, row in rows],
        "Busy": [figure(100 * row.busy, 0, "%") for _, row in rows],
    }
    return Grid(columns, 2, "Busy is the share of its hours on duty that a vehicle spends on calls.").first_rows(
        "vehicles"
    )


def _by_hour(breakdown: Sequence[Figures], name: str) -> Floats:
    known = {int(row.key): getattr(row, name) for row in breakdown if row.by == HOUR}
    return np.array([known.get(hour, np.nan) for hour in range(HOURS_A_DAY)])


def _span(minutes: Floats) -> str:
    return " to ".join(f"{each:g}" for each in sorted({minutes.min(), minutes.max()})) + " min"
