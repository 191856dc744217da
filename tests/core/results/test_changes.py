"""Who loses by a plan, and which crews move."""

from mgk_core.jobs.catalogue import JOBS
from support import points_at, run

# At 60 km/h a kilometre is a minute, and a drive of up to 7 is in time.
TOWN = {"POPULATION": "people", "TOTAL_CALLS": 0.001, "SPEED": 60, "SIMULATED_CALLS": 10_000, "MAX_TRAVEL": 7}


def moved(homes, to, people):
    demand = points_at(homes, people=people, ward=["Old Town", "Newlands"])
    sites, today = points_at([to], label=["Quay"]), points_at([0], label=["Central"])
    return run(JOBS["locate"], **TOWN, DEMAND=demand, DISTRICT="ward", SITES=sites, EXISTING=today).answer


def test_a_few_seconds_that_cross_the_target_count_as_a_loss():
    answer = moved([-6.9, 7.1], to=0.2, people=[300, 700])
    assert "Better off: 700 people (70.0%). Worse off: 300 people (30.0%), in Old Town." in answer
    assert "Vehicles taken away: 1 from Central. Vehicles added: 1 at Quay." in answer


def test_many_losers_come_first_and_point_to_the_other_job():
    first = moved([-6.9, 7.1], to=0.2, people=[300, 700])[0]
    assert first.startswith("This plan leaves 300 people (30.0%) worse off") and "mgk:ontime" in first


def test_a_few_losers_are_counted_but_do_not_lead():
    answer = moved([-6.9, 7.1], to=0.2, people=[10, 990])
    assert answer[0].startswith("With 1 vehicle") and "Worse off: 10 people (1.0%)" in " ".join(answer)
