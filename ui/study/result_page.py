"""A step that runs something: its answer, its warnings, and the way to its full page."""

from __future__ import annotations

import html

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from ...mgk_core.common.errors import InputError
from ...mgk_core.jobs.guided.document import chapter
from ...mgk_core.jobs.guided.runs import COMPARISON, TODAY
from ..resources import tr
from .session import Session
from .widgets import button, plain_label


class Answer(QTextBrowser):
    def show_result(self, session: Session, key: str | None, goal: str | None, otherwise: str = "") -> None:
        result = session.study.results.get(key or "")
        try:
            sentences = chapter(session.runs, key).sentences if key and result and "REPORT" in result.files else []
        except (InputError, OSError):
            sentences = []
        parts = [f'<p style="font-size: large">{html.escape(text)}</p>' for text in sentences or [otherwise]]
        if sentences and goal and session.running is None and not session.is_current(goal):
            parts.insert(0, f"<p><b>{tr('Out of date: something has changed since this was run.')}</b></p>")
        if sentences and result and result.warnings:
            listed = "".join(f"<li>{html.escape(text)}</li>" for text in result.warnings)
            parts.append(f"<p><b>{tr('Warnings')}</b></p><ul>{listed}</ul>")
        self.setHtml("".join(parts))


def open_page(session: Session, key: str | None) -> None:
    if key and has_page(session, key):
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(session.runs.file(key, "REPORT"))))


def has_page(session: Session, key: str | None) -> bool:
    return key in session.study.results and "REPORT" in session.study.results[key or ""].files


class ResultPage(QWidget):
    def __init__(self, session: Session, goal: str, purpose: str) -> None:
        super().__init__()
        self._session, self.goal, self._answer = session, goal, Answer(objectName=goal)
        self._open = button(tr("Open its page"), f"{goal}_page", lambda: open_page(session, self._key))
        self.buttons = QHBoxLayout()
        self.buttons.addWidget(self._open)
        self.buttons.addWidget(button(tr("Run again"), f"{goal}_again", self._again))
        self.buttons.addStretch()
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(purpose))
        layout.addWidget(self._answer)
        layout.addLayout(self.buttons)

    @property
    def _key(self) -> str:
        """Without options there is nothing to compare, and today's stations stand alone."""
        return TODAY if self.goal == COMPARISON and not self._session.study.options else self.goal

    def refresh(self) -> None:
        self._answer.show_result(self._session, self._key, self.goal)
        self._open.setEnabled(has_page(self._session, self._key))

    def _again(self) -> None:
        self._session.study.outdate(self._key)
        self._session.bring_up_to_date(self.goal)
