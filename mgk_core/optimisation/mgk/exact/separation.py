"""Finding the cuts of `closest_cuts.py` that a fractional plan breaks."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats
from ....common.effort import Effort
from ....common.ordering import run_starts
from .closest_cuts import ClosestCuts, SitesByDrive
from .columns import Columns
from .entries import Entries


def broken_cuts(columns: Columns, sites: SitesByDrive, entries: Entries, served: Floats, effort: Effort) -> ClosestCuts:
    """Each point's most broken cut, among witnesses drawn from those that its nearer sites serve.

    They are drawn for each point anew, since the relaxation would sooner give up a witness than obey many of its cuts.
    """
    least, draws, rng = columns.tuning.least_breach, columns.tuning.witnesses, sites.rng
    used = np.flatnonzero(served > 0.01)
    user, site = entries.point[used], columns.site[entries.columns][entries.slot[used]]
    users = np.bincount(site, minlength=sites.table.shape[1])
    number, count = np.cumsum(users > 0) - 1, np.count_nonzero(users)
    plan = np.bincount(user * count + number[site], served[used], len(sites.table) * count).astype(np.float32)
    # A rung is a site in use, on a point's ladder of them. Only those with enough served beyond them can break a cut.
    rung = np.flatnonzero((users > 0)[sites.site])
    point = sites.point[rung]
    climbed = np.cumsum(plan[point * count + number[sites.site[rung]]], dtype=float)
    is_tied = np.append((np.diff(point) == 0) & (np.diff(sites.minutes[rung]) == 0), False)[: len(rung)]
    beyond = climbed[(np.cumsum(np.bincount(point)) - 1)[point]] - climbed
    rung, point, is_tied, beyond = (each[beyond > least] for each in (rung, point, is_tied, beyond))
    first, site = run_starts(point), sites.site[rung]
    rungs = np.diff(first, append=len(rung))
    drawn = site[first[:, None] + (rng.random((len(first), draws)) * rungs[:, None]).astype(int)]
    witness = user[(np.cumsum(users) - users)[drawn] + (rng.random(drawn.shape) * users[drawn]).astype(int)]
    own = plan.take((witness * count).repeat(rungs, axis=0) + number[site][:, None])
    within = own.cumsum(axis=0)
    within -= (within[first] - own[first]).repeat(rungs, axis=0)
    best = within.argmax(axis=1)
    excess = np.where(is_tied, 0.0, within[np.arange(len(rung)), best] + beyond - 1)
    effort.spend(150, 12 * own.size + 25 * drawn.size + 2 * len(plan) + 8 * len(sites.site))
    worst = np.lexsort((-excess, point))[first]
    is_broken = excess[worst] > least
    worst = worst[is_broken]
    return ClosestCuts(sites, point[worst], sites.minutes[rung[worst]], witness[is_broken, best[worst]])
