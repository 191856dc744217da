"""What the functions return."""

from __future__ import annotations

import html
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...common.errors import InputError
from ...common.monitor import Notice
from ...jobs.job import REPORT, Job, Outcome
from ...jobs.request import Request
from .convert import result_frames
from .save import Content, check_paths, save, spread

_ROWS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One run: its tables as frames, its figures, and what it said.

    A result can be given to another function in place of a layer, such as a plan as the `sites` of `evaluate`,
    or in place of a file that it made, such as a calibration.
    """

    _job: Job
    _request: Request
    _outcome: Outcome
    notices: tuple[Notice, ...]  # every assumption and warning
    inputs: tuple[Path, ...]  # the files that were read, which are never overwritten

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by its name in lower case. `result["lines"]` is short for `result.tables["lines"]`."""
        return result_frames(self._outcome, [each.name for each in self._job.tables if self._request.wants(each.name)])

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name.lower() not in self.tables:
            raise KeyError(f"This result has no table '{name}'. It has: {', '.join(self.tables)}.")
        return self.tables[name.lower()]

    @property
    def stations(self) -> gpd.GeoDataFrame:
        """Each station with its vehicles and its work."""
        return self["stations"]

    @property
    def assignments(self) -> gpd.GeoDataFrame:
        """Every demand row, with its station or the reason that it has none."""
        return self["assignments"]

    @property
    def output(self) -> pd.DataFrame:
        """The table of a job that makes only one, such as a sweep or a travel matrix."""
        return self["output"]

    @property
    def summary(self) -> dict[str, float | None]:
        """The run's figures, such as `covered_percent`. One that the run could not give is None."""
        return {name.lower(): value for name, value in self._outcome.numbers.items()}

    @property
    def files(self) -> dict[str, str]:
        """The text of each file that the job makes, such as "calibration"."""
        return {name.lower(): text for name, text in self._outcome.files.items()}

    @property
    def answer(self) -> list[str]:
        """What the run found, in a few plain sentences."""
        return list(self._outcome.answer)

    @property
    def warnings(self) -> list[str]:
        return [notice.text for notice in self.notices if notice.warning]

    def table_for(self, parameter: str) -> pd.DataFrame:
        """The table that stands for this result when it is given as another job's layer."""
        return self[next((name for name in (parameter, "output") if name in self.tables), "stations")]

    def report(self) -> str:
        """The self-contained HTML report. `to_file("plan.html")` saves it."""
        from ...jobs.steps.report import render

        if not self._job.has_report:
            raise InputError(f"The job '{self._job.id}' has no report. Give its stations to evaluate, which has one.")
        return render(self._job, self._request, self._outcome, self.notices)

    def plot(self, ax: Any = None) -> Any:
        """Draw the map, or a sweep's curves, on matplotlib axes, and return the axes."""
        from .plot import plot

        return plot(self._request, self._outcome, self.tables, ax)

    def to_file(self, path: str | os.PathLike[str]) -> list[Path]:
        """Save every table, and return the files written. A .html name takes the report, and .json a calibration.

        A GeoPackage takes all the tables as layers. Other formats get a file each, such as plan_stations.csv.
        """
        path = Path(path).expanduser()
        return self.to_files({"report": path} if REPORT.fits(path) else spread(self._job, path, self.tables))

    def to_files(self, paths: Mapping[str, str | os.PathLike[str]]) -> list[Path]:
        """Save the tables and files named, and "report", each to its own path. If one fails, no file is changed."""
        targets = {name.lower(): Path(path).expanduser() for name, path in paths.items()}
        contents = {name: self._content(name) for name in targets}
        check_paths(self._job, targets, self.inputs)
        save(contents, targets)
        return list(dict.fromkeys(targets.values()))

    def _content(self, name: str) -> Content:
        return self.report() if name == "report" else self.files[name] if name in self.files else self[name]

    def __repr__(self) -> str:
        return "\n".join([*self.answer, *(f"Warning: {text}" for text in self.warnings), self._contents()])

    def _repr_html_(self) -> str:
        lines = [*self.answer, *(f"Warning: {text}" for text in self.warnings)]
        parts = [f"<h4>{html.escape(self._job.title)}</h4>", *(f"<p>{html.escape(line)}</p>" for line in lines)]
        for name in ("stations", "output"):
            if name in self.tables:
                shown = pd.DataFrame(self[name]).drop(columns="geometry", errors="ignore")
                parts.append(shown.to_html(max_rows=_ROWS_SHOWN, index=False, na_rep="", float_format="{:,.2f}".format))
        # The classes keep a notebook from reading two dollar signs in a name as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}<p>{html.escape(self._contents())}</p></div>'
        )

    def _contents(self) -> str:
        tables = ", ".join(f"{name} ({len(frame):,})" for name, frame in self.tables.items())
        return f"Tables: {tables}" + (f". Files: {', '.join(self.files)}" if self.files else "")
