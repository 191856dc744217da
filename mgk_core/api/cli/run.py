"""One run of the command: check where the results go, run the job, save, and say what happened."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from ...common.monitor import Monitor
from ...inputs.sample.demo import DEMO_LAYERS, DEMO_VALUES
from ...jobs.catalogue import JOBS
from ...jobs.job import Job
from ...jobs.steps.report import require_report_libraries
from ..frames import sample_town
from ..frames.call import run_job
from ..frames.files import paths_among
from ..frames.save import check_paths, spread
from .parser import DEMO, OUTPUT_PREFIX
from .show import as_json, as_text


def run(arguments: Namespace, monitor: Monitor) -> str:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    job = JOBS["locate" if arguments.command == DEMO else arguments.command]
    options = {parameter.name: given[parameter.name] for parameter in job.parameters if parameter.name in given}
    targets = _targets(job, given)
    check_paths(job, targets, paths_among(job, options))
    if "report" in targets:
        require_report_libraries()
    wanted = [*_main_tables(job), *targets]
    options = _demo_options() if arguments.command == DEMO else options
    result = run_job(job, options, monitor, [name.upper() for name in wanted])
    for name in [name for name in targets if name not in ("report", *result.tables, *result.files)]:
        monitor.warn(f"These inputs give no {name}, so it is not written to '{targets.pop(name)}'.")
    return (as_json if arguments.json else as_text)(result, result.to_files(targets))


def _main_tables(job: Job) -> list[str]:
    return [table.name.lower() for table in job.tables if not table.optional]


def _targets(job: Job, given: dict[str, Any]) -> dict[str, Path]:
    targets = spread(job, Path(given["output"]).expanduser(), _main_tables(job)) if "output" in given else {}
    for name, path in given.items():
        if name.startswith(OUTPUT_PREFIX):
            targets[name.removeprefix(OUTPUT_PREFIX).lower()] = Path(path).expanduser()
    return targets


def _demo_options() -> dict[str, Any]:
    town = sample_town()
    return {**{parameter: town[layer] for parameter, layer in DEMO_LAYERS.items()}, **DEMO_VALUES}
