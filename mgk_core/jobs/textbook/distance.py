"""The models that have no range, and make the drive or the response as short as it can be."""

from __future__ import annotations

from ...common.monitor import Monitor
from ...optimisation.classic import pcenter, pmedian, sqm
from .. import parameters as shared
from ..job import Outcome
from ..request import Kind, Parameter, Request
from .declare import SKIP_UNREACHED, STATIONS, textbook_job
from .steps import Run

CRITERION = Parameter(
    "CRITERION",
    Kind.CHOICE,
    "Make least",
    "The mean response of all calls, or that of the calls at the furthest point.",
    default=0,
    advanced=False,
    choices=(
        ("median", "the mean wait plus mean drive (median)"),
        ("centre", "the mean wait plus longest drive (centre)"),
    ),
)


def _pmedian(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor, reaches_all=True)
    siting = pmedian.solve(run.case, run.search)
    return run.outcome(siting, f"the mean drive is {siting.objective:.2f} minutes")


def _pcenter(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor, reaches_all=True)
    siting = pcenter.solve(run.case, run.search)
    return run.outcome(siting, f"the longest drive is {siting.objective:.2f} minutes")


def _sqm(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor, needs_calls=True, reaches_all=True, stations=1)
    worst = request["CRITERION"] == 1
    siting = sqm.solve(run.case, run.search, worst)
    drive = "longest" if worst else "mean"
    return run.outcome(siting, f"the mean wait plus the {drive} drive is {siting.objective:.2f} minutes")


PMEDIAN = textbook_job(
    "pmedian",
    "Stations with the least mean drive (p-median)",
    _pmedian,
    (STATIONS, SKIP_UNREACHED),
    summary="Places a given number of stations so that the mean drive from the nearest one, weighted by population, "
    "is least. This is the p-median model of Hakimi (1964). It takes vehicles to be always free.",
    example="5 stations.",
    objective="Mean drive, in minutes",
)
PCENTER = textbook_job(
    "pcenter",
    "Stations with the least longest drive (p-center)",
    _pcenter,
    (STATIONS, SKIP_UNREACHED),
    summary="Places a given number of stations so that the longest drive to any point is least. This is the p-center "
    "model of Hakimi (1964). A few remote points decide the result, however few people live there.",
    example="5 stations.",
    objective="Longest drive, in minutes",
)
SQM = textbook_job(
    "sqm",
    "One station with the least wait plus drive (stochastic queue median)",
    _sqm,
    (shared.VEHICLES, CRITERION, SKIP_UNREACHED),
    summary="Finds the site for a single station that answers every call, so that the wait for a free vehicle plus the "
    "drive is least. This is the stochastic queue median of Berman, Larson and Chiu (1985), for several vehicles as in "
    "Batta and Berman (1989), or the stochastic queue centre.",
    example="4.2 calls an hour and 8 vehicles.",
    objective="Mean wait plus drive, in minutes",
    uses_calls=True,
)
