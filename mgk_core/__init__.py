"""Station and vehicle planning for emergency services, where vehicles can be busy.

Every job is a function here, such as `mgk_core.locate`. They are loaded from `api` on first use, so that the QGIS
plugin never imports geopandas. No module of this package may have a function's name.
"""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .common.errors import Cancelled, InputError
from .common.version import __version__

if TYPE_CHECKING:
    from .api.frames import *  # noqa: F403

# Modules that a release had at the top level, such as `mgk_core.solve`, still import from there.
__path__.append(str(Path(__file__).with_name("_released")))  # noqa: F405

__all__ = ["Cancelled", "InputError", "__version__"]

_FROM_FRAMES = frozenset(
    {"Result", "sample_town", "demand_from_incidents", "candidate_sites", "travel_matrix", "performance", "calibrate"}
    | {"locate", "ontime", "roster", "move_up", "build_order", "sweep"}
    | {"evaluate", "scenarios", "rank_sites", "service_areas"}
    | {"lscp", "mclp", "backup", "pmedian", "pcenter", "mexclp", "qplscp", "qmalp", "fleet", "sqm", "tradeoff", "goals"}
)


def __getattr__(name: str) -> Any:
    if name in _FROM_FRAMES:
        return getattr(import_module(".api.frames", __name__), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *_FROM_FRAMES})
