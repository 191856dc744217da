"""docs/reference.md, from the jobs' own declarations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.describe import plain_value
from mgk_core.jobs.job import Job
from mgk_core.jobs.request import Parameter

INTRODUCTION = """# Parameter reference

`./run generate` writes this page from the code. QGIS and `qgis_process` use the names as they stand here, and the
number of a choice. Python takes them in lower case and the `mgk` command as `--lower-case`; both also take a choice's
word. [Results](results.md) lists the output fields.
"""


def reference_page() -> str:
    uses = Counter(_row(parameter) for job in JOBS.values() for parameter in job.parameters)
    shared: dict[str, Parameter] = {}
    for parameter in JOBS["locate"].parameters + JOBS["evaluate"].parameters:
        if uses[_row(parameter)] > 1:
            shared.setdefault(parameter.name, parameter)
    sections = [INTRODUCTION, f"## Shared parameters\n\n{_table(shared.values())}\n"]
    return "\n".join([*sections, *(_section(job, shared) for job in JOBS.values())])


def _section(job: Job, shared: dict[str, Parameter]) -> str:
    own = [each for each in job.parameters if each.name not in shared or _row(shared[each.name]) != _row(each)]
    borrowed = ", ".join(f"`{each.name}`" for each in job.parameters if each not in own)
    outputs = [f"| `{table.name}` | {table.help} |" for table in job.tables]
    outputs += [f"| `{file.name}` | {file.help} |" for file in job.texts]
    outputs += [f"| `{number.name}` | {number.label}. |" for number in job.numbers]
    parts = [
        f"## `mgk:{job.id}`: {job.title}",
        f"{job.summary} Group: {job.group.value}.",
        f"Example: {job.example}",
        f"Shared parameters: {borrowed}." if borrowed else "",
        _table(own) if own else "",
        "\n".join(["| Output | Content |", "|---|---|", *outputs]),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _table(parameters: Iterable[Parameter]) -> str:
    return "\n".join(["| Parameter | Type | Default | Meaning |", "|---|---|---|---|", *map(_row, parameters)])


def _row(parameter: Parameter) -> str:
    default = "required" if parameter.required else ""
    if parameter.default is not None:
        default = str(plain_value(parameter, parameter.default))
    choices = "".join(f"<br>{number} `{word}`: {label}" for number, (word, label) in enumerate(parameter.choices))
    meaning = f"{parameter.label}. {parameter.help}{choices}".replace("|", "\\|")
    return f"| `{parameter.name}` | {parameter.kind.value} | {default} | {meaning} |"
