"""The worked notebook runs, and its figures bear out its text."""

import json

import matplotlib
import pytest

from support import ROOT


def test_the_notebook_runs_the_whole_study(tmp_path, monkeypatch):
    """Slow, as it has two searches and a calibration."""
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")  # MPLBACKEND comes too late once another test has loaded Matplotlib
    cells = json.loads((ROOT / "docs" / "study.ipynb").read_text(encoding="utf-8"))["cells"]
    code, names = [cell for cell in cells if cell["cell_type"] == "code"], {}
    assert not any(cell["outputs"] for cell in code), "Clear the notebook's outputs"
    for cell in code:
        exec(compile("".join(cell["source"]), cell["id"], "exec"), names)

    record, fit, cover = (names[name].summary for name in ("record", "fit", "cover"))
    assert record["on_time_percent"] == pytest.approx(50, abs=5)
    assert names["wards"].iloc[0]["key"] == "Ashby" and names["wards"].iloc[0]["on_time"] < 5
    assert fit["model_on_time_percent"] == pytest.approx(fit["record_on_time_percent"], abs=4)
    assert cover["covered_percent"] > 95 and cover["gap_percent"] < 2
    assert [names[plan].stations["vehicles"].sum() for plan in ("cover", "timely")] == [8, 8]
    today, covering, timely = names["compared"].output.itertuples()
    assert today.on_time == pytest.approx(record["on_time_percent"], abs=3)
    assert timely.gain > max(covering.gain, 0) + timely.margin
    assert covering.worse_off > 50_000
    assert "Most calls in time" in (tmp_path / "options.html").read_text(encoding="utf-8")
