import pytest

from mgk_core.optimisation import highs


@pytest.fixture(params=["as installed", "public milp only"])
def either_interface(request, monkeypatch):
    if request.param == "public milp only":
        monkeypatch.setattr(highs, "direct_interface", lambda: None)
