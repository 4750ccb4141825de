"""A trip of 4,450 m and back takes 890 s, and 100 s more up to 120 m and down. A layer adds 17 s to that."""

import math

import pytest

from murarp_planner import Airborne, Point, Scenario, Separation, SkipReason, Target, Uav, plan

FAR = 4450


def copter(name, endurance, **settings):
    return Uav(name, Point(0, 0), 10, 0, endurance, 0, type="multirotor", climb_rate=3, sink_rate=2, **settings)


def planned(fleet, targets):
    return plan(Scenario(fleet, targets, separation=Separation()), iterations=200, workers=1)


def test_a_heavy_target_that_only_the_layer_rules_out_is_flown_with_those_on_the_way():
    targets = [Target("far", Point(FAR, 0), 100), Target("on the way", Point(3000, 0)), Target("near", Point(0, 900))]
    result = planned([copter("short", 600), copter("long", 1000)], targets)
    assert result.expected_profit == 102
    assert (result.route("long").lift, result.route("long").duration) == (0, pytest.approx(990))
    assert not result.conflicts


def test_each_of_two_such_targets_gets_a_uav():
    targets = [Target("east", Point(FAR, 0), 100), Target("west", Point(-FAR, 0), 90), Target("near", Point(0, 900))]
    assert planned([copter("a", 1000), copter("b", 1000)], targets).expected_profit == 190


def test_light_targets_count_together():
    village = [Target(f"house {index}", Point(FAR, index), 1) for index in range(5)]
    result = planned([copter("short", 600), copter("long", 1000)], [*village, Target("other", Point(0, 3500), 3)])
    assert result.expected_profit == 5


def test_a_layer_is_kept_where_it_earns_more_and_no_way_is_found_only_to_what_no_height_reaches():
    targets = [Target("far", Point(FAR, 0)), Target("beyond", Point(4510, 0)), Target("heavy", Point(0, 3500), 9)]
    result = planned([copter("short", 600), copter("long", 1000)], targets)
    assert [outcome.skipped for outcome in result.targets] == [SkipReason.NOT_WORTH_IT, SkipReason.NO_WAY_FOUND, None]
    assert result.route("long").lift == 20


@pytest.mark.parametrize(("other_at", "visits"), [(Point(0, 1500), ("far",)), (Point(2500, 0), ())])
def test_a_uav_in_the_air_gives_up_its_layer_only_if_it_then_meets_nobody(other_at, visits):
    other = copter("other", 400, airborne=Airborne(other_at, math.pi, 120))
    long = copter("long", 935, airborne=Airborne(Point(200, 0), 0.0, 120))  # 870 s of flight, and 60 s down
    result = planned([other, long], [Target("far", Point(FAR, 0), 100)])
    assert result.route("long").visits == visits
    assert result.targets[0].skipped not in (SkipReason.OUT_OF_REACH, SkipReason.NO_WAY_FOUND)
    assert not result.conflicts
