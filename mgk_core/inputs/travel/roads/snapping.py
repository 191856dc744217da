"""Snaps places to the nearest road that leads somewhere."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.geodesy import ground_km
from ....common.monitor import Monitor
from ....common.words import counted, some_of
from ....model.times import DECIMALS, Places
from .index import Hits
from .network import Network
from .parts import Parts

FAR_KM = 1.0
# A small part beside a site is an island, and no fragment, when its length times the site's further way to the main
# roads comes to this many km²: 1 km of road 400 m off, say, or 200 m of road 2 km off.
ISLAND_KM2 = 0.4
_AS_NEAR_KM = 0.001


@dataclass(frozen=True, eq=False)
class Snaps:
    """Where places join the roads. A place that is not `joined` has its nearest road here all the same."""

    places: Places
    segment: Ints
    fraction: Floats
    lonlat: Floats
    km: Floats
    joined: Bools
    passed_over: Bools  # a nearer road is a fragment or a one-way trap
    stranded: Bools  # joined to a fragment or a trap, for want of anything better within the limit


class Snapper:
    """Knows which roads lead somewhere. That depends on the sites, since a site makes an island worth driving on."""

    def __init__(self, network: Network, sites: Places, limit_km: float, monitor: Monitor) -> None:
        self._network, self._limit_km = network, limit_km
        self._any_road = network.index(network.joinable)
        monitor.check()
        parts = Parts.of(network, monitor)
        monitor.check()
        self._sound = parts.major()
        if not (self._sound & network.joinable).any():
            self._sound[:] = True
        self._sound_road = self._any_road if self._sound.all() else network.index(self._sound & network.joinable)
        islands = self._islands(parts, sites, monitor)
        if len(islands):
            self._sound |= np.isin(parts.of_segment, islands)
            self._sound_road = network.index(self._sound & network.joinable)
        self._report_parts(parts, monitor)

    def snap(self, places: Places, noun: str, monitor: Monitor) -> Snaps:
        """Join the places, and say which of them (a `noun` each) did not join a road beside them."""
        xy = self._network.plane.to_km(places.lonlat)
        nearest = self._any_road.nearest(xy, monitor)
        segment, fraction = nearest.segment.copy(), nearest.fraction.copy()
        astray = np.flatnonzero(~self._sound[segment])
        better = self._sound_road.nearest(xy[astray], monitor)
        allowed = self._allowed(self._legs(places.lonlat[astray], better)[1])
        moved = astray[allowed]
        segment[moved], fraction[moved] = better.segment[allowed], better.fraction[allowed]
        lonlat, km = self._legs(places.lonlat, nearest._replace(segment=segment, fraction=fraction))
        joined = self._allowed(km)
        passed_over = np.isin(nearest.place, astray[allowed & (better.km > nearest.km[astray] + _AS_NEAR_KM)])
        snaps = Snaps(places, segment, fraction, lonlat, km, joined, passed_over, joined & ~self._sound[segment])
        self._report_snaps(snaps, noun, monitor)
        return snaps

    def _legs(self, lonlat: Floats, hits: Hits) -> tuple[Floats, Floats]:
        """Where the hits are, and how far from their places."""
        on_road = self._network.plane.to_lonlat(self._network.position(hits.segment, hits.fraction))
        return on_road, ground_km(lonlat, on_road)

    def _allowed(self, km: Floats) -> Bools:
        return np.round(km, DECIMALS) <= self._limit_km

    def _islands(self, parts: Parts, sites: Places, monitor: Monitor) -> Ints:
        xy = self._network.plane.to_km(sites.lonlat)
        own = self._any_road.nearest(xy, monitor)
        own = own.take(~self._sound[own.segment] & self._allowed(own.km))
        further_km = self._sound_road.nearest(xy[own.place], monitor).km - own.km
        part = parts.of_segment[own.segment]
        return np.unique(part[parts.km[part] * further_km >= ISLAND_KM2])

    def _report_parts(self, parts: Parts, monitor: Monitor) -> None:
        if parts.mostly_dead_ends:
            monitor.warn(
                "Half of the roads or more are one-way with no way back, so many drives are impossible. "
                "Check the one-way field (DIRECTION_FIELD)."
            )
            return
        km = self._network.km
        networks = len(np.unique(parts.of_segment[self._sound]))
        if networks > 1:
            monitor.warn(
                f"The roads form {networks} separate networks, and a site serves only what it can drive to. If they "
                "should meet, look for gaps, raise ROAD_TOLERANCE, or add the ferry or bridge as a road."
            )
        if not self._sound.all():
            lost = km[~self._sound].sum()
            fragments = (np.unique(parts.of_segment[~self._sound]) >= 0).sum()
            say = monitor.warn if lost > 0.1 * km.sum() else monitor.info
            say(
                f"{lost:,.1f} of {km.sum():,.1f} km of road cannot be both reached and left: "
                f"{counted(fragments, 'fragment')} and {km[parts.of_segment < 0].sum():,.1f} km of one-way traps. "
                "Points join the connected roads instead."
            )

    def _report_snaps(self, snaps: Snaps, noun: str, monitor: Monitor) -> None:
        def named(marked: Bools) -> str:
            farthest_first = np.flatnonzero(marked)[np.argsort(-snaps.km[marked], kind="stable")]
            names = some_of(f"{snaps.places.ids[place]} at {snaps.km[place]:,.2f} km" for place in farthest_first)
            return f"Layer '{snaps.places.layer_name}' has {counted(marked.sum(), noun)} ({names})"

        limit = f"{self._limit_km:g} km (SNAP_LIMIT)"
        far = snaps.joined & (snaps.km > FAR_KM)
        if not snaps.joined.all():
            monitor.warn(
                f"{named(~snaps.joined)} with no road to join within {limit}, and so no travel time. "
                "Raise the limit, add the missing roads, or check the layers' CRSs."
            )
        if snaps.stranded.any():
            monitor.warn(f"{named(snaps.stranded)} with only a cut-off fragment or one-way trap within {limit}.")
        if far.any():
            monitor.warn(
                f"{named(far)} far from a road: over {FAR_KM:g} km, crossed in a straight line at SPEED. "
                "The SNAPS layer shows each snap."
            )
        if snaps.passed_over.any():
            monitor.info(f"{named(snaps.passed_over)} joined to a connected road, past a nearer fragment or trap.")
