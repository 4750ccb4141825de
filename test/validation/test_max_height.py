from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import (
    Airborne,
    InvalidPlanError,
    Point,
    Relaxation,
    RelaxationKind,
    RouteStatus,
    Scenario,
    Separation,
    Target,
    Terrain,
    Uav,
    plan,
)
from murarp_planner.validation.validate import validate_route

UAV = Uav("uav", Point(0, 0), 20, 60, 900, 0, altitude=150)
TARGETS = (Target("t", Point(2000, 0)),)


def route_of(scenario):
    return plan(scenario, iterations=20, workers=1).routes[0]


def test_over_flat_ground_the_cruise_height_and_the_layers_are_held_to_the_limit():
    fleet = [replace(UAV, id=f"u{i}", altitude=altitude, sensor_error=0.5) for i, altitude in enumerate([150, 70, 70])]
    far_apart = [Target(f"t{i}", Point(6000 * np.cos(2 * i), 6000 * np.sin(2 * i))) for i in range(3)]

    routes = plan(Scenario(fleet, far_apart, max_height=110, separation=Separation()), iterations=50).routes

    assert sorted(max(height.z for height in route.heights) for route in routes) == [70, 90, 110]


def test_a_route_above_the_limit_is_refused():
    scenario = Scenario([UAV], TARGETS)
    route = route_of(scenario)
    validate_route(replace(scenario, max_height=150), UAV, route)
    with pytest.raises(InvalidPlanError, match=r"150\.00 m above the ground, where max_height allows 149\.9 m"):
        validate_route(replace(scenario, max_height=149.9), UAV, route)


def test_one_narrow_gorge_under_a_level_route_is_found():
    elevations = np.zeros((101, 401))
    level = Terrain(elevations=elevations, corner=Point(-1000, -500), spacing=10)
    uav = replace(UAV, altitude=100)
    route = route_of(Scenario([uav], TARGETS, terrain=level))
    elevations[:, 200] = -21
    gorge = replace(level, elevations=elevations)
    with pytest.raises(InvalidPlanError, match=r"12\d\.\d\d m above the ground.* near \((999|1000)"):
        validate_route(Scenario([uav], TARGETS, terrain=gorge, max_height=120), uav, route)


def test_a_uav_that_starts_too_high_is_excused_only_while_it_comes_down():
    uav = replace(UAV, airborne=Airborne(Point(100, 0), 0, 200))
    scenario = Scenario([uav], TARGETS, max_height=120)
    route = route_of(scenario)
    assert route.relaxations == (Relaxation(RelaxationKind.HEIGHT_EXIT, limit=200),)
    with pytest.raises(InvalidPlanError, match="max_height allows 120 m"):
        validate_route(scenario, uav, replace(route, relaxations=()))

    stays_up = replace(route_of(replace(scenario, max_height=None)), relaxations=route.relaxations)
    with pytest.raises(InvalidPlanError, match=r"150\.00 m above the ground, where max_height allows 149 m"):
        validate_route(scenario, uav, stays_up)


def test_only_an_alarm_may_be_above_the_limit_throughout_and_only_by_what_it_says():
    uav = replace(UAV, airborne=Airborne(Point(900, 0), 0, 150))
    route = route_of(Scenario([uav], ()))
    scenario = Scenario([uav], (), max_height=120)

    def excused(limit, status):
        return replace(route, status=status, relaxations=(Relaxation(RelaxationKind.ABOVE_MAX_HEIGHT, limit=limit),))

    validate_route(scenario, uav, excused(150, RouteStatus.ALARM))
    with pytest.raises(InvalidPlanError, match="max_height allows 140 m"):
        validate_route(scenario, uav, excused(140, RouteStatus.ALARM))
    with pytest.raises(InvalidPlanError, match="but no alarm"):
        validate_route(scenario, uav, excused(150, RouteStatus.FLYING))


def test_only_a_uav_that_hovers_may_be_slower_than_its_airspeed_and_only_under_a_limit():
    slow = replace(UAV, turn_radius=0, type="multirotor", altitude=100)
    route = route_of(Scenario([slow], TARGETS))
    fast = replace(slow, speed=25)
    validate_route(Scenario([fast], TARGETS, max_height=120), fast, route)
    for uav, limit in ((fast, None), (replace(slow, speed=15), 120)):
        with pytest.raises(InvalidPlanError, match="off its airspeed"):
            validate_route(Scenario([uav], TARGETS, max_height=limit), uav, route)
    plane = replace(UAV, altitude=100, speed=25)
    with pytest.raises(InvalidPlanError, match="off its airspeed"):
        validate_route(
            Scenario([plane], TARGETS, max_height=120), plane, route_of(Scenario([replace(plane, speed=20)], TARGETS))
        )
