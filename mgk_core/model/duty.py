"""A plan as numbers: `counts[site, duty]` vehicles, where a duty is one type of vehicle on one shift."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Ints
from .roster import Crew, Roster, Shift


@dataclass(frozen=True)
class Duty:
    type: str = ""  # in lower case
    shift: Shift = Shift()

    def __str__(self) -> str:
        """Such as "als 07:00+12h"; nothing for a vehicle of no type that works round the clock."""
        return f"{self.type} {self.shift}".strip()


def duties_of(roster: Roster) -> tuple[Duty, ...]:
    return tuple(sorted({Duty(crew.type, crew.shift) for crew in roster}, key=str))


def counts_of(roster: Roster, duties: Sequence[Duty]) -> Ints:
    counts = np.zeros((roster.sites, len(duties)), dtype=int)
    for crew in roster:
        counts[crew.site, duties.index(Duty(crew.type, crew.shift))] += crew.vehicles
    return counts


def as_roster(counts: Ints, duties: Sequence[Duty]) -> Roster:
    """In the order that a roster is read in, so that the plan's own table is simulated just as the plan was."""
    crews = (
        Crew(site, int(counts[site, duty]), duties[duty].type, duties[duty].shift)
        for site, duty in np.argwhere(counts).tolist()
    )
    return Roster(len(counts), tuple(sorted(crews, key=lambda crew: (crew.site, crew.type, str(crew.shift)))))


def one_of_each(duties: Sequence[Duty]) -> Roster:
    """A roster whose crews are these duties, in order, for its periods and hours."""
    return Roster(1, tuple(Crew(0, 1, duty.type, duty.shift) for duty in duties))
