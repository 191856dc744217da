"""A job that no front end knows, with every kind of input and output, to show that a new one needs no code there."""

import json
from importlib import import_module

import numpy as np


def square(west, side):
    return np.array([[west, 0], [west + side, 0], [west + side, side], [west, side], [west, 0]], dtype=float)


def invented_job(core=lambda name: import_module(f"mgk_core.{name}")):
    """It counts its runs in a file, and draws a square with a hole beside a whole one, and a row with no shape."""
    jobs, request, layers = core("jobs.job"), core("jobs.request"), core("common.layers")
    Parameter, Kind, Column = request.Parameter, request.Kind, layers.Column

    def run(given, monitor):
        runs = json.loads(given["EARLIER"].content)["runs"] + 1 if given["EARLIER"] else 1
        shapes = layers.Drawn(layers.Shape.POLYGON, [[[square(0, 4), square(1, 1) + [0, 1]], [square(5, 1)]], None])
        tables = {
            "OUTPUT": layers.Table("Rings", [Column("minutes", float, [4.0, 8.0], "Minutes")], shapes),
            "AREAS": layers.Table("Areas", [Column("site_id", str, ["it's", "B"], "Station")], shapes),
        }
        return jobs.Outcome(tables, ["Done."], {"SPREAD": given["SPREAD"]}, files={"TALLY": json.dumps({"runs": runs})})

    parameters = (
        Parameter("EARLIER", Kind.FILE, "Earlier tally", "Of another run.", suffix="json"),
        Parameter("SPREAD", Kind.NUMBER, "Spread", "Any number.", default=0.0, dialog_default=0.35),
        Parameter("DEPOTS", Kind.LAYER, "Depots", "Any layer."),
        Parameter("SIZE", Kind.FIELD, "Size", "Of each.", parent="DEPOTS"),
        Parameter("CREWS", Kind.FIELD, "Crews", "Of each.", parent="DEPOTS", proposed=("n_crews", "units")),
        Parameter("CALLS", Kind.FIELD, "Calls", "Of each.", parent="DEPOTS", proposed=("calls",), replaced_by=("ALL",)),
        Parameter("ALL", Kind.NUMBER, "All calls", "In place of each one's."),
    )
    tables = tuple(jobs.TableOutput(name, name, "Shapes.", layers.Shape.POLYGON) for name in ("OUTPUT", "AREAS"))
    files = (jobs.FileOutput("TALLY", "Tally", "How many runs there were.", "json"),)
    return jobs.Job("invented", "Invented", jobs.Group.PLAN, "Sums.", "Run it.", parameters, tables, run, files=files)
