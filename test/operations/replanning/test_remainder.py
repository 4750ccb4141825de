"""The rest of a route is kept only as a route that the validator passes, and only if it is the safer one."""

import math
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import (
    Airborne,
    NoFlyZone,
    Point,
    Relaxation,
    RouteStatus,
    Scenario,
    Separation,
    SkipReason,
    Target,
    TargetOutcome,
    Terrain,
    Uav,
    Wind,
    plan,
    sample_route,
    validate,
)
from murarp_planner.operations.replanning.remainder import checked_remainder, with_safer_remainders
from murarp_planner.operations.tracking import route_parts

PLANE = Uav("u", Point(0, 0), 20, 60, 2000, 0.0, climb_rate=3, sink_rate=2, landing=Point(6000, 0))
COPTER = replace(PLANE, type="multirotor", turn_radius=0, corner_time=4)
TARGETS = (Target("a", Point(2000, 0), 1), Target("b", Point(3000, 0), 2), Target("c", Point(4000, 0), 4))


def quick(scenario):
    return plan(scenario, iterations=20, workers=1)


def ridge(height):
    rows = [[900 + (height if x == 3500 else 0) for x in range(-2000, 8000, 100)] for _ in range(41)]
    return Terrain(elevations=rows, corner=Point(-2000, -2000), spacing=100)


def cut(scenario, time, *, above=0.0, left=None):
    """Return the scenario with its UAV at that time of its route, and the rest of the route."""
    route = quick(scenario).routes[0]
    state = route_parts.state_at(route, time)
    uav = replace(scenario.fleet[0], airborne=replace(state, height=state.height + above), endurance_left=left)
    return replace(scenario, fleet=[uav]), route_parts.portion(route, time)


def kept(scenario, rest):
    """The valid plan that comes of offering `rest` in place of a way back that gives up its final approach."""
    found = quick(replace(scenario, targets=()))
    alarmed = replace(found.routes[0], status=RouteStatus.ALARM)
    alarmed = replace(alarmed, relaxations=tuple({*alarmed.relaxations, Relaxation("final_approach")}))
    outcomes = tuple(TargetOutcome(t.id, 0, 1 - t.missed, SkipReason.NOT_WORTH_IT) for t in scenario.targets)
    result = with_safer_remainders(scenario, replace(found, routes=(alarmed,), targets=outcomes), {"u": rest})
    validate(scenario, result)
    return result


@pytest.mark.parametrize("above", [-4, 0, 4])
@pytest.mark.parametrize(("uav", "time"), [(PLANE, 20), (PLANE, 120), (COPTER, 20), (COPTER, 142)])
def test_a_remainder_starts_at_the_reported_height_in_a_climb_a_cruise_or_a_corner(uav, time, above):
    scenario, rest = cut(Scenario([uav], TARGETS, terrain=ridge(100)), time, above=above)
    (route,) = kept(scenario, rest).routes
    assert (route.status, route.visits, route.segments) == (RouteStatus.FLYING, rest.visits, rest.segments)
    assert route.heights[0].z == pytest.approx(rest.heights[0].z + above)


def test_a_multirotor_that_is_high_in_its_descent_takes_longer_to_come_down():
    scenario = Scenario([COPTER], TARGETS)
    scenario, rest = cut(scenario, quick(scenario).routes[0].duration - 20, above=6)
    assert checked_remainder(scenario, scenario.fleet[0], rest).duration == pytest.approx(20 + 6 / 2)


def test_a_plane_that_is_too_high_to_land_by_the_rest_of_its_route_does_not_keep_it():
    scenario = Scenario([PLANE], TARGETS)
    time = quick(scenario).routes[0].duration - 10  # 16.8 m up, where 20 m can be lost
    for above, usable in ((3, True), (4, False)):
        later, rest = cut(scenario, time, above=above)
        assert (checked_remainder(later, later.fleet[0], rest) is not None) == usable


def test_visits_to_targets_that_are_finished_moved_or_gone_earn_nothing():
    scenario, rest = cut(Scenario([PLANE], TARGETS), 50)
    a, b, c = TARGETS
    for changed in ([a, c], [a, replace(b, missed=0), c], [a, replace(b, position=Point(3000, 5)), c]):
        result = kept(replace(scenario, targets=changed), rest)
        assert (result.routes[0].visits, result.expected_profit) == (("a", "c"), 5)


def test_a_revisit_is_dropped_with_the_target_that_made_it_a_new_pass():
    scenario = Scenario([replace(COPTER, sensor_error=0.5)], TARGETS[:2], revisit_threshold=0.4)
    scenario, rest = cut(scenario, 50)
    assert sorted(rest.visits) == ["a", "a", "b", "b"]
    name = rest.visits[0]
    alone = [target for target in TARGETS if target.id == name]
    assert kept(replace(scenario, targets=alone), rest).routes[0].visits == (name,)


def test_a_target_that_another_uav_will_finish_is_not_claimed():
    scenario, rest = cut(Scenario([PLANE], TARGETS), 50)
    other = quick(Scenario([replace(PLANE, id="v")], TARGETS[:1])).routes
    both = replace(scenario, fleet=[*scenario.fleet, replace(PLANE, id="v")])
    assert checked_remainder(both, scenario.fleet[0], rest, other).visits == ("b", "c")


