"""Snaps places to the nearest road that leads somewhere."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.geodesy import ground_km
from ....common.monitor import Monitor
from ....common.ordering import run_starts
from ....common.words import counted, some_of
from ....model.times import DECIMALS, Places
from .index import Hits
from .network import Network
from .parts import Parts

FAR_KM = 1.0
# A small part beside a site is an island, and no fragment, when its length times the site's further way to the main
# roads comes to this many km²: 1 km of road 400 m off, say, or 200 m of road 2 km off.
ISLAND_KM2 = 0.4
# A road this close to being a place's nearest serves it too, so that a drive does not hang on a metre.
CORNER_KM = 0.003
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
    corners: Hits  # every way onto the roads, for the places that have several


class Snapper:
    """Knows which roads lead somewhere. That depends on the sites, since a site makes an island worth driving on."""

    def __init__(self, network: Network, sites: Places, limit_km: float, monitor: Monitor) -> None:
        self._network, self._limit_km = network, limit_km
        self._plain_bends = network.plain_bends()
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

    def network_to_join(self) -> Network:
        """The network, with only the roads that lead somewhere left joinable."""
        return replace(self._network, joinable=self._sound & self._network.joinable)

    def snap(self, places: Places, noun: str, monitor: Monitor) -> Snaps:
        """Join the places, and say which of them (a `noun` each) did not join a road beside them."""
        xy = self._network.plane.to_km(places.lonlat)
        hits = self._any_road.nearly_nearest(xy, CORNER_KM, monitor)
        nearest = hits.firsts()
        astray = np.flatnonzero(~self._sound[nearest.segment])
        better = self._sound_road.nearly_nearest(xy[astray], CORNER_KM, monitor)
        better = better._replace(place=astray[better.place])
        better = better.take(self._allowed(self._legs(places.lonlat[better.place], better)[1]))
        hits = Hits.joined([hits.take(~np.isin(hits.place, better.place)), better])
        hits = hits.take(np.argsort(hits.place, kind="stable"))
        own = hits.firsts()
        lonlat, km = self._legs(places.lonlat, own)
        joined, passed_over = self._allowed(km), own.km > nearest.km + _AS_NEAR_KM
        corners = self._corners(hits.take(joined[hits.place] & self._sound[hits.segment]), places)
        stranded = joined & ~self._sound[own.segment]
        snaps = Snaps(places, own.segment, own.fraction, lonlat, km, joined, passed_over, stranded, corners)
        self._report_snaps(snaps, noun, monitor)
        return snaps

    def _corners(self, hits: Hits, places: Places) -> Hits:
        """The hits of the places that have a choice of roads. A little further along the same road is no choice."""
        at_node = (hits.fraction == 0) | (hits.fraction == 1)
        node = self._network.ends[hits.segment, (hits.fraction == 1).astype(int)]
        spot = hits.place + 1j * np.where(at_node, node, -1 - hits.segment)
        _, first, times = np.unique(spot, return_index=True, return_counts=True)
        # A road comes nearest at a bend only if both of the bend's segments do.
        is_choice = ~(at_node & self._plain_bends[node])[first] | (times > 1) | np.isin(first, run_starts(hits.place))
        hits = hits.take(first[is_choice])
        hits = hits.take(np.bincount(hits.place)[hits.place] > 1)
        return hits._replace(km=self._legs(places.lonlat[hits.place], hits)[1])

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
