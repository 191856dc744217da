"""One function a job. Their parameters, defaults and help are the jobs' own, as in every front end."""

from __future__ import annotations

from typing import Any

from .call import call_job
from .result import Result
from .signatures import Source, documents


@documents("sampledata")
def sample_town(**options: Any) -> Result:
    """
    >>> town = sample_town()
    >>> list(town.tables)[:7]
    ['demand', 'zones', 'sites', 'roads', 'stations', 'hospitals', 'incidents']
    """
    return call_job("sampledata", options)


@documents("demandfromincidents")
def demand_from_incidents(incidents: Source, **options: Any) -> Result:
    """
    >>> town = sample_town()
    >>> demand = demand_from_incidents(town["incidents"], zones=town["zones"], time_field="received").output
    >>> len(demand) == len(town["zones"])
    True
    """
    return call_job("demandfromincidents", options, incidents=incidents)


@documents("candidatesites")
def candidate_sites(**options: Any) -> Result:
    """
    >>> len(candidate_sites(roads=sample_town()["roads"], count=20).output)
    20
    """
    return call_job("candidatesites", options)


@documents("travelmatrix")
def travel_matrix(demand: Source, **options: Any) -> Result:
    """
    >>> matrix = travel_matrix([(0.1, 0.0)], sites=[(0.2, 0.0)], speed=60)
    >>> matrix.output["travel_min"].round(2).tolist()
    [11.13]
    """
    return call_job("travelmatrix", options, demand=demand)


@documents("locate")
def locate(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> minutes = [[2, 4, 9], [9, 7, 3]]  # from two sites to three points
    >>> plan = locate(matrix=minutes, population=[100, 200, 250], total_calls=0.2, vehicles=1, max_travel=5)
    >>> plan.stations["site_id"].tolist(), plan.summary["covered_population"]
    ([0], 300.0)
    """
    return call_job("locate", options, demand=demand)


@documents("ontime")
def ontime(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> plan = ontime(matrix=[[2, 4, 9], [9, 9, 3]], call_rate=[0.1, 0.1, 0.1], vehicles=1)
    >>> plan.stations["site_id"].tolist()
    [0]
    """
    return call_job("ontime", options, demand=demand)


@documents("roster")
def roster(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> import pandas as pd
    >>> shifts = pd.DataFrame({"start": [7, 19], "hours": [12, 12]})
    >>> plan = roster(matrix=[[2, 4, 9], [9, 9, 3]], call_rate=[0.1, 0.1, 0.1], shifts=shifts, unit_hours=168)
    >>> plan.output[["site_id", "start"]].values.tolist()
    [[0.0, 7.0], [0.0, 19.0]]
    """
    return call_job("roster", options, demand=demand)


@documents("buildorder")
def build_order(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> import pandas as pd
    >>> places = [(10.0, 50.0), (10.3, 50.0)]  # 21 km apart, and only the first has a station
    >>> phases = pd.DataFrame({"phase": [2030], "budget": [1], "new_vehicles": [1]})
    >>> order = build_order(places, call_rate=[0.1, 0.1], existing=places[:1], phases=phases, simulated_calls=10_000)
    >>> order.output[["site_id", "action"]].values.tolist()
    [[1, 'open']]
    """
    return call_job("buildorder", options, demand=demand)


@documents("sweep")
def sweep(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> curve = sweep(matrix=[[2, 9], [9, 3]], population=[60, 40], total_calls=0.2, vehicles_list=[1, 2])
    >>> curve.output["percent"].tolist()
    [60.0, 100.0]
    """
    return call_job("sweep", options, demand=demand)


@documents("evaluate")
def evaluate(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> today = evaluate(matrix=[[2, 20]], call_rate=[0.3, 0.1], site_vehicles=[4])
    >>> today.assignments["on_time"].round().tolist()
    [100.0, 0.0]
    """
    return call_job("evaluate", options, demand=demand)


@documents("ranksites")
def rank_sites(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> places = [(10.0, 50.0), (10.3, 50.0)]  # 21 km apart, and only the first has a station
    >>> moves = rank_sites(places, call_rate=[0.1, 0.1], existing=places[:1]).output
    >>> moves.loc[moves["gain"].idxmax(), "action"]
    'open'
    """
    return call_job("ranksites", options, demand=demand)


@documents("moveup")
def move_up(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> places = [(10.0, 50.0), (10.3, 50.0)]  # 21 km apart, and the second has most of the calls
    >>> table = move_up(places, sites=places, call_rate=[0.1, 0.4], site_vehicles=[1, 1], simulated_calls=10_000).output
    >>> table.loc[table["free"] == 1, "site_id"].tolist()
    [1]
    """
    return call_job("moveup", options, demand=demand)


@documents("scenarios")
def scenarios(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> import pandas as pd
    >>> table = pd.DataFrame({"scenario": ["west", "east"], "site_id": [0, 1], "vehicles": [4, 4]})
    >>> scenarios(matrix=[[2, 20], [20, 2]], call_rate=[0.1, 0.3], scenarios=table).output["gain"].round().tolist()
    [0.0, 50.0]
    """
    return call_job("scenarios", options, demand=demand)


@documents("serviceareas")
def service_areas(sites: Source, **options: Any) -> Result:
    """
    >>> town = sample_town()
    >>> areas = service_areas(town["stations"], roads=town["roads"], speed_field="speed_kmh", bands=[2, 4])
    >>> areas.output["minutes"].tolist()
    [2.0, 4.0]
    """
    return call_job("serviceareas", options, sites=sites)


@documents("performance")
def performance(incidents: Source, **options: Any) -> Result:
    """
    >>> log = sample_town()["incidents"]
    >>> record = performance(log, time_field="received", arrival_field="arrived", incident_id="incident")
    >>> record["breakdown"]["by"].unique().tolist()
    ['all', 'hour', 'weekday']
    """
    return call_job("performance", options, incidents=incidents)


@documents("calibrate")
def calibrate(incidents: Source, **options: Any) -> Result:
    """
    >>> town = sample_town()
    >>> log = {"time_field": "received", "arrival_field": "arrived", "incident_id": "incident"}
    >>> fitted = calibrate(town["incidents"], sites=town["stations"], site_vehicles="vehicles", **log).summary
    >>> abs(fitted["model_on_time_percent"] - fitted["record_on_time_percent"]) < 5
    True
    """
    return call_job("calibrate", options, incidents=incidents)
