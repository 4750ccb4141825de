"""Layers, launch delays, conflicts and giving way, which work together in every plan."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from murarp_planner import Airborne, GeoPoint, Point, RouteStatus, Scenario, Separation, Target, Uav, plan
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.deconfliction.conflicts import Encounters, conflicts
from murarp_planner.deconfliction.layers import assign_lifts
from murarp_planner.deconfliction.schedule import delayed, separate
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


def test_a_conflict_that_nothing_resolves_is_reported_with_its_time_and_place():
    result = quick(head_on(origin=GeoPoint(33, 104)))
    (conflict,) = result.conflicts
    assert (conflict.uav, conflict.other) == ("west", "east")
    assert (conflict.time, conflict.until) == pytest.approx((48.5, 51.5), abs=0.1)
    assert (conflict.x, conflict.y, conflict.z) == pytest.approx((-30, 0, 120), abs=2)
    assert "west and east lose separation from 48 s to 52 s, at lat 33.00000, lon 103.99966" in result.warnings[0]


def test_a_conflict_that_has_already_begun_is_reported_from_time_zero():
    fleet = [uav(str(y), airborne=Airborne(Point(-900, y), 0.0)) for y in (0, 20)]
    result = quick(Scenario(fleet, (), separation=Separation(layers=1)))
    assert result.conflicts[0].time == 0
    assert "from 0 s to 45 s, at x -900, y 0," in result.warnings[0]


@pytest.mark.parametrize("seed", range(6))
def test_the_forbidden_shifts_are_those_that_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    targets = [Target(str(i), Point(*rng.uniform(-300, 300, 2))) for i in range(6)]
    fleet = [uav(str(k), speed=rng.uniform(10, 30), climb_rate=4, sink_rate=3, corner_time=2 * k) for k in range(2)]
    airspace = Airspace(Scenario(fleet, targets))
    one, two = (airspace.route(k, rng.permutation(6)[:4], rng.uniform(0, 6, 6)) for k in range(2))
    encounters = Encounters(Separation(), fleet, (one, two))
    verdicts = set()
    for shift in rng.uniform(0, 1.2 * one.duration, 40):
        forbidden = bool(((encounters.min_shift <= shift) & (shift <= encounters.max_shift)).any())
        distance = nearest(one, delayed(two, shift))
        assert distance < 67 if forbidden else distance >= 60
        verdicts.add(forbidden)
    assert verdicts == {True, False}


def test_uavs_in_the_air_give_up_the_cheaper_visit_to_stay_apart():
    scenario = head_on((Target("dear", Point(0, 500), 9), Target("cheap", Point(0, 510), 1)))
    airspace = Airspace(scenario)
    routes = [airspace.route(0, [0], [0, 0, 0]), airspace.route(1, [1], [0, 0, 0])]
    assert conflicts(scenario, routes)
    routes, remaining = separate(scenario, airspace, routes, (0, 0))
    assert ([route.visits for route in routes], remaining) == ([("dear",), ()], ())
