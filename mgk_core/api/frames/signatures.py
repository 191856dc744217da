"""Gives a job's function its whole signature and help, for `help()`, `?` and completion in a notebook."""

from __future__ import annotations

import inspect
import os
import textwrap
from collections.abc import Sequence
from typing import Any, Callable, TypeVar, Union

import numpy as np
import pandas as pd

from ...jobs.catalogue import JOBS
from ...jobs.describe import describe, plain_value
from ...jobs.job import CRS, Job
from ...jobs.layout import arranged
from ...jobs.request import Kind
from .result import Result

# A frame, a path, a (path, layer) pair, another job's result, or rows of x and y.
Source = Union[pd.DataFrame, pd.Series, str, "os.PathLike[str]", Result, np.ndarray, Sequence[Any]]
_Function = TypeVar("_Function", bound=Callable[..., Result])

_TYPES = {
    Kind.LAYER: "frame, path or array",
    Kind.FIELD: "str or array",
    Kind.NUMBER: "float",
    Kind.INTEGER: "int",
    Kind.CHOICE: "str or int",
    Kind.FLAG: "bool",
    Kind.TEXT: "str",
    Kind.EXPRESSION: "str",
    Kind.FILE: "path or Result",
    Kind.CRS: "str or pyproj.CRS",
}


def documents(job_id: str) -> Callable[[_Function], _Function]:
    """The function's own docstring is its example."""

    def decorate(function: _Function) -> _Function:
        job = JOBS[job_id]
        keywords = _keywords(job)
        leading = [each for each in inspect.signature(function).parameters.values() if each.kind != each.VAR_KEYWORD]
        rest = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
            for name, (default, _, _) in keywords.items()
            if name not in {each.name for each in leading}
        ]
        vars(function)["__signature__"] = inspect.Signature([*leading, *rest], return_annotation=Result)
        entries = (f"{name} : {kind}\n{_wrapped(text, '    ')}" for name, (_, kind, text) in keywords.items())
        parts = [f"{job.title}.", _wrapped(job.summary), "Parameters\n----------\n" + "\n".join(entries)]
        function.__doc__ = "\n\n".join([*parts, "Examples\n--------\n" + (inspect.getdoc(function) or "")])
        return function

    return decorate


def _keywords(job: Job) -> dict[str, tuple[Any, str, str]]:
    """Each keyword's default, type and help, the main ones first."""
    keywords: dict[str, tuple[Any, str, str]] = {
        each.name.lower(): (plain_value(each, each.default), _TYPES[each.kind], describe(each))
        for each in arranged(job)
    }
    optional = ", ".join(f"'{table.name.lower()}'" for table in job.tables if table.optional)
    if optional:
        keywords["include"] = ((), "list of str", f"Further tables to make, from: {optional}.")
    keywords.setdefault("crs", (None, _TYPES[Kind.CRS], describe(CRS)))
    keywords["progress"] = (None, "callable", "Is called with the share of the work done, from 0 to 1.")
    return keywords


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent)
