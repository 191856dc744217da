"""The study window: from the data to one report, a step at a time."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QIODevice, QSaveFile, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QFileDialog, QHBoxLayout, QProgressBar, QTabWidget, QVBoxLayout

from ...mgk_core.common.errors import InputError
from ...mgk_core.jobs.guided.document import study_document
from ...mgk_core.jobs.guided.questions import UNCALIBRATED
from ...mgk_core.jobs.guided.runs import COMPARISON, MODEL, RECORD
from ..resources import icon, tr
from .data_page import DataPage
from .options_page import OptionsPage
from .result_page import ResultPage
from .session import Session
from .widgets import Setting, button, plain_label


class StudyWindow(QDialog):
    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent, windowTitle=tr("MGK Planner: study"), windowIcon=icon("mgk"))
        self.session, self.steps = Session(self), QTabWidget()
        self._saved: Path | None = None
        self._add_steps()
        self._message, self._doing = plain_label(), plain_label()
        self._message.setObjectName("message")
        self._message.setStyleSheet("background: #fdf4e1; color: #1b2733; padding: 8px")
        self._message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._progress = QProgressBar()
        self._cancel = button(tr("Cancel"), "cancel", self.session.cancel)
        self._back = button(tr("Back"), "back", lambda: self.steps.setCurrentIndex(self.steps.currentIndex() - 1))
        self._next = button(tr("Next"), "next", self._go_on)
        foot, whole = QHBoxLayout(), QVBoxLayout(self)
        foot.addWidget(self._doing, 1)
        for widget in (self._progress, self._cancel, self._back, self._next):
            foot.addWidget(widget)
        whole.addWidget(self.steps, 1)
        whole.addWidget(self._message)
        whole.addLayout(foot)
        self.resize(1040, 760)
        self.session.changed.connect(self.refresh)
        self.session.progressed.connect(lambda percent: self._progress.setValue(int(percent)))
        self.steps.currentChanged.connect(self.refresh)
        QgsProject.instance().layersAdded.connect(self.refresh)
        QgsProject.instance().layersRemoved.connect(self.refresh)
        self.refresh()

    def _add_steps(self) -> None:
        session = self.session
        record = ResultPage(session, RECORD, tr("What the log shows, before any model."))
        model = ResultPage(
            session, MODEL, tr("The model is fitted on the log's earlier calls, and must then forecast the later ones.")
        )
        self._uncalibrated = Setting(UNCALIBRATED, self._set_uncalibrated)
        model.buttons.addWidget(self._uncalibrated.widget)
        report = ResultPage(session, COMPARISON, tr("Today's stations and every option, on the same calls."))
        self._open_saved = button(tr("Open the saved report"), "open_report", self._open_report)
        report.buttons.addWidget(self._open_saved)
        report.buttons.addWidget(button(tr("Save report…"), "save_report", self._ask_where_to_save))
        for page, title in (
            (DataPage(session), tr("1 Data")),
            (record, tr("2 How we did")),
            (model, tr("3 Does the model fit")),
            (OptionsPage(session), tr("4 Options")),
            (report, tr("5 Report")),
        ):
            self.steps.addTab(page, title)

    def refresh(self, *_: object) -> None:
        session, step = self.session, self.steps.currentIndex()
        is_idle = session.running is None
        self.steps.currentWidget().refresh()
        self._uncalibrated.show(session.study.values)
        for page in range(self.steps.count()):
            self.steps.widget(page).setEnabled(is_idle and session.is_readable)
        self._message.setText(session.message)
        self._message.setVisible(bool(session.message))
        saved = tr("Saved as {}").format(self._saved) if self._saved and step == self.steps.count() - 1 else ""
        self._doing.setText(f"{tr(session.running.title)}…" if session.running else saved)
        self._open_saved.setVisible(self._saved is not None)
        self._progress.setVisible(not is_idle)
        self._cancel.setVisible(not is_idle)
        self._back.setEnabled(step > 0)
        self._next.setEnabled(is_idle and session.is_readable and step < self.steps.count() - 1)

    def shut(self) -> None:
        """For when the plugin is unloaded."""
        self.session.cancel()
        self.close()
        self.deleteLater()

    def _go_on(self) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + 1)
        goal = self.steps.currentWidget().goal
        if goal and not (goal == MODEL and self.session.study.values.get(UNCALIBRATED.name)):
            self.session.bring_up_to_date(goal)

    def _set_uncalibrated(self, is_on: bool) -> None:
        self.session.study.values[UNCALIBRATED.name] = is_on
        self.session.keep()

    def _ask_where_to_save(self) -> None:
        proposed = self._saved or Path(QgsProject.instance().homePath() or Path.home()) / "study.html"
        path, _ = QFileDialog.getSaveFileName(self, tr("Save report"), str(proposed), tr("Web page (*.html)"))
        if path:
            self.session.bring_up_to_date(COMPARISON, lambda: self._save(Path(path)))

    def _save(self, path: Path) -> None:
        if path.suffix.lower() not in (".html", ".htm"):
            path = path.with_name(f"{path.name}.html")
            if path.exists():  # the file dialog has not asked about this name
                raise InputError(tr("'{}' exists. Choose it by its full name to replace it.").format(path))
        page, file = study_document(self.session.runs).encode(), QSaveFile(str(path))
        if not (file.open(QIODevice.OpenModeFlag.WriteOnly) and file.write(page) == len(page) and file.commit()):
            raise InputError(tr("'{}' cannot be written: {}.").format(path, file.errorString()))
        self._saved = path
        self.refresh()

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._saved)))
