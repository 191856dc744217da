"""Every job by its id, in the order that a study uses them."""

from __future__ import annotations

from . import (
    buildorder,
    calibrate,
    candidatesites,
    demandfromincidents,
    evaluate,
    locate,
    moveup,
    ontime,
    performance,
    ranksites,
    roster,
    sampledata,
    scenarios,
    serviceareas,
    sweep,
    textbook,
    travelmatrix,
)

JOBS = {
    job.id: job
    for job in (
        sampledata.JOB,
        performance.JOB,
        calibrate.JOB,
        demandfromincidents.JOB,
        candidatesites.JOB,
        travelmatrix.JOB,
        locate.JOB,
        ontime.JOB,
        roster.JOB,
        moveup.JOB,
        buildorder.JOB,
        sweep.JOB,
        evaluate.JOB,
        scenarios.JOB,
        ranksites.JOB,
        serviceareas.JOB,
        *textbook.JOBS,
        *textbook.SEVERAL_OBJECTIVES,
    )
}
