"""A guided study's pages, in the order of its one document."""

from __future__ import annotations

from ...common.words import percent
from ...results.report.binding import Chapter, bind
from .runs import COMPARISON, MODEL, RECORD, TODAY, Runs


def chapter(runs: Runs, key: str, title: str = "", in_summary: bool = False, remark: str = "") -> Chapter:
    return Chapter(title, runs.file(key, "REPORT").read_text(encoding="utf-8"), in_summary, remark)


def study_document(runs: Runs) -> str:
    """Every run that leads to the comparison must have its result."""
    study = runs.study
    chapters = [chapter(runs, RECORD, "How we did", True)]
    if not study.values.get("UNCALIBRATED"):
        fewer = (
            f"From here on, figures are of the {percent(100 * runs.own_share())} of the log's calls that these "
            "stations' own vehicles went to, and count only those vehicles. So they differ from the record above."
        )
        chapters.append(chapter(runs, MODEL, "Does the model fit?", True, fewer * (runs.own_share() < 1)))
    if study.options:
        chapters.append(chapter(runs, COMPARISON, "The options compared", True))
    else:
        chapters.append(chapter(runs, TODAY, "Today's stations in the model", True))
    planned = [
        each for each in study.options if each.key in study.results and "REPORT" in study.results[each.key].files
    ]
    chapters += [chapter(runs, each.key, f"The plan for '{each.name}'") for each in planned]
    notes = []
    if planned:
        notes.append(
            "An option's own chapter is of the plan as it was found, before any change by hand, and on calls of its "
            "own. So its figures can differ from the comparison's, which is the one to quote."
        )
    return bind(study.values.get("TITLE") or "Standards of Cover study", chapters, notes)
