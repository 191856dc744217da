import pytest

from mgk_core.optimisation import milp
from mgk_core.optimisation.classic.search import SearchContext, Tuning


@pytest.fixture(params=["programme", "bound first", "core only", "no solver"])
def route(request, monkeypatch):
    """Tiny cases are sent down the routes that large ones take, too."""
    sizes = {"bound first": {"small": 0}, "core only": {"small": 0, "largest": 0}}.get(request.param, {})
    monkeypatch.setattr(
        SearchContext, "tuning", Tuning(annealing_steps=3, subgradient_steps=150, settled_gap=0.0, **sizes)
    )
    if request.param == "no solver":
        monkeypatch.setattr(milp, "has_solver", lambda: False)
    return request.param
