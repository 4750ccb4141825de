import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from murarp_planner import (
    Airborne,
    NoFlyZone,
    Point,
    RouteStatus,
    Scenario,
    Target,
    Uav,
    plan,
    sample_route,
)
from murarp_planner.deconfliction.rebuild import rebuild_route


def quick(uav, targets, *zones):
    return plan(Scenario([uav], targets, no_fly_zones=zones), iterations=50, workers=1)


def line_of(route):
    path = sample_route(route, max_error=0.01)
    return shapely.LineString(np.column_stack([path.x, path.y]))


@pytest.mark.parametrize(("turn_radius", "shortest"), [(0, 200), (100, 100 + 50 * math.pi)])
def test_a_uav_caught_in_a_zone_leaves_by_the_nearest_edge_and_works_on(helpers, turn_radius, shortest):
    uav = helpers.uav(turn_radius=turn_radius, airborne=Airborne(Point(2000, 800), 0.0))
    (route,) = quick(uav, helpers.targets((2000, -2000)), helpers.box(1000, -1000, 5000, 1000)).routes
    assert line_of(route).intersection(shapely.box(1000, -1000, 5000, 1000)).length == pytest.approx(shortest, rel=0.05)
    assert (route.status, route.visits) == (RouteStatus.FLYING, ("t0",))
    assert route.reason.startswith("it is inside the no-fly zone 'zone', and flies 2")


def test_a_uav_too_near_a_new_zone_to_turn_away_says_so(helpers):
    uav = helpers.uav(airborne=Airborne(Point(960, 0), 0.0))
    (route,) = quick(uav, (), helpers.box(1000, -1000, 5000, 1000)).routes
    assert route.reason.startswith("it cannot turn away from the no-fly zone 'zone'")
    assert line_of(route).bounds[2] == pytest.approx(1060, abs=0.1)


def test_the_way_out_of_a_zone_takes_no_shortcut_through_another():
    fire = NoFlyZone(id="fire", center=Point(0, 0), radius=500)
    corridor = NoFlyZone(
        id="corridor", polygon=[Point(x, y) for x, y in ((480, -900), (530, -900), (530, 900), (480, 900))]
    )
    uav = Uav("a", Point(0, -3000), 10, 0, 2000, 0, type="multirotor", airborne=Airborne(Point(400, 0), 0))
    (route,) = quick(uav, [], fire, corridor).routes
    assert [(entry.kind, entry.zone) for entry in route.relaxations] == [("zone_exit", "fire")]
    assert not line_of(route).intersects(shapely.box(480, -900, 530, 900))


def test_a_plane_that_must_enter_one_of_two_zones_keeps_out_of_the_one_that_its_route_kept_out_of():
    old = NoFlyZone(id="old", polygon=[Point(x, y) for x, y in ((-20, -60), (300, -60), (300, -15), (-20, -15))])
    new = NoFlyZone(id="new", center=Point(140, 110), radius=150)
    uav = Uav("a", Point(-3000, 0), 20, 50, 2000, 0, airborne=Airborne(Point(0, 0), 0))
    targets = [Target("t", Point(1000, 0))]
    both = Scenario([uav], targets, no_fly_zones=[old, new])
    (shortest,) = quick(uav, targets, old, new).routes
    (route,) = plan(both, iterations=50, workers=1, warm_start=quick(uav, targets, old)).routes
    assert (shortest.exit_zones, route.exit_zones) == ({"old"}, {"new"})
    assert rebuild_route(both, route, replace(uav, climb_rate=3, sink_rate=2)).exit_zones == {"new"}
