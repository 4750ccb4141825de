import pytest

from murarp_planner import Point, Scenario, SkipReason, Target, Wind, plan

WESTERLY = Wind(12, 270)


def quick(*fleet, targets, **environment):
    return plan(Scenario(fleet, targets, **environment), iterations=50, workers=1)


def test_a_leg_is_quick_downwind_and_slow_upwind(helpers):
    route = helpers.fly(helpers.uav(turn_radius=0), (3200, 0), wind=WESTERLY)
    assert [waypoint.eta for waypoint in route.waypoints] == pytest.approx([0, 3200 / 32, 3200 / 32 + 3200 / 8])


def test_turns_widen_to_what_the_downwind_turn_needs(helpers):
    route = helpers.fly(helpers.uav(), (3000, 0), wind=WESTERLY)
    assert 1 / max(abs(segment.curvature) for segment in route.segments) == pytest.approx(100 * 1.6**2)


def test_the_search_prefers_a_target_across_the_wind_to_a_dearer_one_along_it(helpers):
    uav = helpers.uav(turn_radius=0, endurance=260, sensor_error=0)
    targets = Target("along", Point(2000, 0), 9), Target("across", Point(0, 2000), 1)
    assert quick(uav, targets=targets).routes[0].visits == ("along",)
    result = quick(uav, targets=targets, wind=WESTERLY)
    assert (result.routes[0].visits, result.targets[0].skipped) == (("across",), SkipReason.OUT_OF_REACH)


def test_the_margin_is_kept_in_hand_but_not_flown(helpers):
    targets = helpers.targets((2000, 0))
    wind = Wind(0, 0, margin=4)
    (route,) = quick(helpers.uav(turn_radius=0, endurance=251), targets=targets, wind=wind).routes
    assert (route.duration, route.margin_time) == pytest.approx((200, 50))
    assert not quick(helpers.uav(turn_radius=0, endurance=205), targets=targets, wind=wind).routes[0].visits
