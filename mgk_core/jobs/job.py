"""A job as every front end sees it: what it takes, what it gives, and how to run it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Callable

from ..common.layers import Layer, Shape, Table
from ..common.monitor import Monitor
from ..inputs.parsing.ids import is_empty
from .request import Kind, Parameter, Request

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
class FileOutput:
    """A text that is saved as a file of its own."""

    name: str
    label: str
    help: str
    suffix: str  # without its dot

    def fits(self, path: Path) -> bool:
        return path.suffix.lower() in (f".{self.suffix}", f".{self.suffix[:3]}")


REPORT = FileOutput(
    "REPORT", "Report", "One page with the answer, a map, charts and every assumption. It opens offline.", "html"
)
TITLE = Parameter("TITLE", Kind.TEXT, "Title of the report", "Such as the name of the study. Left empty, a plain one.")
# These two are for the front ends, which read the layers.
ENCODING = Parameter(
    "ENCODING",
    Kind.TEXT,
    "Encoding of text files",
    "For CSV files that are not Unicode, such as Windows-1250 for Polish. Left empty, Windows-1252.",
)
CRS = Parameter(
    "CRS",
    Kind.CRS,
    "CRS of inputs that have none",
    "Such as EPSG:27700 for a CSV file with British eastings and northings. Left empty, coordinates must be degrees.",
)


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
    files: dict[str, str] = field(default_factory=dict)  # the text of each of the job's files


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
    files: tuple[FileOutput, ...] = ()

    def __post_init__(self) -> None:
        """Adds what every job has: the parameters of its report and of reading, and a warning of obvious fields."""
        reads_layers = any(parameter.kind == Kind.LAYER for parameter in self.parameters)
        own = {parameter.name for parameter in self.parameters}
        usual = [each for each in [TITLE] * self.has_report + [CRS, ENCODING] * reads_layers if each.name not in own]
        object.__setattr__(self, "parameters", (*self.parameters, *usual))
        object.__setattr__(self, "run", partial(_warn_and_run, self.run))

    def fields_of(self, layer: Parameter) -> list[Parameter]:
        return [each for each in self.parameters if each.parent == layer.name and each.kind == Kind.FIELD]

    @property
    def texts(self) -> tuple[FileOutput, ...]:
        """The job's files, and its report."""
        return (*self.files, *[REPORT] * self.has_report)


def _warn_and_run(run: Callable[[Request, Monitor], Outcome], request: Request, monitor: Monitor) -> Outcome:
    for parameter, name in request.overlooked():
        layer = request[parameter.parent or ""]
        if not all(map(is_empty, layer.values(name))):
            monitor.warn(
                f"Layer '{layer.name}' has a field '{name}', which is not used. To use it, give it as {parameter}."
            )
    return run(request, monitor)
