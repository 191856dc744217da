"""A job as every door sees it: what it takes, what it gives, and how to run it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Callable

from ..common.layers import Layer, Shape, Table
from ..common.monitor import Monitor
from ..common.repeatable import whole_sums
from .request import Parameter, Request

if TYPE_CHECKING:
    from ..results.findings import Findings


class Group(Enum):
    PREPARE = "Prepare"
    PLAN = "Plan"
    EVALUATE = "Evaluate"
    TEXTBOOK = "Textbook models"


@dataclass(frozen=True)
class TableOutput:
    name: str
    label: str
    help: str
    shape: Shape | None  # None where it follows an input
    optional: bool = False  # made only when asked for


@dataclass(frozen=True)
class NumberOutput:
    name: str
    label: str


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a run gives. Doors write it only once it is whole."""

    tables: dict[str, Table]
    answer: list[str]  # a few plain sentences, which doors print last
    numbers: dict[str, float | None] = field(default_factory=dict)
    crs_layer: Layer | None = None  # results take this layer's CRS...
    epsg: int = 4326  # ...or without one, this
    findings: Findings | None = None  # what the report needs besides


@dataclass(frozen=True)
class Job:
    id: str
    title: str
    group: Group
    summary: str
    example: str  # a run on the sample town, in a sentence or two
    parameters: tuple[Parameter, ...]
    tables: tuple[TableOutput, ...]
    run: Callable[[Request, Monitor], Outcome]
    numbers: tuple[NumberOutput, ...] = ()
    has_report: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "run", whole_sums()(self.run))
