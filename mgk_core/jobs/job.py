"""A job as every front end sees it: what it takes, what it gives, and how to run it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Callable

from ..common.layers import Layer, Shape, Table
from ..common.monitor import Monitor
from .request import Parameter, Request

if TYPE_CHECKING:
    from ..results.findings import Findings
    from ..results.report.page import Page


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
    """What a run gives. Front ends write it only once it is whole."""

    tables: dict[str, Table]
    answer: list[str]  # a few plain sentences, which front ends print last
    numbers: dict[str, float | None] = field(default_factory=dict)
    crs_layer: Layer | None = None  # results take this layer's CRS...
    epsg: int = 4326  # ...or without one, this
    findings: Findings | None = None  # of a fleet: for its maps, styles and report
    page: Page | None = None  # the job's own report, in place of that of its findings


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
