from dataclasses import replace

import numpy as np
import pytest
from classic_support import context

from mgk_core.model.limits import Limits
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.classic.cover import Cover
from mgk_core.optimisation.classic.local_search import LocalSearch
from mgk_core.optimisation.classic.periods import StayOpen, summed


@pytest.mark.parametrize("required, moved_to", [([False, False, False], 2), ([True, False, False], 0)])
def test_a_station_that_stays_open_moves_in_every_phase_at_once(required, moved_to):
    """Each site reaches a village of its own. With one station in both phases, neither phase can move it alone."""
    travel = TravelTimes.from_dense(np.where(np.eye(3), 1, np.inf))
    total = summed([Cover(travel, np.array(people)) for people in ([1, 5, 4], [1, 2, 4])], [0.5, 0.5], 3)
    limits = replace(Limits.plain(3, 1, 1, max_per_station=1), required=np.array(required))
    fleet = LocalSearch([total], StayOpen([limits, limits]), context()).descend(np.tile([1, 0, 0], 2))
    assert np.flatnonzero(fleet).tolist() == [moved_to, 3 + moved_to]
