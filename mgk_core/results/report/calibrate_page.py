"""What the report of a calibration shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...common.monitor import Monitor
from ...common.words import NOTHING, percent
from ...model.calibration import Calibration, distribution
from ...simulation.breakdown import CLASS, DISTRICT, HOUR, STATION, WEEKDAY
from ...simulation.calibration.backtest import LEAST_TO_JUDGE, MATTERS_IN_A_GROUP, BackTest, Pair
from ...simulation.calibration.history import History
from ...simulation.calibration.procedure import Calibrated
from .. import calibration_wording as wording
from . import calibrate_charts as charts
from .grid import Grid, figure, signed
from .headline import Tile

_LEAST_DOTS = 5
_HEADINGS = {
    DISTRICT: "By district",
    HOUR: "By hour of the day",
    CLASS: "By class of call",
    WEEKDAY: "By weekday",
    STATION: "By the station that was first",
}


def calibrate_context(found: Calibrated, history: History, scope: list[str], monitor: Monitor) -> dict[str, Any]:
    test, calibration, ground = found.test, found.calibration, history.ground
    maps = calibration.drives[0].maps
    return {
        "title": "Does the model reproduce the record?",
        "sentences": [*wording.verdict(test)[:2], *_pointer(test), *scope],
        "tiles": _tiles(test),
        "misfits": wording.misfits(test),
        "rule": f"A group does not fit if its gap is over {MATTERS_IN_A_GROUP:g} points and more than chance would "
        f"give once in a hundred. One with under {LEAST_TO_JUDGE} calls is not judged.",
        "curve": charts.curves(test),
        "overall": _grid([test.overall], "Group"),
        "brier": f"Each call's chance of being in time has a Brier score of {test.brier:.3f}, where lower is better. "
        f"Quoting the record's own share for every call would score {test.constant_brier:.3f}.",
        "groups": [_group(test, by, monitor) for by in _HEADINGS if test.by(by)],
        "fitted": [
            wording.refitted(calibration),
            *wording.what_was_fitted(calibration, found.models, history.has_turnout),
        ],
        "map": maps and charts.speed_map(maps, ground.sites.lonlat[ground.roster.vehicles > 0]),
        "classes": _classes(calibration),
    }


def _pointer(test: BackTest) -> list[str]:
    wrong = {by: sum(pair.fits is False for pair in test.by(by)) for by in wording.GROUPS}
    places = [wording.groups(count, by) for by, count in wrong.items() if count]
    return [f"It does not fit in {', '.join(places)}: see below."] if places else []


def _tiles(test: BackTest) -> list[Tile]:
    record, model = test.overall.record, test.overall.model
    tiles = [
        Tile(percent(record.on_time), "in time in the record", f"{record.calls:,.0f} held-out calls"),
        Tile(percent(model.on_time), "in time in the model", signed(test.overall.gap, 1, " points")),
        Tile(figure(model.p90_min, 1, " min"), "for nine calls in ten", f"record {figure(record.p90_min, 1, ' min')}"),
    ]
    error = test.mean_error(DISTRICT)
    return tiles if error is None else [*tiles, Tile(figure(error, 1, " points"), "off in the mean district")]


def _group(test: BackTest, by: str, monitor: Monitor) -> dict[str, Any]:
    monitor.check()
    pairs, noun = test.by(by), wording.GROUPS[by]
    judged = [pair for pair in pairs if pair.fits is not None]
    picture = None
    if by == HOUR:
        picture = charts.by_hour(pairs)
    elif by in (DISTRICT, STATION):
        pairs = sorted(pairs, key=lambda pair: (pair.fits is not False, -pair.record.calls))
        picture = charts.by_group(judged, noun) if len(judged) >= _LEAST_DOTS else None
    grid = None if by == HOUR else _grid(pairs, noun.capitalize(), by == STATION).first_rows("groups")
    return {"heading": _HEADINGS[by], "picture": picture, "grid": grid}


def _grid(pairs: Sequence[Pair], heading: str, with_model_calls: bool = False) -> Grid:
    def both(name: str, decimals: int) -> list[str]:
        sides = ((getattr(pair.record, name), getattr(pair.model, name)) for pair in pairs)
        return [f"{figure(record, decimals)} / {figure(model, decimals)}" for record, model in sides]

    calls = (
        {"Calls, record / model": both("calls", 0)}
        if with_model_calls
        else {"Calls": [figure(pair.record.calls) for pair in pairs]}
    )
    return Grid(
        {
            heading: [wording.name_of(pair) for pair in pairs],
            "Fits": [{True: "yes", False: "NO", None: NOTHING}[pair.fits] for pair in pairs],
            **calls,
            "Record": [figure(pair.record.on_time, 1, "%") for pair in pairs],
            "Model": [figure(pair.model.on_time, 1, "%") for pair in pairs],
            "Gap": [signed(pair.gap, 1) for pair in pairs],
            "Mean min, record / model": both("mean_min", 1),
            "90th percentile, record / model": both("p90_min", 1),
        },
        text_columns=2,
    )


def _classes(calibration: Calibration) -> Grid:
    def median(own: Any, common: Any) -> str:
        return figure(float(distribution(common if own is None else own).quantile(0.5)), 2)

    rows = (
        [
            each.name,
            wording.plan_in_words(each),
            figure(100 * each.share, 1, "%"),
            median(each.handling, calibration.handling),
            median(each.turnout, calibration.turnout),
            figure(each.drive, 2, " ×"),
            ", ".join(figure(need.workload.busy_min if need.workload else None) for need in each.needs),
        ]
        for each in calibration.classes
    )
    return Grid.of_rows(
        ("Class", "Is sent", "Share", "Median handling, min", "Median turnout, min", "Drives", "Busy, min"), rows, 2
    )
