"""Missions under `max_height`, judged by sampling the straight lines between their items against the ground."""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pyproj
import pytest

from murarp_planner import Airborne, GeoPoint, Point, Scenario, Target, Terrain, Uav, Wind, plan
from murarp_planner.autopilot.building.agl_limits import AglLimits
from murarp_planner.autopilot.building.missions import build_missions
from murarp_planner.autopilot.building.polyline import Vertex
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.model.relaxations import RelaxationKind

TAKEOFF, WAYPOINT, LAND, SPEED = 22, 16, 21, 178
ORIGIN = GeoPoint(46.8, 9.8)
PROJECT = pyproj.Proj(proj="aeqd", lat_0=ORIGIN.lat, lon_0=ORIGIN.lon, ellps="WGS84")
PLANE = Uav("a", Point(0, 0), 20, 60, 1500, 0, altitude=85, climb_rate=3, sink_rate=2, takeoff_time=10, landing_time=20)
COPTER = replace(PLANE, type="multirotor", speed=12, turn_radius=0, corner_time=4)
TARGETS = [Target("high", Point(1000, 200), 1), Target("low", Point(650, -400), 1)]


def hillside():
    x, y = np.meshgrid(*[np.arange(-1500, 1501, 20)] * 2)
    elevations = 1500 + 0.45 * np.maximum(x - 400 + 60 * np.sin(y / 150), 0)
    return Terrain(elevations=elevations, corner=Point(-1500, -1500), spacing=20, clearance=50)


@cache
def planned(uav, wind=None):
    scenario = Scenario([uav], TARGETS, origin=ORIGIN, terrain=hillside(), max_height=120, wind=wind)
    result = plan(scenario, iterations=5, workers=1, time_limit=300)
    assert len(result.routes[0].visits) == 2
    return scenario, result


def corners(mission):
    flown_to = [item for item in mission.items if item.command in (TAKEOFF, WAYPOINT, LAND)]
    start = [(0, 0, 0)] if mission.starts_on_ground else []
    return np.array([*start, *((*PROJECT(item.lon, item.lat), item.height) for item in flown_to)])


def heights_above_ground(scenario, mission):
    x, y, z = np.vstack([np.linspace(a, b, math.ceil(math.dist(a, b)) + 1) for a, b in pairwise(corners(mission))]).T
    return z + 1500 - scenario.terrain.elevation(x, y)


@pytest.mark.parametrize(("uav", "wind"), [(PLANE, Wind(3, 200)), (COPTER, None)])
def test_every_level_of_detail_stays_in_the_band_until_the_item_limit_is_named(uav, wind):
    scenario, result = planned(uav, wind)
    counts = []
    [built] = build_missions(scenario, result)
    while built.missions:
        for mission in built.missions.values():
            agl = heights_above_ground(scenario, mission)
            assert 0 <= agl.round(2).min() < agl.max() <= 120
            ends = 1000 if uav is PLANE else 90  # m, a sample each, in which it may still climb out or approach
            assert agl[ends:-ends].min() >= 50
        counts.append(min(len(mission.as_stored()) for mission in built.missions.values()))
        [built] = build_missions(scenario, result, counts[-1] - 1)
    assert "items even when coarsened" in built.problem
    assert counts[-1] < (0.55 if uav is PLANE else 1) * counts[0]


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (lambda scenario: replace(scenario, max_height=80), "would break max_height"),
        (lambda scenario: replace(scenario, terrain=with_gap(scenario.terrain)), "unknown ground"),
    ],
)
def test_a_polyline_outside_the_band_makes_no_mission(change, text):
    scenario, result = planned(COPTER)
    [built] = build_missions(change(scenario), result)
    assert not built.missions
    assert text in built.problem


def with_gap(terrain):
    elevations = terrain.elevations.copy()
    elevations[:, 100] = np.nan
    return replace(terrain, elevations=elevations)


def test_an_edge_over_a_mast_that_the_route_passes_by_is_below_the_clearance():
    scenario, result = planned(COPTER)
    [route] = result.routes
    elevations = scenario.terrain.elevations.copy()
    elevations[75, 50] += 40  # at x = -500, y = 0
    limits = AglLimits(replace(scenario, terrain=replace(scenario.terrain, elevations=elevations)), COPTER, route)
    time = route.waypoints[1].eta

    def faults(y):
        return list(limits.faults([Vertex(time, -707, y, 89), Vertex(time, -301, y, 89)]))

    assert faults(30) == []
    assert faults(0) == ["its polyline would break the clearance at 49.0 m above the ground, on its way to (-301, 0)"]


@pytest.mark.parametrize("firmware", Firmware)
def test_a_multirotors_speeds_keep_its_rates_on_slopes_and_give_the_planned_time(firmware):
    scenario, result = planned(COPTER)
    [built] = build_missions(scenario, result)
    mission = built.missions[firmware]
    edges = iter(pairwise(corners(mission)))
    speed, seconds, speeds = None, 0.0, set()
    for item in mission.items:
        if item.command == SPEED:
            speed = item.param2
        elif item.command in (TAKEOFF, WAYPOINT, LAND):
            start, end = next(edges)
            level, rise = math.dist(start[:2], end[:2]), end[2] - start[2]
            vertical = max(rise / COPTER.climb_rate, -rise / COPTER.sink_rate)
            if level > 1:
                assert vertical < 1.03 * level / speed
                speeds.add(speed)
            seconds += level / speed if level > 1 else vertical
    assert min(speeds) < 6
    assert seconds + 10 + 2 * 4 + 20 == pytest.approx(result.routes[0].duration, rel=0.02)


def test_a_px4_multirotor_stops_after_every_long_slope_at_its_full_rate_and_is_charged_for_it():
    scenario, result = planned(COPTER)
    [built] = build_missions(scenario, result)
    px4, ardupilot = (built.missions[firmware] for firmware in Firmware)
    waypoints = [item for item in px4.items if item.command == WAYPOINT]
    edges = np.diff(corners(px4), axis=0)[1:-1]
    steep = [item for item, (x, y, z) in zip(waypoints, edges, strict=True) if abs(z) > max(15, math.hypot(x, y) / 4)]
    assert len(steep) >= 2
    assert all(item.param1 > 0 for item in steep)
    assert not any(item.param1 for item in ardupilot.items if item.command == WAYPOINT)
    assert px4.flight_time > ardupilot.flight_time + 2
    tight = replace(scenario, fleet=[replace(COPTER, endurance=ardupilot.flight_time + 1)])
    assert "on PX4 the mission would OVERRUN" in build_missions(tight, result)[0].warnings[0]


@pytest.mark.parametrize("uav", [PLANE, COPTER])
def test_over_flat_ground_a_mission_cruises_at_the_limit_and_comes_down_to_it(uav):
    above = replace(uav, altitude=121.92, airborne=Airborne(Point(-1500, 0), 0, 170))
    scenario = Scenario([above], TARGETS, origin=ORIGIN, max_height=121.92)
    result = plan(scenario, iterations=5, workers=1)
    assert result.routes[0].relaxation(RelaxationKind.HEIGHT_EXIT)
    [built] = build_missions(scenario, result)
    assert len(built.missions) == 2
    for mission in built.missions.values():
        x, _, z = corners(mission).T
        assert z[0] == 170
        assert z[x > -1500 + uav.speed * 50].max() == 121.92
        assert (mission.needs.max_height, mission.needs.return_ceiling) == (121.92, 121.92)
