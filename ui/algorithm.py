"""Any job of the core as a Processing algorithm."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingOutputNumber
from qgis.PyQt.QtGui import QIcon

from ..mgk_core.common.errors import Cancelled, InputError
from ..mgk_core.common.monitor import Monitor, Notice
from ..mgk_core.jobs.job import Job, Outcome
from ..mgk_core.jobs.report import render, require_report_libraries
from ..mgk_core.jobs.request import Kind, Request
from .destinations import check_destinations
from .inputs import Inputs
from .loading import present_results
from .parameters import REPORT, definitions
from .resources import icon, icon_path, tr
from .write import write_tables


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
        request = self._request(Inputs(self, parameters, context), monitor)
        outcome = self.job.run(request, monitor.span(0.0, 0.9))
        wants_report = self.job.has_report and request.wants(REPORT)
        page = render(self.job, request, outcome, monitor.notices, monitor.span(0.9, 0.93)) if wants_report else None
        names = [name for name in outcome.tables if request.wants(name)]
        written = write_tables(self, parameters, context, outcome, names, monitor.span(0.93, 1.0))
        results: dict[str, Any] = {**outcome.numbers, **written}
        if page is not None:
            results[REPORT] = self.parameterAsFileOutput(parameters, REPORT, context)
            Path(results[REPORT]).write_text(page, encoding="utf-8")
        for sentence in outcome.answer:
            monitor.info(sentence)
        monitor.on_progress(1.0)
        self._finished = outcome, written
        return results

    def _request(self, inputs: Inputs, monitor: Monitor) -> Request:
        layers = [parameter.name for parameter in self.job.parameters if parameter.kind == Kind.LAYER]
        outputs = [definition.name() for definition in self.destinationParameterDefinitions()]
        wanted = {name: inputs.raw(name) for name in outputs if inputs.raw(name) is not None}
        if REPORT in wanted:
            require_report_libraries()
            wanted[REPORT] = inputs.file_output(REPORT)
        check_destinations(wanted, {name: inputs.origin(name) for name in layers})
        values = {
            parameter.name: inputs.layer(parameter.name, monitor)
            if parameter.name in layers
            else inputs.plain(parameter)
            for parameter in self.job.parameters
        }
        return Request(self.job.parameters, values, list(wanted))


def _monitor(feedback: Any) -> Monitor:
    def say(notice: Notice) -> None:
        (feedback.pushWarning if notice.warning else feedback.pushInfo)(notice.text)

    return Monitor(lambda fraction: feedback.setProgress(100 * fraction), say, feedback.isCanceled)
