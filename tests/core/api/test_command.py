"""The `mgk` command, and with it the reading and writing of files."""

import csv
import io
import json
import os
import signal
from pathlib import Path

import pytest

from mgk_core.api.cli import main
from mgk_core.api.cli.terminal import Terminal
from mgk_core.jobs.catalogue import JOBS
from support import SHARED, needs_shared

gpd = pytest.importorskip("geopandas")
pyogrio = pytest.importorskip("pyogrio")
save = pytest.importorskip("mgk_core.api.frames.save")

# 10, 20 and 40 people at about 1, 2 and 9 km from the site.
HOMES = "name,lon,lat,people\n=1+1,10.0091,0,10\n-5,10.018,0,20\n@é,10.081,0,40\n"
LIMITS = "--population people --total-calls 0.01 --vehicles 1 --speed 60 --max-travel 5 --no-simulate"
LOCATE = f"locate --demand homes.csv --sites sites.csv {LIMITS}"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("homes.csv").write_text(HOMES, encoding="utf-8")
    Path("sites.csv").write_text("lon,lat\n10,0\n")


@pytest.fixture
def mgk(capsys):
    def run(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def covered(mgk):
    def run(line):
        status, out, err = mgk(f"{line} --json")
        assert status == 0, err
        return json.loads(out)["summary"]["covered_population"]

    return run


def homes():
    places = gpd.points_from_xy([10.009, 10.018, 10.081], [0, 0, 0])
    return gpd.GeoDataFrame({"people": [10, 20, 40]}, geometry=places, crs=4326)


def files():
    return {path.name: path.read_bytes() if path.is_file() else None for path in Path().iterdir()}


def rows(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def test_the_demo_needs_no_data_and_saves_only_when_asked(mgk):
    before = files()
    status, out, _ = mgk("demo")
    assert status == 0 and "With 8 vehicles at" in out and "Nothing was saved" in out
    assert files() == before


@pytest.mark.parametrize("command", ["demo", *JOBS])
def test_every_command_has_help_for_every_parameter(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    text = capsys.readouterr().out
    flags = [each.name.lower().replace("_", "-") for each in JOBS[command].parameters] if command in JOBS else []
    assert all(f"--{flag}" in text for flag in [*flags, "output", "json"])


def test_json_is_one_strict_object_and_the_log_goes_elsewhere(mgk):
    status, out, err = mgk(f"{LOCATE} --json -o plan.gpkg --lines plan.gpkg --report plan.html")
    result = json.loads(out, parse_constant=pytest.fail)
    assert (status, result["summary"]["covered_population"], result["summary"]["on_time_percent"]) == (0, 30, None)
    assert result["stations"][0]["vehicles"] == 1 and result["files"] == ["plan.gpkg", "plan.html"]
    assert [name for name, _ in pyogrio.list_layers("plan.gpkg")] == ["stations", "assignments", "lines"]
    assert "It covers 30 people" in Path("plan.html").read_text(encoding="utf-8")
    assert "Range:" in err and "\r" not in err
    assert mgk(f"{LOCATE} -q")[2] == ""


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.fgb", "a b.GPKG"])
def test_any_format_and_crs_is_read(name, capsys):
    homes().to_crs(3857).to_file(name, driver="GPKG" if "GPKG" in name else None)
    assert main(["locate", "--demand", name, "--sites", "sites.csv", *LIMITS.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["summary"]["covered_population"] == 30


@pytest.mark.parametrize("source", ["town.gpkg", "town.gpkg:demand", "town.gpkg:DEMAND", "town.gpkg|layername=demand"])
def test_a_layer_is_found_by_its_name_or_its_role(covered, source):
    homes().iloc[:1].to_file("town.gpkg", layer="first")
    homes().to_file("town.gpkg", layer="demand")
    assert covered(LOCATE.replace("homes.csv", source)) == 30


def test_files_as_people_save_them_give_the_clean_result(covered):
    untidy = "Homes 2024\r\n\r\n" + HOMES.replace(",", ";").replace(".", ",").replace("\n", "\r\n") + ";;;\r\n"
    Path("homes.csv").write_bytes(untidy.encode("cp1252"))
    assert covered(LOCATE) == 30
    sheet = homes().assign(lon=homes().geometry.x, lat=0).drop(columns="geometry")
    pyogrio.write_dataframe(sheet, "homes.xlsx")
    assert covered(LOCATE.replace("homes.csv", "homes.xlsx")) == 30


def test_projected_coordinates_need_their_crs(mgk, covered):
    homes().to_crs(3857).get_coordinates().assign(people=[10, 20, 40]).to_csv("homes.csv", index=False)
    assert "--crs" in mgk(LOCATE)[2]
    assert covered(f"{LOCATE} --crs EPSG:3857 -o plan.gpkg") == 30
    assert gpd.read_file("plan.gpkg", layer="stations").crs.to_epsg() == 3857


@pytest.mark.parametrize("suffix", ["csv", "shp", "geojson", "xlsx"])
def test_stations_that_were_saved_can_be_evaluated(mgk, suffix):
    assert mgk(f"{LOCATE} -o plan.{suffix}")[0] == 0
    line = f"evaluate --demand plan_assignments.{suffix} --sites plan_stations.{suffix} --total-calls 0.001 --json"
    status, out, err = mgk(f"{line} --simulated-calls 10000")
    assert status == 0, err
    assert json.loads(out)["summary"]["on_time_percent"] == pytest.approx(200 / 3, abs=2)


def test_a_saved_travel_table_feeds_a_plan(mgk, covered):
    assert mgk("travelmatrix --demand homes.csv --sites sites.csv --speed 12 -o table.csv")[0] == 0
    assert covered(f"{LOCATE} --matrix table.csv --max-travel 6") == 10


def test_formulas_stay_text_in_a_csv(mgk):
    Path("homes.csv").write_text(HOMES.replace("name", "+name"), encoding="utf-8")
    assert mgk(f"{LOCATE} --assignments out.csv")[0] == 0
    assert [row["'+name"] for row in rows("out.csv")] == ["'=1+1", "-5", "'@é"]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("--vehicles many", "Give a whole number"),
        ("--max-wait -1", "Give 0 or more"),
        ("--vehicle 2", "Unrecognized arguments: --vehicle 2"),
        ("--method fast", "Choose one of: 0 (best)"),
        ("--population nobody", "has no field 'nobody'"),
        ("--roads nowhere.gpkg:roads", "There is no file 'nowhere.gpkg' for the roads layer"),
        ("--roads broken.gpkg", "'broken.gpkg' cannot be read"),
        ("--roads two.gpkg", "has 2 layers. Name the roads layer as two.gpkg:LAYER, from: a, b"),
        ("--roads two.gpkg:c", "has no layer 'c'"),
        ("--assignments homes.csv", "inputs are never overwritten"),
        ("--assignments link.csv", "inputs are never overwritten"),
        ("--hospitals two.gpkg:a -o ./two.gpkg", "inputs are never overwritten"),
        ("--hospitals plan_stations.dbf -o plan.shp", "inputs are never overwritten"),
        ("-o missing/plan.gpkg", "cannot be written: "),
        ("--report missing/plan.html", "cannot be written: "),
        ("--report plan.pdf", "End the name with .html"),
        ("-o plan.docx", "not a format that can be written"),
        ("-o .", "is not a file"),
        ("-o broken.gpkg", "is not a GeoPackage"),
        ("-o open.gpkg", "is open in another program"),
        ("--stations a.csv --lines a.csv", "given for both stations and lines"),
    ],
)
def test_bad_input_is_one_line_before_any_search_and_changes_no_file(mgk, monkeypatch, extra, message):
    monkeypatch.setattr("mgk_core.jobs.locate.solve", pytest.fail)
    for name in ("broken.gpkg", "open.gpkg-wal", "plan_stations.dbf"):
        Path(name).write_text("not what it seems")
    os.link("homes.csv", "link.csv")
    for layer in "ab":
        homes().to_file("two.gpkg", layer=layer)
    before = files()
    status, out, err = mgk(f"{LOCATE} {extra} -q --json")
    assert (status, len(err.splitlines())) == (2, 1)
    assert message in err and message in json.loads(out)["error"]
    assert files() == before


@pytest.mark.parametrize("output", ["plan.gpkg", "plan.shp", "plan.csv"])
@pytest.mark.parametrize(("fault", "expected"), [("full disk", 2), ("stop", 130)])
def test_a_run_that_fails_while_writing_leaves_earlier_output_whole(mgk, monkeypatch, output, fault, expected):
    assert mgk(f"{LOCATE} -o {output}")[0] == 0
    before, write = files(), save._write

    def failing(content, path, name):
        write(content, path, name)
        if name == "assignments" and fault == "stop":
            signal.raise_signal(signal.SIGTERM)
        if name == "assignments":
            raise OSError("No space left on device")

    monkeypatch.setattr(save, "_write", failing)
    assert mgk(f"{LOCATE} --max-travel 20 -o {output}")[0] == expected
    assert files() == before


def test_a_geopackage_keeps_its_other_layers_and_a_shapefile_loses_its_stale_index(mgk):
    homes().to_file("plan.gpkg", layer="notes")
    Path("old.qix").write_text("index of an earlier shapefile")
    for reach in (5, 20):
        assert mgk(f"{LOCATE} --max-travel {reach} -o plan.gpkg --lines old.shp")[0] == 0
    assert len(gpd.read_file("plan.gpkg", layer="notes")) == 3
    assert gpd.read_file("plan.gpkg", layer="stations")["population"].tolist() == [70]
    assert not Path("old.qix").exists()


def test_the_progress_bar_is_for_terminals_and_names_cannot_steer_them():
    screen = io.StringIO()
    screen.isatty = lambda: True
    monitor = Terminal(screen, quiet=False).monitor()
    monitor.progress(0.5)
    monitor.warn("Layer '\x1b[2Ja\nb'")
    _, bar, wiped, warning = screen.getvalue().split("\r")
    assert bar.startswith(f"[{'#' * 15}{'-' * 15}]  50%") and wiped == " " * len(bar)
    assert warning == "Warning: Layer ' [2Ja b'\n"


@needs_shared
def test_san_francisco_from_its_csv_files_as_they_are(capsys):
    data = SHARED / "data" / "san-francisco"
    inputs = [
        f"--{role}={data / name}.csv" for role, name in (("demand",) * 2, ("sites",) * 2, ("matrix", "distances"))
    ]
    fields = "--demand-id NAME --site-id NAME --matrix-site name --matrix-demand DestinationName --matrix-cost distance"
    limits = "--population POP2000 --matrix-unit metres --max-distance 5 --max-stations 4 --json"
    assert main(["mclp", *inputs, *fields.split(), *limits.split()]) == 0
    assert json.loads(capsys.readouterr().out)["summary"]["objective"] == 875_247
