import math

import numpy as np
import pytest
import shapely

from murarp_planner import (
    NoFlyZone,
    Point,
    Scenario,
    SkipReason,
    Target,
    plan,
    sample_route,
)

CUP = (1000, -900), (2500, -900), (2500, 900), (1000, 900), (1000, 600), (2200, 600), (2200, -600), (1000, -600)


def quick(uav, targets, *zones):
    return plan(Scenario([uav], targets, no_fly_zones=zones), iterations=50, workers=1)


def line_of(route):
    path = sample_route(route, max_error=0.01)
    return shapely.LineString(np.column_stack([path.x, path.y]))


@pytest.mark.parametrize("turn_radius", [0, 100])
def test_the_way_round_a_circle_is_within_a_percent_of_its_tangents(helpers, turn_radius):
    zone = NoFlyZone(id="helipad", center=Point(2000, 0), radius=500, clearance=100)
    route = helpers.fly(helpers.uav(turn_radius=turn_radius, landing=Point(5000, 0)), (4000, 0), no_fly_zones=[zone])
    tangents = 2 * math.sqrt(2000**2 - 600**2) + 2 * 600 * math.asin(600 / 2000) + 1000
    assert tangents < route.length < 1.01 * tangents
    assert line_of(route).distance(shapely.Point(2000, 0)) >= 600


@pytest.mark.parametrize("turn_radius", [0, 100])
def test_a_route_enters_a_concave_zones_pocket_and_goes_round_to_its_back(helpers, turn_radius):
    route = helpers.fly(
        helpers.uav(turn_radius=turn_radius), (1800, 0), (3000, 0), no_fly_zones=[helpers.polygon(*CUP)]
    )
    assert line_of(route).distance(shapely.Polygon(CUP)) > 0
    taut = shapely.LineString([(0, 0), (1800, 0), CUP[4], CUP[3], CUP[2], (3000, 0), CUP[2], CUP[3], (0, 0)]).length
    assert taut < route.length < 1.1 * taut


def test_overlapping_zones_are_one_wall_and_a_gap_between_zones_is_used(helpers):
    def length(edge):
        zones = [helpers.box(900, -3000, 1100, 100, id="south"), helpers.box(950, edge, 1150, 3000, id="north")]
        return helpers.fly(helpers.uav(), (2000, 0), no_fly_zones=zones).length

    assert length(200) < 4500 and length(50) > 12_000


def test_the_search_sees_the_detours_time(helpers):
    uav = helpers.uav(endurance=250, sensor_error=0)
    targets = Target("behind", Point(2000, 0), 9), Target("open", Point(-2000, 0), 1)
    assert quick(uav, targets).routes[0].visits == ("behind",)
    result = quick(uav, targets, helpers.box(900, -2000, 1100, 2000))
    assert (result.routes[0].visits, result.targets[0].skipped) == (("open",), SkipReason.NO_WAY_FOUND)


def test_a_target_that_zones_surround_is_out_of_reach(helpers):
    zones = helpers.polygon(*CUP), helpers.box(900, -900, 1100, 900, id="lid")
    assert quick(helpers.uav(), helpers.targets((1800, 0)), *zones).targets[0].skipped == SkipReason.OUT_OF_REACH
