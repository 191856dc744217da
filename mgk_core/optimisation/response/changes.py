"""The single changes that can be made to today's roster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Ints
from ...model.duty import Duty, one_of_each
from ...model.study import Sites

OPEN, CLOSE, ADD, REMOVE = ACTIONS = ("open", "close", "add", "remove")
MOST_DUTIES = 6  # of today's, those with the most hours, that a further vehicle is tried on


@dataclass(frozen=True)
class Change:
    action: str
    site: int
    vehicles: tuple[int, ...]  # on each duty: more at the site, or fewer

    def applied_to(self, counts: Ints) -> Ints:
        changed = counts.copy()
        changed[self.site] += self.vehicles
        return changed


def possible_changes(sites: Sites, today: Ints, duties: Sequence[Duty]) -> list[Change]:
    """A station opens with one vehicle more, and closes with all of its own. Required sites and room are respected."""
    crews, one = one_of_each(duties), np.eye(len(duties), dtype=int)
    usual = np.zeros(len(duties), dtype=bool)
    usual[np.argsort(-crews.duty * today.sum(axis=0), kind="stable")[:MOST_DUTIES]] = True
    is_full = today @ crews.periods >= sites.capacity[:, None]
    room = ~(is_full @ crews.periods.T) & usual
    spare = (today > 0) & (today.sum(axis=1) > sites.required)[:, None]
    by_duty = {OPEN: room & ~sites.existing[:, None], ADD: room & sites.existing[:, None], REMOVE: spare}
    changes = [
        Change(action, site, tuple((one[duty] * (-1 if action == REMOVE else 1)).tolist()))
        for action, wanted in by_duty.items()
        for site, duty in np.argwhere(wanted).tolist()
    ]
    closable = np.flatnonzero(today.any(axis=1) & ~sites.required).tolist()
    return changes + [Change(CLOSE, site, tuple((-today[site]).tolist())) for site in closable]
