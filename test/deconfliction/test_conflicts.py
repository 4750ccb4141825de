import math
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import Airborne, GeoPoint, Point, Scenario, Separation, Target, Uav, plan
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.deconfliction.conflicts import Encounters
from murarp_planner.deconfliction.schedule import delayed
from murarp_planner.geometry.trajectory import route_at

HOME = Point(0, 0)


def uav(name, home=HOME, **settings):
    return replace(Uav(name, home, speed=20, turn_radius=60, endurance=400, sensor_error=0.1), **settings)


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
