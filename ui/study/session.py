"""The project's study, and the Processing runs that bring it up to date in the background."""

from __future__ import annotations

import uuid
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mgk_core.common.errors import InputError
from ...mgk_core.jobs.guided.runs import TODAY, Fleets, Run, Runs
from ...mgk_core.jobs.guided.saved import BY_HAND, GuidedStudy, LayerChoice, Result
from ..resources import tr
from . import layers

ENTRY = ("mgk_planner", "study")


class _Feedback(QgsProcessingFeedback):
    """Called from the run's own thread, so it only takes notes."""

    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text)


class Session(QObject):
    changed = pyqtSignal()  # the study, or whether anything is running
    progressed = pyqtSignal(float)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study, self.is_readable = GuidedStudy(), True
        self.message = ""  # why the last thing did not happen
        self.running: Run | None = None
        self._task: Any = None
        self._in_use: tuple[Any, ...] = ()  # QGIS does not hold a task's context, feedback and layers
        QgsProject.instance().readProject.connect(self.load)
        QgsProject.instance().cleared.connect(self.load)
        self.load()

    @property
    def runs(self) -> Runs:
        return Runs(self.study, layers.stamp)

    def load(self, *_: object) -> None:
        self.cancel()
        project = QgsProject.instance()
        self.study, self.is_readable, self.message = GuidedStudy(), True, ""
        try:
            if text := project.readEntry(*ENTRY)[0]:
                self.study = GuidedStudy.from_json(text)
                self.study.folder = self.study.folder and project.readPath(self.study.folder)
        except InputError as fault:
            self.is_readable, self.message = False, str(fault)
        self.changed.emit()

    def keep(self, message: str = "") -> None:
        """Writes the study into the project, which the user then saves as usual."""
        if self.is_readable:
            self.message = message
            QgsProject.instance().writeEntry(*ENTRY, replace(self.study, folder=self._stored_folder()).to_json())
        self.changed.emit()

    def is_current(self, goal: str) -> bool:
        try:
            return next(self.runs.needed_for(goal), None) is None
        except InputError:
            return False

    def bring_up_to_date(self, goal: str, then: Callable[[], None] = lambda: None) -> None:
        if self.running is None and self.is_readable:
            self._go_on(self.runs.needed_for(goal), then)

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def _go_on(self, needed: Iterator[Run], then: Callable[[], None], done: Run | None = None) -> None:
        try:
            if done is not None:
                self._show(done)
            run = next(needed, None)
            if run is not None:
                self._start(run, lambda: self._go_on(needed, then, run))
            self.keep()
            if run is None:
                then()
        except (InputError, OSError) as fault:
            self.keep(str(fault))

    def _start(self, run: Run, then: Callable[[], None]) -> None:
        study, context, feedback = self.study, QgsProcessingContext(), _Feedback()
        context.setProject(QgsProject.instance())
        context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        digest, serial, folder = self.runs.digest(run), study.next_serial(), self._folder()
        while any(folder.glob(f"{serial:03}-*")):  # a copy of the project shares the folder
            serial = study.next_serial()
        files = {name: f"{serial:03}-{run.key}-{name.lower()}.{suffix}" for name, suffix in run.outputs.items()}
        parameters = {name: _for_processing(value) for name, value in run.parameters.items()}
        parameters.update({name: str(folder / file) for name, file in files.items()})
        algorithm = QgsApplication.processingRegistry().algorithmById(run.algorithm)
        if algorithm is None:
            raise InputError(tr("{} is not available. Switch the Processing plugin on.").format(run.algorithm))

        def finished(succeeded: bool, results: dict[str, Any]) -> None:
            self.running = self._task = None
            if study is not self.study:  # another project was opened meanwhile
                self.changed.emit()
            elif feedback.isCanceled():
                self.keep(tr("Cancelled. Earlier results are kept."))
            elif not succeeded:
                self.keep(f"{run.title}: {' '.join(dict.fromkeys(feedback.errors))}")
            else:
                numbers = {name: value for name, value in results.items() if isinstance(value, (int, float))}
                study.results[run.key] = Result(digest, files, numbers, feedback.warnings)
                then()

        feedback.progressChanged.connect(self.progressed)
        self.running, self._in_use = run, (context, feedback, parameters)
        self._task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        self._task.executed.connect(finished)
        QgsApplication.taskManager().addTask(self._task)
        self.progressed.emit(0.0)

    def _show(self, run: Run) -> None:
        if run.option is not None:
            layer = layers.show_stations(self.runs.file(run.key, next(iter(run.outputs))), run.option.name)
            run.option.layer = layers.choice_of(layer)
            if run.option.kind == BY_HAND:
                layers.ready_for_moving(layer, self.runs.file(TODAY, "STATIONS"))

    def _folder(self) -> Path:
        """Beside the project, or while that has no file, in the user's profile."""
        if not self.study.folder:
            project, own = QgsProject.instance(), f"study-{uuid.uuid4().hex[:8]}"
            beside = Path(project.absolutePath()) / f"{project.baseName()}-{own}"
            in_profile = Path(QgsApplication.qgisSettingsDirPath()) / "mgk_planner" / own
            self.study.folder = str(beside if project.absolutePath() else in_profile)
        Path(self.study.folder).mkdir(parents=True, exist_ok=True)
        return Path(self.study.folder)

    def _stored_folder(self) -> str:
        """Relative where it is beside the project, so that the two can be moved together."""
        folder, home = Path(self.study.folder), QgsProject.instance().absolutePath()
        return f"./{folder.name}" if home and self.study.folder and folder.parent == Path(home) else self.study.folder


def _for_processing(value: Any) -> Any:
    if isinstance(value, Fleets):
        return layers.scenario_layer(value)
    if isinstance(value, LayerChoice):
        return layers.layer_of(value).id()
    return str(value) if isinstance(value, Path) else value