def test_a_remainder_is_timed_in_the_new_wind():
    scenario, rest = cut(Scenario([replace(COPTER, corner_time=0, sink_rate=None)], TARGETS, wind=Wind(4, 90)), 50)
    route = checked_remainder(replace(scenario, wind=Wind(5, 90, 1)), scenario.fleet[0], rest)
    assert (route.duration, route.margin_time) == pytest.approx((rest.length / 15, rest.length * (1 / 14 - 1 / 15)))


def test_a_late_remainder_is_an_alarm_that_says_how_late_and_claims_no_visit():
    scenario, rest = cut(Scenario([replace(PLANE, reserve=0.1)], TARGETS), 100, left=380)
    (route,) = kept(scenario, rest).routes
    (overrun,) = route.relaxations
    assert (route.status, route.visits, route.segments) == (RouteStatus.ALARM, (), rest.segments)
    assert (overrun.kind, overrun.limit) == ("endurance_overrun", pytest.approx(rest.duration - 180))


def test_a_remainder_that_outlasts_the_battery_gives_way_to_a_way_back_that_does_not():
    scenario, rest = cut(Scenario([PLANE], [Target("far", Point(3000, 9000))]), 50, left=400)
    assert rest.duration > 800
    assert kept(scenario, rest).routes[0].duration < 400


def test_a_new_zone_ends_a_remainder_only_if_it_lies_on_it():
    scenario, rest = cut(Scenario([PLANE], TARGETS), 50)
    for y, status in ((900, RouteStatus.FLYING), (0, RouteStatus.ALARM)):
        zones = [NoFlyZone(id="new", center=Point(3500, y), radius=200)]
        assert kept(replace(scenario, no_fly_zones=zones), rest).routes[0].status == status


def test_a_remainder_that_is_too_low_for_the_ridge_ahead_is_not_kept():
    scenario, rest = cut(Scenario([PLANE], TARGETS, terrain=ridge(0)), 50)
    assert checked_remainder(replace(scenario, terrain=ridge(100)), scenario.fleet[0], rest) is None


@pytest.fixture
def caught():
    uav = replace(PLANE, airborne=Airborne(Point(0, 0), 0, 120))
    return Scenario([uav], TARGETS[2:], no_fly_zones=[NoFlyZone(id="z", center=Point(-100, 0), radius=500)])


def test_a_way_out_is_kept_until_the_zone_is_left(caught):
    for time, zones in ((10, {"z"}), (40, set())):
        (route,) = kept(*cut(caught, time)).routes
        assert (route.status, route.visits, route.exit_zones) == (RouteStatus.FLYING, ("c",), zones)


def test_the_old_way_out_of_a_zone_that_has_grown_along_it_is_not_kept(caught):
    scenario, rest = cut(caught, 10)
    corners = [Point(-600, -100), Point(3000, -100), Point(3000, 100), Point(-600, 100)]
    track = sample_route(kept(replace(scenario, no_fly_zones=[NoFlyZone(id="z", polygon=corners)]), rest).routes[0])
    assert track.t[(np.abs(track.y) < 100) & (track.x < 3000)].max() < 15


def test_a_remainder_that_may_hit_the_ground_is_not_preferred_to_one_that_will_not():
    scenario, rest = cut(Scenario([PLANE], TARGETS, terrain=ridge(0)), 50)
    risky = replace(rest, status=RouteStatus.ALARM, waypoints=rest.waypoints[:: len(rest.waypoints) - 1])
    risky = replace(risky, relaxations=(Relaxation("ground_contact"),))
    steep = replace(scenario, terrain=ridge(200))
    assert checked_remainder(steep, scenario.fleet[0], risky) == risky
    assert not kept(steep, risky).routes[0].relaxation("ground_contact")
    assert kept(scenario, risky).routes[0].status == RouteStatus.FLYING  # over flat ground it needs no alarm


def test_a_launch_waits_for_a_remainder_that_the_search_did_not_know():
    flying = replace(COPTER, landing=Point(0, 0), airborne=Airborne(Point(2000, 3000), -math.pi / 2, 120))
    parked = replace(COPTER, id="v", home=Point(2000, -2200), landing=Point(2000, 2500))
    scenario = Scenario([flying, parked], [Target("far", Point(2000, 2400))], separation=Separation(layers=1))
    rest = quick(Scenario([flying], [Target("old", Point(2000, 0))])).routes[0]
    found = quick(replace(scenario, fleet=[replace(flying, endurance_left=10), parked]))
    alarmed = replace(found.routes[0], relaxations=(Relaxation("final_approach"),))
    result = with_safer_remainders(scenario, replace(found, routes=(alarmed, found.routes[1])), {"u": rest})
    assert result.routes[0].segments == rest.segments
    assert (found.routes[1].launch_delay, result.conflicts) == (0, ())
    assert result.routes[1].launch_delay > 0
    validate(scenario, result)
