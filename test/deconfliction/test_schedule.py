import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from murarp_planner import Point, Scenario, Separation, Target, Uav, plan
from murarp_planner.geometry.trajectory import route_at

HOME = Point(0, 0)
RING = tuple(Target(f"t{i}", Point(2500 * math.cos(i), 2500 * math.sin(i))) for i in range(40))


def uav(name, home=HOME, **settings):
    return replace(Uav(name, home, speed=20, turn_radius=60, endurance=400, sensor_error=0.1), **settings)


def fleet_of(count, **settings):
    return tuple(uav(f"u{k}", **settings) for k in range(count))


def quick(scenario, **settings):
    return plan(scenario, iterations=200, workers=1, **settings)


def nearest(one, two, step=0.02):
    """The least horizontal distance while both fly within 15 m of each other's height, by brute force."""
    begin = max(one.launch_delay, two.launch_delay)
    end = min(one.waypoints[-1].eta, two.waypoints[-1].eta)
    a, b = (route_at(route, np.arange(begin, end, step)) for route in (one, two))
    return np.hypot(a.x - b.x, a.y - b.y)[np.abs(a.z - b.z) < 15].min(initial=math.inf)


def test_without_separation_nothing_is_lifted_or_delayed():
    result = quick(Scenario(fleet_of(3), RING))
    assert {(r.lift, r.launch_delay, r.heights[0].z) for r in result.routes} == {(0, 0, 120)}


def test_uavs_at_one_depot_get_layers_and_launch_in_turn_at_no_cost_in_profit():
    scenario = Scenario(fleet_of(3), RING)
    result = quick(replace(scenario, separation=Separation()))
    assert sorted(route.heights[0].z for route in result.routes) == [120, 140, 160]
    assert np.diff(sorted(route.launch_delay for route in result.routes)).min() >= 3  # 60 m at 20 m/s
    assert max(route.launch_delay for route in result.routes) < 60
    assert result.expected_profit == pytest.approx(quick(scenario).expected_profit)
    assert not result.conflicts


def test_launch_delays_alone_keep_a_single_layer_clear():
    result = quick(Scenario(fleet_of(6), RING, separation=Separation(layers=1)))
    assert {route.lift for route in result.routes} == {0}
    assert min(nearest(a, b) for a, b in combinations(result.routes, 2)) >= 60
