import math

import numpy as np
import shapely

from murarp_planner import (
    Airborne,
    Point,
    RouteStatus,
    Scenario,
    plan,
    sample_route,
)


def ridge(height, at=3000, width=300):
    return lambda x, y: 1000 + height * np.exp(-(((x - at) / width) ** 2))


def plan_over_terrain(uav, targets, terrain):
    return plan(Scenario([uav], targets, terrain=terrain), iterations=50, workers=1)


def test_a_uav_below_the_clearance_climbs_out_and_one_off_the_model_gets_an_alarm(helpers):
    terrain = helpers.terrain(ridge(0), half=3000)
    low, lost = (
        plan_over_terrain(helpers.uav(airborne=Airborne(Point(x, 0), math.pi, 20)), (), terrain).routes[0]
        for x in (2000, 4000)
    )
    assert (low.status, low.heights[0].z, low.heights[-1].z) == (RouteStatus.FLYING, 20, 120)
    assert lost.status == RouteStatus.ALARM and "it may hit the ground" in lost.reason


def plan_among_zones(uav, targets, *zones):
    return plan(Scenario([uav], targets, no_fly_zones=zones), iterations=50, workers=1)


def line_of(route):
    path = sample_route(route, max_error=0.01)
    return shapely.LineString(np.column_stack([path.x, path.y]))


def test_a_uav_whose_landing_point_a_new_zone_covers_still_comes_down_under_an_alarm(helpers):
    uav = helpers.uav(airborne=Airborne(Point(3000, 0), math.pi))
    other = helpers.box(1000, -300, 2000, 300, id="other")
    (route,) = plan_among_zones(uav, (), helpers.box(-200, -200, 200, 200), other).routes
    assert (route.status, route.reason) == (RouteStatus.ALARM, "its landing point is inside the no-fly zone 'zone'")
    assert not line_of(route).intersects(shapely.box(1000, -300, 2000, 300))


def way_home(uav, targets=(), **environment):
    return plan(Scenario([uav], targets, **environment), iterations=10, workers=1).routes[0]


def test_a_bump_just_before_the_touchdown_closes_a_runway(helpers):
    bump = helpers.terrain(lambda x, y: 900 + 4.0 * (x == -40), 4000)
    uav = helpers.uav(home=Point(-35, 0), airborne=Airborne(Point(-2000, 0), 0.0, 120), sink_rate=2, landing_heading=0)
    assert way_home(uav, terrain=bump).relaxation("landing_heading")
