import hashlib
from collections import Counter

import numpy as np
import pytest

from mgk_core.common.monitor import Monitor
from mgk_core.inputs.sample import sample_town
from mgk_core.inputs.zones import zone_of
from mgk_core.jobs import evaluate, sampledata, travelmatrix
from support import run, said


def fingerprint(town):
    digest = hashlib.sha256()
    for layer in town.values():
        cells = [np.asarray(column.values).tolist() for column in layer.columns]
        digest.update(repr([layer.paths().lonlat.tolist(), cells]).encode())
    return digest.hexdigest()[:16]


def test_one_seed_gives_one_town_on_every_numpy():
    # The docs and screenshots show this town, so a change to it has to be a deliberate one.
    assert fingerprint(run(sampledata.JOB).tables) == "98918d0b40ae7ad9"
    assert fingerprint(run(sampledata.JOB, SEED=2).tables) != fingerprint(sample_town())


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_layers_fit_together(seed):
    town = sample_town(seed)
    demand, zones, log = town["DEMAND"], town["ZONES"], town["INCIDENTS"]
    assert 200 < demand.count < 400
    assert zone_of(demand.anchors(), zones.paths()).tolist() == list(range(zones.count))
    placed = np.isfinite(log.anchors()).all(axis=1)
    assert (zone_of(log.anchors()[placed], zones.paths()) >= 0).all()
    assert not placed.all()
    assert None in log.values("cleared")
    assert max(Counter(log.values("incident")).values()) == 2
    assert set(town["ROADS"].values("direction")) == {"both", "forward", "backward"}
    assert len(set(town["SITES"].values("name"))) == town["SITES"].count

    monitor = Monitor()
    roads = {"ROADS": town["ROADS"], "SPEED_FIELD": "speed_kmh", "DIRECTION_FIELD": "direction"}
    matrix = run(travelmatrix.JOB, monitor, DEMAND=demand, SITES=town["SITES"], **roads).tables["OUTPUT"]
    assert np.isfinite(matrix.values("travel_min")).sum() == demand.count * town["SITES"].count
    assert not said(monitor, warnings_only=True)


def test_todays_fleet_keeps_up_and_leaves_room_to_improve():
    town = sample_town()
    demand = {"DEMAND": town["DEMAND"], "CALL_RATE": "calls_hour", "SERVICE_TIME": "svc_min"}
    roads = {"ROADS": town["ROADS"], "SPEED_FIELD": "speed_kmh", "DIRECTION_FIELD": "direction"}
    numbers = run(evaluate.JOB, SITES=town["STATIONS"], SITE_VEHICLES="vehicles", **demand, **roads).numbers
    assert numbers["MEAN_WAIT"] < 1
    assert 45 < numbers["ON_TIME_PERCENT"] < 60
