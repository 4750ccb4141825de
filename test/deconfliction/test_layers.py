import math
from dataclasses import replace

import numpy as np

from murarp_planner import Airborne, Point, RouteStatus, Scenario, Separation, Target, Uav, plan
from murarp_planner.deconfliction.layers import assign_lifts
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.terrain import Terrain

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


def head_on(targets=(), **settings):
    west = uav("west", Point(1000, 0), airborne=Airborne(Point(-1000, 0), 0.0), turn_radius=0)
    east = uav("east", Point(-1000, 0), airborne=Airborne(Point(1000, 0), math.pi), turn_radius=0)
    return Scenario((west, east), targets, separation=Separation(layers=1), **settings)


def test_a_layer_is_raised_only_for_uavs_that_could_meet_at_one_height():
    fleet = (uav("a"), uav("far", Point(9000, 0)), uav("high", altitude=135), uav("b"), uav("empty", endurance_left=0))
    assert assign_lifts(Scenario(fleet, (), separation=Separation())) == (0, 0, 0, 40, 0)


def test_the_uav_that_climbs_worst_gets_the_lowest_layer():
    fleet = (uav("quick", climb_rate=6), uav("slow", climb_rate=1))
    assert assign_lifts(Scenario(fleet, (), separation=Separation())) == (20, 0)


def test_layers_stay_under_the_ceiling_and_above_the_clearance():
    terrain = Terrain(elevations=np.zeros((2, 2)), corner=Point(-9, -9), spacing=18, clearance=100, ceiling=130)
    scenario = Scenario(fleet_of(4, altitude=50), (), separation=Separation(), terrain=terrain)
    assert sorted(assign_lifts(scenario)) == [0, 0, 20, 20]


def test_uavs_in_the_air_keep_their_layers():
    scenario = Scenario(fleet_of(3), RING, separation=Separation())
    first = quick(scenario)
    states = [route_at(route, 100.0) for route in first.routes]
    flying = [
        replace(each, airborne=Airborne(Point(at.x[0], at.y[0]), at.heading[0], at.z[0]), endurance_left=300)
        for each, at in zip(scenario.fleet, states, strict=True)
    ]
    later = replace(scenario, fleet=flying[::-1])
    assert assign_lifts(later)[::-1] == assign_lifts(later, first)[::-1] == tuple(r.lift for r in first.routes)


def test_a_nearly_empty_uav_is_not_made_to_climb():
    states = [Airborne(Point(-2000, y), 0.0, 120) for y in (0, 300)]
    fleet = [
        uav(str(k), airborne=state, endurance_left=104, landing=Point(0, 300 * k)) for k, state in enumerate(states)
    ]
    result = quick(Scenario(fleet, (), separation=Separation()))
    assert [(route.lift, route.status) for route in result.routes] == [(0, RouteStatus.FLYING)] * 2


def test_a_layer_resolves_it_where_there_is_one():
    result = quick(replace(head_on(), separation=Separation()))
    assert not result.conflicts
    assert [route.heights[0].z for route in result.routes] == [120, 120]
    assert nearest(*result.routes) >= 60
