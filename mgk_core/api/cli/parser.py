"""The command's arguments and help, generated from the jobs. Nothing slow is imported, so that help is quick."""

from __future__ import annotations

import argparse
import shutil
import textwrap
from itertools import groupby
from typing import Any, NoReturn

from ...common.errors import InputError
from ...common.version import __version__
from ...jobs.catalogue import JOBS
from ...jobs.describe import describe
from ...jobs.job import CRS, Group, Job
from ...jobs.layout import arranged, section_of
from ...jobs.request import Kind, Parameter

DEMO = "demo"
OUTPUT_PREFIX = "to_"  # of the parsed name of each output's own flag
_PLACEHOLDERS = {
    Kind.LAYER: "FILE",
    Kind.FIELD: "FIELD",
    Kind.NUMBER: "NUMBER",
    Kind.INTEGER: "N",
    Kind.CHOICE: "CHOICE",
    Kind.TEXT: "TEXT",
    Kind.EXPRESSION: "EXPRESSION",
    Kind.FILE: "FILE",
    Kind.CRS: "CRS",
}
_FILES = "A FILE is anything that GDAL reads, or a CSV with coordinates. Name a layer in it as town.gpkg:roads."
_EXAMPLE = """example:
  mgk sampledata -o town.gpkg
  mgk locate --demand town.gpkg --sites town.gpkg --roads town.gpkg \\
      --population population --call-rate calls_hour --vehicles 6 \\
      -o plan.gpkg --report plan.html"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")


def flag(name: str) -> str:
    return "--" + name.lower().replace("_", "-")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mgk",
        usage="mgk COMMAND [options]",
        description=f"Plan ambulance or fire stations and their vehicles, when vehicles can be busy.\n\n{_commands()}",
        epilog=f"{_wrapped(_FILES)}\n'mgk COMMAND --help' lists a command's options.\n\n{_EXAMPLE}",
    )
    parser.add_argument("--version", action="version", version=f"mgk {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", prog="mgk", help=argparse.SUPPRESS)
    demo = commands.add_parser(DEMO, description="Plan the stations of a generated town. It needs no data.")
    _add_outputs(demo, JOBS["locate"])
    _add_run_options(demo)
    for job in JOBS.values():
        needed = [f"{flag(each.name)} {_PLACEHOLDERS[each.kind]} " for each in job.parameters if _is_needed(each)]
        command = commands.add_parser(
            job.id,
            usage=f"mgk {job.id} {''.join(needed)}[options]",
            description=_wrapped(job.summary),
            epilog=f"{_wrapped(_FILES)}\n\n{_wrapped('Example: ' + job.example)}",
        )
        inputs = arranged(job)
        _add_parameters(command.add_argument_group("main inputs"), [each for each in inputs if not each.advanced])
        _add_outputs(command, job)
        for heading, advanced in groupby((each for each in inputs if each.advanced), section_of):
            _add_parameters(command.add_argument_group(f"advanced: {heading.lower()}"), list(advanced))
        _add_run_options(command)
        if CRS not in job.parameters:
            command.add_argument("--crs", help=argparse.SUPPRESS)  # accepted by every command, so scripts may pass it
    return parser


def _commands() -> str:
    lines = ["Start here:", f"  {DEMO:<21}Plan a generated town, with no data of your own"]
    for group in Group:
        lines += [f"{group.value}:", *(f"  {job.id:<21}{job.title}" for job in JOBS.values() if job.group == group)]
    return "\n".join(lines)


def _add_parameters(group: Any, parameters: list[Parameter]) -> None:
    """Values stay text here: the job checks them, as it does for every front end."""
    for parameter in parameters:
        if parameter.kind == Kind.FLAG:
            settings: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        else:
            settings = {"metavar": _PLACEHOLDERS[parameter.kind]}
        group.add_argument(flag(parameter.name), dest=parameter.name, help=_help(describe(parameter)), **settings)


def _add_outputs(command: argparse.ArgumentParser, job: Job) -> None:
    group = command.add_argument_group("outputs")
    main = [table for table in job.tables if not table.optional]
    several = (
        f"Save {', '.join(table.name.lower() for table in main)}: as layers of one .gpkg, or in another format such as "
        ".csv, .geojson or .shp as a file each."
    )
    group.add_argument("-o", "--output", metavar="FILE", help=_help(main[0].help if len(main) == 1 else several))
    outputs: list[Any] = [*job.tables, *job.texts]
    for each in outputs:
        if each.name != "OUTPUT":
            group.add_argument(flag(each.name), dest=OUTPUT_PREFIX + each.name, metavar="FILE", help=_help(each.help))


def _add_run_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("running")
    group.add_argument("--json", action="store_true", help="Print the result, or the error, as one JSON object.")
    group.add_argument("-q", "--quiet", action="store_true", help="Leave out the progress bar and the assumptions.")


def _is_needed(parameter: Parameter) -> bool:
    return parameter.required and parameter.default is None


def _help(text: str) -> str:
    return text.replace("%", "%%")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, min(shutil.get_terminal_size().columns - 2, 100))
