"""Nothing is lost when the command, or Python, writes under real faults."""

import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from faults import contents, file_size_limit, other_program, query, wait_until, write_homes

from mgk_core import InputError
from support import ROOT

gpd = pytest.importorskip("geopandas")
mgk = pytest.importorskip("mgk_core.api.frames")
LAYERS = "SELECT table_name FROM gpkg_contents ORDER BY 1"


def plan(count, crs=4326):
    homes = gpd.GeoSeries.from_xy([10 + row / 1e4 for row in range(count)], [50] * count, crs=4326).to_crs(crs)
    return mgk.mclp(homes, sites=homes[:1], population=[1] * count, max_stations=1, include="lines")


@pytest.fixture(scope="module")
def small():
    return plan(3)


@pytest.fixture(scope="module")
def large():
    return plan(400)


def command(folder, output, target):
    words = ["mclp", "--demand", "homes.csv", "--sites", "site.csv", "--max-stations", "1", f"--{output}", target, "-q"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")])}
    write_homes(folder / "site.csv", 1)
    return subprocess.Popen([sys.executable, "-m", "mgk_core", *words], cwd=folder, env=environment)


@pytest.mark.parametrize("suffix", ["gpkg", "ods", "xlsx", "geojson", "shp", "fgb", "gml", "csv"])
def test_a_file_that_cannot_grow_is_an_error_and_changes_nothing(small, large, tmp_path, suffix):
    large.to_files({"assignments": tmp_path / f"size.{suffix}"})
    needed = max(path.stat().st_size for path in tmp_path.iterdir())
    paths = {"stations": tmp_path / "first.csv", "assignments": tmp_path / f"plan.{suffix}"}
    small.to_files(paths)
    before = contents(tmp_path)
    for limit in (needed // 2, needed - 20):
        with pytest.raises(InputError, match="could not be written"), file_size_limit(limit):
            large.to_files(paths)
        assert contents(tmp_path) == before


def test_two_geopackages_change_together_or_not_at_all(small, large, tmp_path):
    paths = {"stations": tmp_path / "a.gpkg", "assignments": tmp_path / "b.gpkg"}
    small.to_files(paths)
    gpd.GeoDataFrame({"notes": ["x" * 400_000]}, geometry=[None], crs=4326).to_file(paths["assignments"], layer="notes")
    limit = paths["assignments"].stat().st_size  # the drafts fit, but b.gpkg cannot take its own
    with pytest.raises(InputError, match="could not be written"), file_size_limit(limit):
        large.to_files(paths)
    assert query(paths["stations"], "SELECT population FROM stations") == [3]
    assert query(paths["assignments"], "SELECT count(*) FROM assignments") == [3]
    assert sorted(contents(tmp_path)) == ["a.gpkg", "b.gpkg"]


def test_a_replaced_table_has_its_index_and_its_own_crs(tmp_path):
    path, custom = tmp_path / "plan.gpkg", [f"+proj=tmerc +lon_0={east} +ellps=GRS80" for east in (10.25, 9.25)]
    plan(3, custom[0]).to_file(path)
    again = plan(5, custom[1])
    again.to_files({"assignments": path})
    stations, assignments = (gpd.read_file(path, layer=name) for name in ("stations", "assignments"))
    assert [*stations.to_crs(4326).geometry.x, assignments.to_crs(4326).geometry.x[0]] == pytest.approx([10, 10])
    assert len(gpd.read_file(path, layer="assignments", bbox=tuple(assignments[:2].buffer(1).total_bounds))) == 2
    assert query(path, "SELECT count(*) FROM rtree_assignments_geom") == [5]
    (header,) = query(path, "SELECT DISTINCT substr(geom, 5, 4) FROM assignments")
    assert query(path, "SELECT srs_id FROM gpkg_contents WHERE table_name = 'assignments'") == [
        int.from_bytes(header, "little")
    ]
    assignments.to_file(path, layer="assignments", mode="a")
    assert query(path, "SELECT count(*) FROM rtree_assignments_geom") == [10]
    assert query(path, "PRAGMA integrity_check") == ["ok"] and query(path, "PRAGMA foreign_key_check") == []


def test_a_geopackage_that_another_program_is_viewing_takes_the_result(small, large, tmp_path):
    path = tmp_path / "plan.gpkg"
    small.to_file(path)
    with other_program(path, "PRAGMA journal_mode = WAL; BEGIN; SELECT * FROM stations"):
        large.to_file(path)
    assert query(path, "SELECT count(*) FROM assignments") == [400]


def test_a_geopackage_that_stays_locked_is_refused_and_keeps_the_other_programs_work(small, tmp_path, monkeypatch):
    monkeypatch.setattr("mgk_core.results.saving.geopackage.WAIT_SECONDS", 0.1)
    path = tmp_path / "plan.gpkg"
    small.to_file(path)
    with other_program(path, "BEGIN; CREATE TABLE theirs AS SELECT 7"), pytest.raises(InputError, match="locked"):
        small.to_file(path)
    assert query(path, "SELECT * FROM theirs") == [7]


def test_a_kill_inside_the_transaction_leaves_the_earlier_table(small, tmp_path):
    path = tmp_path / "plan.gpkg"
    small.to_file(path)
    write_homes(tmp_path / "homes.csv", 50)
    with other_program(path, "BEGIN; SELECT * FROM stations"):  # a reader, which holds up the commit
        run = command(tmp_path, "assignments", path)
        wait_until(Path(f"{path}-journal").exists, run)
        run.kill()
        run.wait()
    assert len(gpd.read_file(path, layer="assignments")) == 3
    small.to_file(path)
    assert query(path, "PRAGMA integrity_check") == ["ok"]


def test_two_commands_at_once_each_leave_their_layer(small, tmp_path):
    path = tmp_path / "plan.gpkg"
    small.to_files({"stations": path})
    write_homes(tmp_path / "homes.csv", 50)
    with other_program(path, "BEGIN IMMEDIATE"):  # so that both have their drafts before either can go on
        runs = [command(tmp_path, output, path) for output in ("lines", "assignments")]
        wait_until(lambda: len(list(tmp_path.glob(".mgk-*/plan.gpkg"))) == 2, *runs)
    assert [run.wait() for run in runs] == [0, 0]
    assert query(path, LAYERS) == ["assignments", "lines", "stations"]


def test_a_geopackage_that_another_run_makes_at_the_last_moment_is_joined(small, tmp_path, monkeypatch):
    path, link = tmp_path / "plan.gpkg", os.link

    def after_another_run(draft, target):
        small["lines"].to_file(path, layer="lines")
        link(draft, target)

    monkeypatch.setattr(os, "link", after_another_run)
    small.to_files({"stations": path})
    assert query(path, LAYERS) == ["lines", "stations"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_a_replaced_file_keeps_its_permissions(small, tmp_path):
    path = tmp_path / "plan.csv"
    path.touch(0o640)
    small.to_files({"stations": path})
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


@pytest.mark.skipif(os.name != "nt", reason="only Windows keeps an open file from being replaced")
def test_a_file_that_is_open_on_windows_is_refused_before_anything_is_written(small, tmp_path):
    with (tmp_path / "plan.csv").open("w"), pytest.raises(InputError, match="cannot be written.*has open"):
        small.to_files({"stations": tmp_path / "plan.csv"})
