from collections import Counter

import pytest

from murarp_planner.solver.paper.state import TRIAL


def test_a_target_twice_in_a_row_is_kept_once(small_search, row_of_targets):
    small = small_search(row_of_targets)
    small.write(TRIAL, [0, 0, 0, 1, 1, 0])
    assert small.visits(TRIAL) == [[0, 1, 0]]


def test_two_targets_in_one_place_buy_no_revisit(small_search):
    small = small_search([(10, 0, 1), (10, 0.1, 1), (20, 0, 1)])
    small.write(TRIAL, [0, 1, 0, 1, 2, 0])
    assert small.visits(TRIAL) == [[0, 1, 2, 0]]


@pytest.mark.parametrize(("error", "passes"), [(0.0, 1), (0.01, 2), (0.1, 4)])
def test_revisits_stop_once_a_target_is_as_good_as_seen(small_search, row_of_targets, error, passes):
    small = small_search(row_of_targets, uavs=2, sensor_error=error)
    small.write(TRIAL, [0, 1] * 3, [1, 0] * 3)
    assert Counter(target for visits in small.visits(TRIAL) for target in visits) == {0: passes, 1: passes}


def test_random_visits_are_dropped_just_until_the_route_fits(small_search):
    small = small_search([(10, 0, 1), (0, 10, 1), (-10, 0, 1), (0, -10, 1)], endurance=55)
    dropped = set()
    for _ in range(40):
        small.write(TRIAL, [0, 1, 2, 3])
        (visits,) = small.visits(TRIAL)
        assert len(visits) == 3
        assert visits == sorted(visits)
        dropped |= {0, 1, 2, 3} - set(visits)
    assert dropped == {0, 1, 2, 3}


def test_a_deletion_never_leaves_a_repeat_or_a_wrong_duration(small_search, row_of_targets):
    small = small_search(row_of_targets, endurance=170, turn_radius=2)
    for _ in range(50):
        small.write(TRIAL, [0, 5, 0, 6, 0, 1, 4, 1])
        (visits,) = small.visits(TRIAL)
        assert all(first != second for first, second in zip(visits, visits[1:], strict=False))
        assert small.search.flight_time[TRIAL] == pytest.approx(small.durations(TRIAL)[0])
        assert small.search.flight_time[TRIAL] <= 170
