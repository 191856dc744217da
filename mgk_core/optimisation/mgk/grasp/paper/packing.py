"""Fills stations with points under the waiting limit. A station is three running sums: rate, load and moment."""

from __future__ import annotations

import numpy as np

from .....common.arrays import Bools, Floats, Ints
from .....model.standard import Standard
from ...tuning import PAPER


def first_fit(standard: Standard, vehicles: Ints, sums: Floats, row: Ints, terms: Floats) -> Bools:
    """Which offers are taken when each station goes through its own in order and takes every one that still fits.

    Station r starts from `sums[:, r]`. Offer n, for station `row[n]` (ascending), adds `terms[:, n]`.
    """
    sums = sums.copy()
    taken = np.zeros(len(row), dtype=bool)
    offer = np.arange(len(row))
    while True:
        fits = np.flatnonzero(standard.is_met(vehicles[row], *(sums.take(row, axis=1) + terms)))
        if not len(fits):
            return taken
        offer, row, terms = offer[fits], row[fits], terms.take(fits, axis=1)
        first = np.searchsorted(row, np.arange(len(vehicles)))[row]
        running = sums.take(row, axis=1) + _running_totals(terms, first)
        overflows = ~standard.is_met(vehicles[row], *running)
        overflows[first] = False  # it was just seen to fit, and rounding must not stall the loop
        late = _running_totals(overflows, first) > 0
        taken[offer[~late]] = True
        sums += [np.bincount(row, term * ~late, len(vehicles)) for term in terms]
        offer, row, terms = offer[late], row[late], terms.compress(late, axis=1)


def _running_totals(values: Floats, first: Ints) -> Floats:
    """Cumulative sums along the last axis that start anew at each entry's `first`."""
    totals = np.cumsum(values, axis=-1)
    return totals - (totals - values).take(first, axis=-1)


def exchange_points(standard: Standard, vehicles: int, population: Floats, terms: Floats, served: Bools) -> Bools:
    """One station's points after it has added, or swapped in for smaller ones, all that it can."""
    served, few = served.copy(), PAPER.swap_shortlist
    by_size = np.argsort(population, kind="stable")
    sums = np.cumsum(terms * served, axis=1)[:, -1:]
    while not served.all():
        waiting = np.flatnonzero(~served)
        added = waiting[first_fit(standard, np.array([vehicles]), sums, np.zeros_like(waiting), terms[:, waiting])]
        served[added] = True
        if len(added):
            sums += np.cumsum(terms[:, added], axis=1)[:, -1:]
        smallest, largest = by_size[served[by_size]][:few], by_size[~served[by_size]][-few:]
        leaving, joining = np.repeat(smallest, len(largest)), np.tile(largest, len(smallest))
        swapped = sums - terms[:, leaving] + terms[:, joining]
        gain = (population[joining] - population[leaving]) * standard.is_met(vehicles, *swapped)
        if gain.max(initial=0) <= 0:
            break
        best = gain.argmax()
        served[leaving[best]], served[joining[best]] = False, True
        sums = swapped[:, [best]]
    return served
