"""Holds a roster against what its calls need."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Bools
from ..common.words import counted, some_of
from ..model.roster import ANY_TYPE, Roster
from ..model.service import Need, Service
from ..model.week import DAY, WEEK, WEEKDAYS


def unmet_need(service: Service, roster: Roster) -> str | None:
    """Why a class of call can never have its whole response, if one cannot."""
    on_duty = roster.size[:, None] * roster.periods
    for call_class in (each for each in service.classes if each.share):
        fits = [_fitting(need, roster) for need in call_class.needs]
        for need, crews in zip(call_class.needs, fits):
            # Needs that only the same vehicles can meet compete with this one for them.
            wanted = sum(
                other.count for other, own in zip(call_class.needs, fits) if own.any() and (own <= crews).all()
            )
            most = int(on_duty[crews].sum(axis=0).max())
            if most < max(wanted, need.count):
                types = some_of(sorted({crew.type or "(none)" for crew in roster}))
                return (
                    f"{need.origin}: class '{call_class.name}' needs {counted(max(wanted, need.count), 'vehicle')}"
                    f"{_of_type(need)}, and at most {most} are on duty at once. The fleet's types are: {types}. "
                    "Correct the row, or give a roster (ROSTER) that has them."
                )
    return None


def staffing_gaps(service: Service, roster: Roster, subject: str) -> list[str]:
    """Warnings of hours in which calls must wait for the next shift, and of vehicles that no call can use."""
    working = roster.periods
    warnings, nobody = [], ~working.any(axis=0)
    for need in (Need(), *(need for _, need in service.needs)):
        gaps = ~working[_fitting(need, roster)].any(axis=0)
        if gaps.any() and not (need.types and (gaps == nobody).all()):
            warnings.append(
                f"{subject} has no vehicle{_of_type(need)} on duty {hours_in_words(roster, gaps)}. Calls wait for the "
                "next shift then."
            )
    idle = {crew.type or "(none)" for crew in roster if not any(need.fits(crew.type) for _, need in service.needs)}
    if idle:
        warnings.append(f"{subject} has vehicles of type {some_of(sorted(idle))}, which no class of call asks for.")
    return warnings


def _fitting(need: Need, roster: Roster) -> Bools:
    return np.array([need.fits(crew.type) for crew in roster])


def _of_type(need: Need) -> str:
    return f" of type {' or '.join(sorted(need.types - {ANY_TYPE}))}" if need.types else ""


def hours_in_words(roster: Roster, periods: Bools) -> str:
    """Such as "from 03:00 to 07:00 every day"."""
    begins, ends = (
        roster.changeovers[edge] for edge in (periods & ~np.roll(periods, 1), ~periods & np.roll(periods, 1))
    )
    ends = np.roll(ends, -1) if len(ends) and ends[0] < begins[0] else ends
    days: dict[tuple[float, float], list[str]] = {}
    for begin, end in zip(begins.tolist(), ends.tolist()):
        days.setdefault((round(begin % DAY), round((end - begin) % WEEK)), []).append(WEEKDAYS[int(begin // DAY)])

    def clock(minute: float) -> str:
        return f"{minute % DAY // 60:02.0f}:{minute % 60:02.0f}"

    return some_of(
        f"from {clock(begin)} to {clock(begin + length)}{f' ({length / 60:g} hours)' * (length >= DAY)} "
        + ("every day" if len(names) == len(WEEKDAYS) else f"starting {' and '.join(names)}")
        for (begin, length), names in days.items()
    )
