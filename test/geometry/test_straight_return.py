import math

import numpy as np
import pytest

from murarp_planner import NoFlyZone, Point, Scenario, Target, Uav, plan, sample_route
from murarp_planner.geometry.straight_return import StraightReturn, straight_return
from murarp_planner.model.terrain import Terrain

HOME = Point(0, 0)


def flight(**environment):
    copter = Uav("a", HOME, 10, 0, 3000, 0, type="multirotor", altitude=60, climb_rate=3, sink_rate=3)
    scenario = Scenario([copter], [Target("t", Point(2000, 0))], **environment)
    route = plan(scenario, iterations=10, workers=1).routes[0]
    return route, straight_return(scenario, route, HOME)


def place_at(route, time):
    track = sample_route(route)
    return [np.interp(time, track.t, values) for values in (track.x, track.y, track.z)]


def test_an_empty_sky_has_nothing_to_cross():
    assert flight()[1] == StraightReturn()


def test_a_zone_is_crossed_from_its_shadow_as_seen_from_home():
    zones = [NoFlyZone(id="mast", center=Point(1000, 0), radius=200, clearance=100)]
    zones.append(NoFlyZone(id="aside", polygon=[Point(0, 900), Point(100, 900), Point(0, 1000)]))
    route, result = flight(no_fly_zones=zones)
    [crossing] = result.crossings
    assert result.zones == ("mast",) and not result.hits_ground
    for time in (crossing.begin, crossing.end):
        x, y, _ = place_at(route, time)
        assert abs(math.atan2(y, x)) == pytest.approx(math.asin(200 / 1000), abs=0.02)  # the tangent from home


def test_a_ridge_is_hit_from_behind_it_and_cleared_at_its_top_plus_the_clearance():
    x, _ = np.meshgrid(*[np.arange(-3000.0, 3001, 50)] * 2)
    ground = 1000 + np.maximum(0, 150 - abs(x - 1000) / 4)
    route, result = flight(terrain=Terrain(elevations=ground, corner=Point(-3000, -3000), spacing=50, clearance=50))
    [crossing] = result.crossings
    assert result.hits_ground and not result.zones
    assert result.safe_height == pytest.approx(200, abs=1)
    for time in (crossing.begin, crossing.end):
        x, _, z = place_at(route, time)
        assert x > 1000 and z == pytest.approx(150, abs=8)
