from itertools import permutations

import pytest

from murarp_planner.operations.tracking.pass_log import Observation, PassLog, Verdict

NONE, CONFIRMED, FAILED = Verdict


def tracked(uav, time):
    return lambda pass_log: pass_log.track("t", uav, time, 0.2)


def told(verdict, uav="", time=None):
    return lambda pass_log: pass_log.observe(Observation("t", verdict, uav, time), 100.0, 0.2)


@pytest.mark.parametrize(
    ("events", "passes", "missed"),
    [
        ([], 0, 1),
        ([tracked("a", 100)], 1, 0.2),
        ([tracked("a", 100), told(NONE, "a", 101)], 1, 0.2),
        ([tracked("a", 100), told(NONE, "b", 100)], 2, 0.04),
        ([tracked("a", 100), told(CONFIRMED)], 1, 0),
        ([tracked("a", 100), told(FAILED, "a", 100)], 1, 1),
        ([tracked("a", 100), told(NONE, "a", 100), told(FAILED, "a", 100)], 1, 1),
        ([tracked("a", 100), tracked("a", 130), told(FAILED, "a", 130)], 2, 0.2),
        ([tracked("a", 100), tracked("b", 110), told(CONFIRMED, "a", 100), told(FAILED, "b", 110)], 2, 0),
        ([told(NONE, "a", 100), told(NONE, "a", 100)], 1, 0.2),
        ([told(NONE, "a"), told(NONE, "a")], 2, 0.04),
        ([told(CONFIRMED, "a"), told(FAILED, "a")], 2, 0),
    ],
)
def test_each_pass_counts_once_in_whatever_order_it_is_heard_of(events, passes, missed):
    for order in permutations(events):
        pass_log = PassLog()
        for event in order:
            event(pass_log)
        assert (len(pass_log.passes.get("t", ())), pass_log.missed("t")) == (passes, pytest.approx(missed))


def test_a_verdict_on_the_same_pass_corrects_the_earlier_one():
    pass_log = PassLog()
    assert told(CONFIRMED, "a", 50)(pass_log)
    assert not told(CONFIRMED, "a", 50)(pass_log)
    assert told(FAILED, "a", 50)(pass_log)
    assert pass_log.missed("t") == 1


def test_an_old_failure_does_not_swallow_a_new_pass():
    pass_log = PassLog()
    told(FAILED, "a", 100)(pass_log)
    tracked("a", 400)(pass_log)
    assert pass_log.missed("t") == 0.2
