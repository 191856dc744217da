"""Travel at a calibration's median drives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.drive_model import DriveModel, Measure
from ...model.times import DECIMALS, UNLIMITED, Places, Range, Router, TravelTimes


class CalibratedRouter:
    """`plain` gives the model's measure: it drives in straight lines if that is what the model was fitted on."""

    def __init__(self, plain: Router, model: DriveModel, sites: Places, points: Places) -> None:
        self.plain = plain
        self._model = model
        if model.maps:
            self._starts, self._ends = (model.maps.grid.position(places.lonlat) for places in (sites, points))
            self._access = model.maps.access_at(self._ends)

    def times(self, monitor: Monitor, reach: Range = UNLIMITED, sites: Ints | None = None) -> TravelTimes:
        routes = self.plain.times(monitor.span(0, 0.7), self._model.search_range(reach), sites)
        medians = self._of_routes(routes, sites, monitor)
        return medians if reach == UNLIMITED else medians.within(reach)

    def between(self, origins: Places, targets: Places, monitor: Monitor, reach: Range = UNLIMITED) -> TravelTimes:
        """Staying put takes no time, though the shortest response has some."""
        medians = CalibratedRouter(self.plain, self._model, origins, targets)._of_routes(
            self.plain.between(origins, targets, monitor.span(0, 0.7), self._model.search_range(reach)), None, monitor
        )
        return replace(medians, minutes=np.where(medians.km == 0, 0.0, medians.minutes)).within(reach)

    def minutes_to_nearest(self, targets: Places, monitor: Monitor) -> Floats:
        """A log of responses says nothing of the drive to hospital."""
        return self.plain.minutes_to_nearest(targets, monitor)

    def _of_routes(self, routes: TravelTimes, sites: Ints | None, monitor: Monitor) -> TravelTimes:
        measure = routes.minutes if self._model.measure == Measure.ROUTE_MINUTES or routes.km is None else routes.km
        minutes = np.empty(len(measure))
        for row in range(routes.n_sites):
            monitor.progress(0.7 + 0.3 * row / routes.n_sites)
            pairs = routes.pairs_of(row)
            minutes[pairs] = self._medians(measure[pairs], row if sites is None else sites[row], routes.point[pairs])
        return replace(routes, minutes=minutes.round(DECIMALS))

    def _medians(self, measure: Floats, site: int, points: Ints) -> Floats:
        if self._model.maps is None:
            return self._model.minutes(measure)
        pace = self._model.maps.pace(self._starts[:, site, None], self._ends.take(points, axis=1))
        return self._model.minutes(measure, pace, self._access[points])
