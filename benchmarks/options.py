"""Move-up and scenarios on Edmonton. Run as `python -m benchmarks.options [moveup] [road] [scenarios]`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from mgk_core.common.layers import Column, Table
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import moveup as moveup_job
from mgk_core.jobs import ontime
from mgk_core.jobs import scenarios as scenarios_job
from mgk_core.simulation.move_up.ways import OnRoad, Ways, drive_from

from .measure import print_table, timed
from .simulation_cities import city_study
from .simulation_service import real_hours, request_for

Rows = Iterator[list[str]]


def moveup() -> Rows:
    for name, service in (("steady", {}), ("by the hour, with drives that vary", real_hours())):
        best = ontime.JOB.run(request_for(ontime.JOB, VEHICLES=16, **service), Monitor()).tables["STATIONS"]
        request = request_for(moveup_job.JOB, ROSTER=best, SIMULATED_CALLS=200_000, **service)
        outcome, seconds = timed(partial(moveup_job.JOB.run, request, Monitor()))
        found = outcome.numbers
        yield [
            f"Move-up over the best fixed plan, {name}",
            "2 points",
            f"{found['ON_TIME_GAIN']:.1f}: {found['TODAY_ON_TIME_PERCENT']:.1f}% to {found['ON_TIME_PERCENT']:.1f}%, "
            f"with {found['MOVES_PER_SHIFT']:.1f} moves a shift, in {seconds:.0f} s",
        ]


def road() -> Rows:
    """A site that lies on the quickest way from a call to a post is a place on the road whose true drives are known."""
    study, rng = city_study("edmonton"), np.random.default_rng(0)
    posts = len(study.sites.places)
    minutes, pairs = Ways.of(study, np.arange(posts), Monitor()).minutes, []
    for scene, post in zip(rng.integers(posts, len(minutes), 6000).tolist(), rng.integers(posts, size=6000).tolist()):
        via, whole = minutes[scene, :posts] + minutes[:posts, post], minutes[scene, post]
        on_the_way = np.flatnonzero((via < 1.005 * whole) & (np.arange(posts) != post))
        if 3 < whole < 14 and len(on_the_way):
            site = rng.choice(on_the_way)
            place = OnRoad(scene, post, minutes[scene, site] / via[site], whole)
            pairs.append([drive_from(place, minutes, slice(posts, None)), minutes[site, posts:]])
    ours, true = np.concatenate(pairs, axis=1)
    errors = (ours - true)[ours + true < 20]
    yield [
        "A drive from the road, less the router's own",
        "not below 0",
        f"{errors.mean():+.2f} min, ± {errors.std():.1f} each",
    ]


def scenarios() -> Rows:
    rng = np.random.default_rng(1)
    ids = request_for(ontime.JOB)["SITES"].values("id")
    today = list(range(1, 17))

    def seconds(count: int) -> float:
        sites = [site for moved in range(count) for site in [*today[:moved], rng.choice(ids), *today[moved + 1 :]]]
        names = Column("scenario", str, [f"option {at // len(today)}" for at in range(len(sites))])
        request = request_for(
            scenarios_job.JOB, SCENARIOS=Table("options", [names, Column("site_id", int, sites)]), **real_hours()
        )
        return timed(partial(scenarios_job.JOB.run, request, Monitor()))[1]

    one, ten = (min(seconds(count) for _ in range(2)) for count in (1, 10))
    yield ["Ten scenarios beside one", "4× at most", f"{ten / one:.1f}×: {ten:.1f} s against {one:.1f} s"]


if __name__ == "__main__":
    parts = [part for part in (moveup, road, scenarios) if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
    print_table(["Check", "Target", "Measured"], (row for part in parts for row in part()))
