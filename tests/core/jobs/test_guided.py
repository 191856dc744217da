"""What a guided study runs, and when."""

import pytest

from mgk_core.common.errors import InputError
from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.guided.questions import proposed_fields
from mgk_core.jobs.guided.runs import COMPARISON, Runs
from mgk_core.jobs.guided.saved import BY_HAND, LOCATE, ONTIME, ROSTER, GuidedStudy, LayerChoice, Option, Result

LAYER = LayerChoice("id", "name")


@pytest.fixture
def study(tmp_path):
    values = {"TIME_FIELD": "received", "UNCALIBRATED": True}
    return GuidedStudy(str(tmp_path), {"INCIDENTS": LAYER, "SITES": LAYER}, values)


def needed(study, tmp_path):
    """Gives each run empty files as its result."""
    runs, found = Runs(study), {}
    for run in runs.needed_for(COMPARISON):
        files = {name: f"{study.next_serial()}.{suffix}" for name, suffix in run.outputs.items()}
        for name in files.values():
            (tmp_path / name).touch()
        if run.option:
            run.option.layer = LAYER
        study.results[run.key], found[run.key] = Result(runs.digest(run), files, {}, []), run
    return found


def test_only_what_a_change_touches_is_run_again_and_never_the_users_own_moves(study, tmp_path):
    study.add(Option("Mine", BY_HAND))
    study.add(Option("", ONTIME, add=2))
    assert list(needed(study, tmp_path)) == ["record", "demand", "today", "option1", "sites", "option2", "comparison"]
    study.values["TITLE"] = "Another"
    assert needed(study, tmp_path) == {}
    study.values["RESPONSE_TARGET"] = 9
    assert list(needed(study, tmp_path)) == ["record", "today", "option2", "comparison"]
    (tmp_path / study.results["record"].files["REPORT"]).unlink()
    assert list(needed(study, tmp_path)) == ["record"]


@pytest.mark.parametrize(
    ("option", "name", "limits"),
    [
        (Option("", ONTIME, add=2), "2 new stations", {"ADD_STATIONS": 2, "MAX_CLOSED": 0, "KEEP_CREWS": True}),
        (
            Option("", LOCATE, move=1, growth=10),
            "Most cover, up to 1 moved, calls +10%",
            {"MAX_NEW": 1, "MAX_TRAVEL": 7},
        ),
        (Option("", ROSTER, vehicles=8, shifts=LAYER), "Roster, 8 vehicles", {"UNIT_HOURS": 1344, "SHIFTS": LAYER}),
    ],
)
def test_an_option_becomes_a_run_that_has_all_it_needs(study, tmp_path, option, name, limits):
    study.add(option)
    run, job = needed(study, tmp_path)[option.key], JOBS[option.kind]
    assert (run.title, {key: run.parameters[key] for key in limits}) == (name, limits)
    assert {each.name for each in job.parameters if each.required} <= set(run.parameters)
    assert set(run.outputs) <= {each.name for each in (*job.tables, *job.texts)}


def test_what_is_not_chosen_is_named(study, tmp_path):
    study.values["TIME_FIELD"] = None
    with pytest.raises(InputError, match="'Call time field' is not chosen"):
        needed(study, tmp_path)


def test_a_new_layer_keeps_the_choices_that_still_fit_it():
    chosen = {"TIME_FIELD": "rang", "UNIT_FIELD": "gone", "RESPONSE_FIELD": "secs"}
    found = proposed_fields("INCIDENTS", ["Received", "rang", "Unit ID", "secs", "arrived"], chosen)
    assert [found[name] for name in ("TIME_FIELD", "UNIT_FIELD", "ARRIVAL_FIELD")] == ["rang", "Unit ID", None]
