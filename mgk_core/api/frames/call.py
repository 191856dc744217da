"""Running any job from Python: the steps that the functions and the command share."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from typing import Any

from ...common.errors import InputError
from ...common.monitor import Monitor, Notice
from ...jobs.catalogue import JOBS
from ...jobs.job import Job
from ...jobs.request import Request
from .arguments import job_values
from .files import paths_among
from .result import Result

_LOG = logging.getLogger("mgk_core")


def run_job(job: Job, options: Mapping[str, Any], monitor: Monitor, wanted: Iterable[str]) -> Result:
    """`wanted` names the outputs to make, in upper case."""
    request = Request(job.parameters, job_values(job, options, monitor), list(wanted))
    outcome = job.run(request, monitor)
    monitor.progress(1.0)
    inputs = paths_among(job, options) + [
        path for value in options.values() if isinstance(value, Result) for path in value.inputs
    ]
    return Result(job, request, outcome, tuple(monitor.notices), tuple(inputs))


def call_job(job_id: str, keywords: Mapping[str, Any], **layers: Any) -> Result:
    """A run from a function's keywords, two of which are the front end's own: `include` and `progress`."""
    job, options = JOBS[job_id], {**layers, **keywords}
    include, progress = options.pop("include", None), options.pop("progress", None)
    optional = [table.name for table in job.tables if table.optional]
    included = [name.upper() for name in ([include] if isinstance(include, str) else include or ())]
    for name in included:
        if name not in optional:
            offered = ", ".join(optional).lower() or "nothing"
            raise InputError(f"The job '{job.id}' has no optional table '{name.lower()}'. It can include: {offered}.")
    wanted = [
        *(table.name for table in job.tables if not table.optional),
        *included,
        *(text.name for text in job.texts),
    ]
    return run_job(job, options, Monitor(progress or Monitor().on_progress, _log), wanted)


def _log(notice: Notice) -> None:
    _LOG.log(logging.WARNING if notice.warning else logging.INFO, "%s", notice.text)
