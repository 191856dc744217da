"""The textbook models as functions. Each example has two sites, three points, and the minutes between them."""

from __future__ import annotations

from typing import Any

from .call import call_job
from .result import Result
from .signatures import Source, documents


@documents("mclp")
def mclp(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(mclp(**inputs, max_stations=1, max_travel=5).summary["objective"], 1)
    300.0
    """
    return call_job("mclp", options, demand=demand)


@documents("lscp")
def lscp(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(lscp(**inputs, max_travel=5).summary["objective"], 1)
    2.0
    """
    return call_job("lscp", options, demand=demand)


@documents("backup")
def backup(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(backup(**inputs, max_stations=2, max_travel=7).summary["objective"], 1)
    200.0
    """
    return call_job("backup", options, demand=demand)


@documents("pmedian")
def pmedian(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(pmedian(**inputs, max_stations=2).summary["objective"], 1)
    3.2
    """
    return call_job("pmedian", options, demand=demand)


@documents("pcenter")
def pcenter(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(pcenter(**inputs, max_stations=2).summary["objective"], 1)
    4.0
    """
    return call_job("pcenter", options, demand=demand)


@documents("mexclp")
def mexclp(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(mexclp(**inputs, vehicles=2, busy_fraction=0.5).summary["objective"], 1)
    300.0
    """
    return call_job("mexclp", options, demand=demand)


@documents("qplscp")
def qplscp(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(qplscp(**inputs, busy_fraction=0.3, reliability=0.9).summary["objective"], 1)
    4.0
    """
    return call_job("qplscp", options, demand=demand)


@documents("qmalp")
def qmalp(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(qmalp(**inputs, vehicles=2, busy_fraction=0.3, reliability=0.9).summary["objective"], 1)
    400.0
    """
    return call_job("qmalp", options, demand=demand)


@documents("fleet")
def fleet(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(fleet(**inputs, max_stations=1, vehicles=2, second_vehicles=1).summary["objective"], 1)
    400.0
    """
    return call_job("fleet", options, demand=demand)


@documents("sqm")
def sqm(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> inputs = {"matrix": [[2, 4, 9], [9, 7, 3]], "population": [100, 200, 200]}
    >>> round(sqm(**inputs, total_calls=0.1, vehicles=3).summary["objective"], 1)
    5.6
    """
    return call_job("sqm", options, demand=demand)


@documents("tradeoff")
def tradeoff(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> curve = tradeoff(matrix=[[2, 4, 9], [9, 7, 3]], population=[100, 200, 200], vehicles=2, max_travel=5)
    >>> curve.summary["plans_found"]
    2
    """
    return call_job("tradeoff", options, demand=demand)


@documents("goals")
def goals(demand: Source | None = None, **options: Any) -> Result:
    """
    >>> import pandas as pd
    >>> wanted = pd.DataFrame({"goal": ["cover", "stations"], "target": [60, None]})
    >>> plan = goals(matrix=[[2, 4, 9], [9, 7, 3]], population=[100, 200, 200], vehicles=2, max_travel=5, goals=wanted)
    >>> plan.summary["stations_used"]
    1
    """
    return call_job("goals", options, demand=demand)
