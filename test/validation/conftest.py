"""Plans built by plain numerical integration, so that these tests do not lean on the planner."""

import math
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import Plan, Point, Route, RouteStatus, Scenario, Target, TargetOutcome, Uav, Waypoint
from murarp_planner.model.plan import Height, Segment


def _fly(uav, steps, wind=None, heading=0.0, delay=0.0):
    """A step is (length, curvature), or the id of a target that is passed there."""
    air = complex(*wind.velocity) if wind else 0j
    place = complex(uav.start.x, uav.start.y)
    time = delay + uav.takeoff_time
    distance = 0.0
    waypoints = [Waypoint(None, place.real, place.imag, heading, delay, 0.0)]
    segments = []
    for step in steps:
        if isinstance(step, str):
            waypoints.append(Waypoint(step, place.real, place.imag, heading, time, distance))
            time += uav.corner_time
            continue
        length, curvature = step
        tracks = np.exp(1j * (heading + curvature * length * (np.arange(20_000) + 0.5) / 20_000))
        relative = air / tracks
        duration = length * np.mean(1 / (relative.real + np.sqrt(uav.speed**2 - relative.imag**2)))
        segments.append(Segment(place.real, place.imag, heading, length, curvature, time, duration))
        place = place + length * tracks.mean()
        heading = heading + curvature * length
        time = time + duration
        distance = distance + length
    time += uav.landing_time
    return Route(
        uav=uav.id,
        status=RouteStatus.FLYING,
        duration=time - delay,
        length=distance,
        launch_delay=delay,
        airspeed=uav.speed,
        wind=(air.real, air.imag),
        waypoints=(*waypoints, Waypoint(None, place.real, place.imag, heading, time, distance)),
        segments=tuple(segments),
        heights=(Height(delay, 0.0, uav.altitude), Height(time, distance, uav.altitude)),
    )


def _plan_of(scenario, *routes):
    outcomes = []
    profit = 0.0
    for target in scenario.targets:
        errors = [
            u.sensor_error for u, r in zip(scenario.fleet, routes, strict=True) for v in r.visits if v == target.id
        ]
        missed = target.missed * math.prod(errors)
        outcomes.append(TargetOutcome(target.id, len(errors), 1 - missed, None if errors else "not_worth_it"))
        profit += target.weight * (target.missed - missed)
    return Plan(expected_profit=profit, routes=routes, targets=tuple(outcomes))


@pytest.fixture
def fly():
    return _fly


@pytest.fixture
def plan_of():
    return _plan_of


@pytest.fixture
def racetrack():
    """Build a scenario and a plan: east from (0, 0) to `a`, left to `b` at (1000, 400), and round home."""

    def build(laps=1, wind=None, scenario=None, **settings):
        uav = replace(Uav("u", Point(0, 0), speed=20, turn_radius=100, endurance=5000, sensor_error=0.1), **settings)
        targets = (Target("a", Point(1000, 0), 3), Target("b", Point(1000, 400), 2), Target("c", Point(9, 900)))
        built = Scenario((uav,), targets, wind=wind, **(scenario or {}))
        turn = (200 * math.pi, 1 / 200)
        return built, _plan_of(built, _fly(uav, [(1000, 0), "a", turn, "b", (1000, 0), turn] * laps, wind))

    return build
