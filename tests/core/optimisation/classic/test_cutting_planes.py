import numpy as np
import pytest
from classic_support import Trial, context

from mgk_core.model.limits import Limits
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.classic.constraints import SiteConstraints
from mgk_core.optimisation.classic.cover import Cover
from mgk_core.optimisation.classic.cutting_planes import cutting_plane_bound


@pytest.mark.parametrize("per_station", [1, 2])
def test_no_fleet_beats_the_bound(per_station):
    for seed in range(15):
        trial = Trial(seed, per_station)
        cover = Cover(trial.instance.travel, trial.people, depth=trial.need)
        scores = [trial.people @ (trial.counts(fleet) >= trial.need) for fleet in trial.fleets()]
        if scores and cover.all_or_nothing:
            assert max(scores) <= cutting_plane_bound(cover, trial.instance.constraints, context()) < np.inf


def test_one_station_alone_earns_no_half_credit():
    """Sites 0 and 1 each reach 100 people alone, and sites 2 and 3 both reach 10. The plain relaxation gives 100."""
    far = np.inf
    travel = TravelTimes.from_dense([[1, far, far], [far, 1, far], [far, far, 1], [far, far, 1]])
    limits = SiteConstraints(Limits.plain(4, 2, 2, max_per_station=1))
    assert cutting_plane_bound(Cover(travel, np.array([100, 100, 10]), depth=2), limits, context()) == 10
