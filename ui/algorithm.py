"""Any job of the core as a Processing algorithm."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingOutputNumber
from qgis.PyQt.QtGui import QIcon

from ..mgk_core.common.errors import Cancelled, InputError
from ..mgk_core.common.monitor import Monitor, Notice
from ..mgk_core.jobs.job import REPORT, Job, Outcome
from ..mgk_core.jobs.request import Kind, Request
from ..mgk_core.jobs.steps.report import render, require_report_libraries
from ..mgk_core.results.saving.targets import check_targets
from .destinations import Destination, destinations
from .inputs import Inputs
from .loading import present_results
from .parameters import definitions
from .resources import icon, icon_path, tr
from .write import write_results


class JobAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job
        self._finished: tuple[Outcome, dict[str, str]] | None = None

    def createInstance(self) -> JobAlgorithm:
        return JobAlgorithm(self.job)

    def name(self) -> str:
        return self.job.id

    def displayName(self) -> str:
        return tr(self.job.title)

    def group(self) -> str:
        return tr(self.job.group.value)

    def groupId(self) -> str:
        return self.job.group.name.lower()

    def icon(self) -> QIcon:
        return icon(self.groupId())

    def svgIconPath(self) -> str:
        return icon_path(self.groupId())

    def tags(self) -> list[str]:
        return [self.job.id, *tr("ambulance,fire,station,location,allocation,coverage,response").split(",")]

    def shortDescription(self) -> str:
        return tr(self.job.summary).split(". ")[0].rstrip(".") + "."

    def shortHelpString(self) -> str:
        summary, example = (html.escape(tr(text), quote=False) for text in (self.job.summary, self.job.example))
        hint = tr("Rest the pointer on an input for its help. The log lists every assumption.")
        return f"{summary}\n<b>{tr('Example')}</b>: {example}\n{hint}"

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in definitions(self.job):
            self.addParameter(definition)
        for number in self.job.numbers:
            self.addOutput(QgsProcessingOutputNumber(number.name, tr(number.label)))

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        try:
            from .dialog import JobDialog
        except ImportError:  # a QGIS that has moved its dialog's classes shows the plain one
            return None
        return JobDialog(self, parent=parent)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """The core's checks in place of Processing's, whose message gives no remedy. Layers are checked on opening."""
        inputs = Inputs(self, parameters, context)
        try:
            for parameter in self.job.parameters:
                if parameter.kind != Kind.LAYER or inputs.raw(parameter.name) is None:
                    parameter.checked(inputs.plain(parameter))
        except InputError as fault:
            return False, str(fault)
        return True, ""

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            return self._run(parameters, context, _monitor(feedback))
        except Cancelled:
            return {}
        except InputError as fault:
            raise QgsProcessingException(str(fault)) from None

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        # Styling touches map layers, which is safe only here, on the main thread.
        if self._finished is not None:
            present_results(self.job, *self._finished, context)
            self._finished = None
        return {}

    def _run(self, parameters: dict[str, Any], context: Any, monitor: Monitor) -> dict[str, Any]:
        inputs = Inputs(self, parameters, context)
        wanted = destinations(self, parameters, context)
        request = self._request(inputs, wanted, monitor)
        outcome = self.job.run(request, monitor.span(0.0, 0.9))
        texts = dict(outcome.files)
        if REPORT.name in wanted:
            texts[REPORT.name] = render(self.job, request, outcome, monitor.notices, monitor.span(0.9, 0.93))
        written = write_results(outcome, texts, wanted, monitor.span(0.93, 1.0))
        for sentence in outcome.answer:
            monitor.info(sentence)
        monitor.on_progress(1.0)
        self._finished = outcome, {name: place for name, place in written.items() if name in outcome.tables}
        return {**outcome.numbers, **written}

    def _request(self, inputs: Inputs, wanted: dict[str, Destination], monitor: Monitor) -> Request:
        if REPORT.name in wanted:
            require_report_libraries()
        sources = {each.name: source for each in self.job.parameters if (source := inputs.file_read_for(each))}
        check_targets({name: each.target for name, each in wanted.items() if each.target}, sources)
        values = {
            each.name: inputs.layer(each, monitor) if each.kind == Kind.LAYER else inputs.plain(each)
            for each in self.job.parameters
        }
        return Request(self.job.parameters, values, list(wanted))


def _monitor(feedback: Any) -> Monitor:
    def say(notice: Notice) -> None:
        (feedback.pushWarning if notice.warning else feedback.pushInfo)(notice.text)

    return Monitor(lambda fraction: feedback.setProgress(100 * fraction), say, feedback.isCanceled)
