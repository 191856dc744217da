"""Fleets that follow one parent in a part of the city, and another parent everywhere else.

Good fleets differ district by district, in more stations at once than a move can change.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Fleet
from .demand_points import DemandPoints
from .fractional_assignment import ValuedFleet


def children(
    demand: DemandPoints, elite: list[ValuedFleet], rng: np.random.Generator, effort: Effort
) -> Iterator[tuple[ValuedFleet, Fleet]]:
    """A batch of tries, each with the parent whose columns nearest to some place gave way to another's nearest."""
    columns = demand.columns
    pool = np.unique(np.array([column for parent in elite for column in parent.fleet], dtype=int))
    has, closeness = np.array([np.isin(pool, parent.fleet) for parent in elite]), _closeness(demand, pool, effort)
    for _ in range(columns.tuning.batch):
        first, second = int(len(elite) * rng.random() * rng.random()), int(rng.integers(len(elite)))
        ours, theirs = np.flatnonzero(has[first] & ~has[second]), np.flatnonzero(has[second] & ~has[first])
        effort.spend(55, 20 * len(ours) * len(theirs))
        if min(len(ours), len(theirs)) < 2:
            continue
        nearness = closeness[rng.choice(np.append(ours, theirs))]
        going, coming = (pool[side[np.argsort(-nearness[side], kind="stable")]] for side in (ours, theirs))
        more = columns.rows[coming].cumsum(axis=0) - columns.rows[going].cumsum(axis=0)[:, None]
        spare = columns.room - columns.rows[pool[has[first]]].sum(axis=0)
        fits = (more <= spare).all(axis=2) & (more[:, :, 1] >= 0)  # and no vehicle is left idle
        fits[-1, -1] = False
        if len(cuts := np.argwhere(fits)):
            gone, come = cuts[rng.integers(len(cuts))] + 1
            fleet = sorted({*elite[first].fleet, *coming[:come].tolist()}.difference(going[:gone].tolist()))
            sites = columns.site[fleet]
            if np.diff(sites).all() and columns.forced[sites].sum() == columns.forced.sum():
                yield _priced(tuple(fleet), elite[second], elite[first]), elite[first].fleet


def _priced(fleet: Fleet, *parents: ValuedFleet) -> ValuedFleet:
    prices = {column: price for parent in parents for column, price in zip(parent.fleet, parent.prices)}
    return ValuedFleet(fleet, np.array([prices[column] for column in fleet]), np.inf)


def _closeness(demand: DemandPoints, columns: Ints, effort: Effort) -> Floats:
    """Katz's index on the points that columns share, directly or through others. Travel may have no map."""
    entries = demand.entries(columns)
    reaches = np.zeros((len(columns), len(demand.points)), dtype=np.float32)
    reaches[entries.slot, entries.point] = 1
    effort.spend(120, 10 * len(entries) + reaches.size * (1 + len(columns) / 30) + len(columns) ** 3 / 5)
    shared = (reaches @ reaches.T).astype(float)
    scale = 1 / np.sqrt(shared.sum(axis=1) + 1)
    return np.linalg.inv(np.eye(len(columns)) - 0.5 * scale[:, None] * shared * scale)
