"""The first step of every job: parameters become typed options."""

from dataclasses import fields

import pytest

from mgk_core.inputs.demand import DemandOptions
from mgk_core.inputs.limits import LimitOptions
from mgk_core.inputs.sites import SiteOptions
from mgk_core.jobs.catalogue import JOBS

PARAMETERS = {parameter.name.lower() for job in JOBS.values() for parameter in job.parameters}


@pytest.mark.parametrize("kind", [DemandOptions, SiteOptions, LimitOptions])
def test_every_option_is_spelled_as_a_parameter(kind):
    assert {field.name for field in fields(kind)} - PARAMETERS <= {"needs_places", "offered"}
