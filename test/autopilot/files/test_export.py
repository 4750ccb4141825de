"""Missions as their users meet them: written to files, and read back by MAVSDK and pymavlink."""

import json
import math
import random
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyproj
import pytest
import shapely
from pymavlink import mavwp

from murarp_planner import Airborne, GeoPoint, NoFlyZone, Point, Scenario, Separation, Target, Uav, Wind, plan
from murarp_planner.autopilot.building.missions import build_missions
from murarp_planner.autopilot.files.export import save_missions
from murarp_planner.autopilot.files.reading import read_mission
from murarp_planner.model.errors import InputError
from murarp_planner.model.terrain import Terrain

TAKEOFF, WAYPOINT, LAND, GATE, PHOTO, SPEED, DELAY = 22, 16, 21, 4501, 203, 178, 93
WITHIN_DISTANCE, LAND_START = 114, 189
CHARGED = {"climb_rate": 3, "sink_rate": 2, "takeoff_time": 10, "landing_time": 20, "corner_time": 6}
SITES = [GeoPoint(33.26, 103.92), GeoPoint(-17.0, 179.995), GeoPoint(78.2, 15.6)]


def uav(name="a", *, radius=120, endurance=1500, home=(0, 0), **settings):
    return Uav(name, Point(*home), 20, radius, endurance, 0, **settings)


def scenario_of(*fleet, targets=8, seed=0, spread=2500, **environment):
    chance = random.Random(seed)
    places = [Point(chance.uniform(-spread, spread), chance.uniform(-spread, spread)) for _ in range(targets)]
    sites = [Target(f"t{index}", place, 1 + index % 5) for index, place in enumerate(places)]
    return Scenario(fleet, sites, origin=SITES[seed % len(SITES)], **environment)


def export(scenario, folder, **options):
    result = plan(scenario, iterations=30, workers=1, time_limit=100)
    return result, save_missions(build_missions(scenario, result, **options), folder)


class Flight:
    """A .waypoints file as pymavlink reads it, in the scenario's metres."""

    def __init__(self, scenario, path):
        loader = mavwp.MAVWPLoader()
        loader.load(str(path))
        self.count = loader.count()
        self.items = loader.wpoints[path.parent.name == "ardupilot" :]
        self.commands = [item.command for item in self.items]
        project = pyproj.Proj(proj="aeqd", lat_0=scenario.origin.lat, lon_0=scenario.origin.lon, ellps="WGS84")
        self.place = lambda item: project(item.y, item.x)
        self.points = np.array([(*self.place(i), i.z) for i in self.items if i.command in (TAKEOFF, WAYPOINT, LAND)])
        self.line = shapely.LineString(self.points[:, :2])

    def photo_places(self):
        places, here, reached = [], None, []
        for index, item in enumerate(self.items):
            if item.frame == 3:
                here = self.place(item)
                reached.append(item)
            elif item.command == WITHIN_DISTANCE:
                here = self.first_within(item.param1, reached, next(i for i in self.items[index:] if i.frame == 3))
            places += [here] * (item.command == PHOTO)
        return places

    def first_within(self, distance, reached, goal):
        """Where ArduPlane, on the polyline, has both reached the last waypoint and come that near to `goal`."""
        line = shapely.LineString([self.place(item) for item in [*reached, goal]])
        along = line.length - math.dist(self.place(reached[-1]), self.place(goal))
        along -= reached[-1].param2  # its acceptance radius
        places = (line.interpolate(step).coords[0] for step in np.arange(max(0, along), line.length + 1))
        return next(place for place in places if math.dist(place, self.place(goal)) <= distance)


def flights(scenario, folder, name="a"):
    return [Flight(scenario, folder / sub / f"{name}.waypoints") for sub in (".", "ardupilot")]


def assert_sees_every_target(flight, route, within=10):
    targets = [(waypoint.x, waypoint.y) for waypoint in route.waypoints if waypoint.target]
    assert all(flight.line.distance(shapely.Point(target)) < within for target in targets)
    assert all(math.dist(*pair) < within for pair in zip(flight.photo_places(), targets, strict=True))


def random_zones(chance):
    zones = []
    for index in range(4):
        angle, clearance = chance.uniform(0, math.tau), chance.choice([0, 0, 30])
        x, y = (chance.uniform(1100, 1800) * trig(angle) for trig in (math.cos, math.sin))
        ring = [Point(x + dx, y + dy) for dx, dy in ((-300, -300), (300, -300), (0, 0), (300, 300), (-300, 300))]
        shape = {"polygon": ring} if index % 2 else {"center": Point(x, y), "radius": 350}
        zones.append(NoFlyZone(id=f"z{index}", clearance=clearance, **shape))
    return zones


def zone_distance(zone, line):
    if zone.center:
        return line.distance(shapely.Point(zone.center.x, zone.center.y)) - zone.radius
    return line.distance(shapely.Polygon([(corner.x, corner.y) for corner in zone.polygon]))


@pytest.mark.parametrize("seed", range(24))
def test_any_route_becomes_a_whole_mission_that_stays_out_of_zones(seed, tmp_path):
    chance = random.Random(seed)
    kind = chance.choice(["fixed_wing", "multirotor"])
    settings = chance.choice([{}, CHARGED]) | chance.choice([{}, {"landing": Point(-200, 150)}])
    flying = chance.random() < 0.3 and Airborne(Point(300, -200), chance.uniform(-3, 3), chance.uniform(40, 150))
    aircraft = uav(type=kind, radius=chance.choice([0, 40, 150]), airborne=flying or None, **settings)
    wind = chance.choice([None, Wind(5, chance.uniform(0, 360))])
    scenario = scenario_of(aircraft, seed=seed, wind=wind, no_fly_zones=random_zones(chance))
    result, warnings = export(scenario, tmp_path)
    assert not [warning for warning in warnings if "OVERRUN" not in warning]

    for flight in flights(scenario, tmp_path):
        assert_sees_every_target(flight, result.routes[0])
        assert flight.commands[0] == (WAYPOINT if flying else TAKEOFF)
        assert flight.commands[-2:] == [WAYPOINT, LAND]
        assert flight.points[-1] == pytest.approx((aircraft.end.x, aircraft.end.y, 0), abs=0.05)
        whole = shapely.LineString([(aircraft.start.x, aircraft.start.y), *flight.line.coords])
        assert all(zone_distance(zone, whole) > max(0, zone.clearance - 1) for zone in scenario.no_fly_zones)
        east, north, down = flight.points[-1] - flight.points[-2]
        if kind == "fixed_wing":
            assert 2 < math.degrees(math.atan2(-down, math.hypot(east, north))) <= 5
        else:
            assert math.hypot(east, north) < 0.5


def test_mavsdk_reads_the_same_mission_and_the_zones_from_the_plan_file(tmp_path, radio, add_vehicle):
    from mavsdk import ComponentType, Configuration, Mavsdk
    from mavsdk.plugins.mission_raw import MissionRaw

    scenario = scenario_of(uav(**CHARGED), no_fly_zones=random_zones(random.Random(0)))
    export(scenario, tmp_path)
    add_vehicle()
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection(radio.url.replace(":", "://", 1))
        reader = MissionRaw(sdk.first_autopilot(60))
        imported = reader.import_qgroundcontrol_mission(str(tmp_path / "a.plan"))
        from_text = reader.import_mission_planner_mission(str(tmp_path / "ardupilot" / "a.waypoints"))
    px4, ardupilot = flights(scenario, tmp_path)
    for items, flight in ((imported.mission_items, px4), (from_text.mission_items[1:], ardupilot)):
        assert [item.command for item in items] == flight.commands
        read = [(item.x / 1e7, item.y / 1e7, item.z) for item in items if item.frame != 2]
        np.testing.assert_allclose(read, [(i.x, i.y, i.z) for i in flight.items if i.frame != 2], atol=1e-5, rtol=0)
    assert sorted(item.command for item in imported.geofence_items) == [5002] * 10 + [5004] * 2
    assert [item.param1 for item in imported.geofence_items if item.command == 5004] == [350, 350]
    assert GATE in px4.commands and GATE not in ardupilot.commands
    assert not any(math.isnan(item.param4) for item in ardupilot.items)


@pytest.mark.parametrize("kind", ["fixed_wing", "multirotor"])
def test_our_own_reader_agrees_on_both_formats(tmp_path, kind):
    export(scenario_of(uav(type=kind, **CHARGED)), tmp_path)
    for folder in (tmp_path, tmp_path / "ardupilot"):
        first, second = (read_mission(folder / f"a.{suffix}") for suffix in ("plan", "waypoints"))
        assert (first.firmware, first.fixed_wing) == (second.firmware, second.fixed_wing)
        assert first.fixed_wing == (kind == "fixed_wing")
        assert all(a.matches(b) for a, b in zip(first.items, second.items, strict=True))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "first line"),
        ("QGC WPL 110\n0\t1\t3\t22\n", "line 2 has 4 columns"),
        ("QGC WPL 110\n0 1 3 22 0 0 0 0 north 8 20 1\n", "line 2: could not convert"),
        ('{"mission": {"firmwareType": 12}}', "'plannedHomePosition' is missing"),
        ('{"mission": [', "no QGroundControl plan"),
    ],
)
def test_a_broken_file_is_explained(tmp_path, text, message):
    (tmp_path / "a").write_text(text)
    with pytest.raises(InputError, match=message):
        read_mission(tmp_path / "a")


def test_a_long_mission_is_coarsened_within_the_stated_error_and_never_cut_short(tmp_path):
    from murarp_planner import sample_route

    scenario = scenario_of(uav(endurance=9000, **CHARGED), targets=40, spread=900)
    result, warnings = export(scenario, tmp_path)
    assert not warnings
    track = sample_route(result.routes[0])
    limit, errors = flights(scenario, tmp_path)[0].count - 1, []
    while "for px4" not in "".join(
        warnings := save_missions(build_missions(scenario, result, limit), tmp_path / str(limit))
    ):
        flight = Flight(scenario, tmp_path / str(limit) / "a.waypoints")
        errors.append(float(re.search(r"the (?:px4 )?mission .* up to (\d+) m beside", "\n".join(warnings))[1]))
        assert flight.count <= limit
        assert_sees_every_target(flight, result.routes[0])
        whole = shapely.LineString([(0, 0), *flight.line.coords])
        assert shapely.distance(whole, shapely.points(track.x, track.y)).max() <= errors[-1]
        limit = flight.count - 1
    assert len(errors) == 3
    assert "NO MISSION" in warnings[-1]
    assert not (tmp_path / str(limit) / "a.plan").exists()


@pytest.mark.parametrize("kind", ["fixed_wing", "multirotor"])
def test_an_overrun_is_named_with_its_amount_and_the_advised_settings_end_it(tmp_path, kind):
    scenario = scenario_of(uav(type=kind, endurance=500), targets=30)
    result, [warning] = export(scenario, tmp_path)
    over, needed = map(int, re.search(r"by about (\d+) s \((\d+) s as flown", warning).groups())
    assert over == pytest.approx(needed - 500, abs=1.5)
    assert needed > result.routes[0].duration + 20
    advised = {name: float(value) for name, value in re.findall(r"(\w+): ([\d.]+)", warning.split("usual")[1])}
    assert export(replace(scenario, fleet=[replace(scenario.fleet[0], **advised)]), tmp_path)[1] == []


def test_a_multirotor_that_must_slow_in_its_arcs_is_warned(tmp_path):
    scenario = scenario_of(uav(type="multirotor", radius=40, endurance=1500, **CHARGED), targets=3)
    needed = export(scenario, tmp_path)[0].routes[0].duration
    [warning] = export(replace(scenario, fleet=[replace(scenario.fleet[0], endurance=needed + 2)]), tmp_path)[1]
    assert "OVERRUN" in warning
    assert warning.endswith("usual values are turn_radius: 0")


@pytest.mark.parametrize("settings", [{}, CHARGED])
def test_a_plane_lands_into_the_wind_and_a_multirotor_gets_ground_speeds(tmp_path, settings):
    fleet = uav(endurance=600, **settings), uav("b", type="multirotor", radius=0, endurance=600, **settings)
    scenario = scenario_of(*fleet, targets=30, wind=Wind(6, 270))
    export(scenario, tmp_path)
    plane, copter = (flights(scenario, tmp_path, name)[0] for name in "ab")
    east, north, _ = plane.points[-1] - plane.points[-2]
    assert math.degrees(math.atan2(east, north)) % 360 == pytest.approx(270, abs=1)
    assert [(item.param1, item.param2) for item in plane.items if item.command == SPEED] == [(0, 20)]

    here, airspeeds, speed = np.zeros(2), [], None
    for item in copter.items:
        speed = item.param2 if item.command == SPEED else speed
        if item.command == WAYPOINT:
            leg, here = copter.place(item) - here, np.array(copter.place(item))
            airspeeds.append(np.hypot(*(leg / np.hypot(*leg) * speed - (6, 0))))
    assert len(airspeeds) > 3
    assert all(19 < airspeed < 20.2 for airspeed in airspeeds)


def test_a_launch_delay_comes_before_the_take_off(tmp_path):
    fleet = [uav(name, endurance=500, **CHARGED) for name in "ab"]
    scenario = scenario_of(*fleet, targets=20, separation=Separation())
    result, _ = export(scenario, tmp_path)
    late = max(result.routes, key=lambda route: route.launch_delay)
    px4, ardupilot = flights(scenario, tmp_path, late.uav)
    assert px4.commands[:2] == [DELAY, TAKEOFF]
    assert px4.items[0].param1 == pytest.approx(late.launch_delay)
    assert not {DELAY, LAND_START} & set(ardupilot.commands)  # it would skip the one, and not arm with the other
    for file in tmp_path.rglob(f"{late.uav}.*"):
        assert read_mission(file).launch_delay == pytest.approx(late.launch_delay)


@pytest.mark.parametrize("kind", ["fixed_wing", "multirotor"])
def test_heights_above_home_keep_the_clearance_over_terrain_in_few_items(tmp_path, kind):
    x, y = np.meshgrid(*[np.arange(-6000.0, 6001, 50)] * 2)
    ground = 2000 + 150 * np.sin(x / 900) * np.cos(y / 1300) * np.minimum(1, np.hypot(x, y) / 1500) ** 2
    terrain = Terrain(elevations=ground, corner=Point(-6000, -6000), spacing=50, clearance=50)
    aircraft = uav(type=kind, radius=100 * (kind == "fixed_wing"), altitude=60, endurance=2500, **CHARGED)
    scenario = scenario_of(aircraft, terrain=terrain)
    result, warnings = export(scenario, tmp_path)
    assert not warnings
    flight = flights(scenario, tmp_path)[0]
    assert_sees_every_target(flight, result.routes[0])
    assert json.loads((tmp_path / "a.plan").read_text())["mission"]["plannedHomePosition"][2] == pytest.approx(2000)
    assert flight.count < 60 + result.routes[0].length / 200
    assert np.ptp(flight.points[:, 2]) > 150
    samples = np.concatenate([np.linspace(*edge, 50) for edge in pairwise(flight.points)])
    away = samples[np.hypot(*samples[:, :2].T) > 900]
    assert (away[:, 2] + 2000 - terrain.elevation(*away[:, :2].T)).min() >= 50


@pytest.mark.parametrize("kind", ["fixed_wing", "multirotor"])
def test_targets_on_the_depot_and_on_each_other_each_get_a_photo(tmp_path, kind):
    places = [(0, 0), (800, 0), (800, 0), (800.02, 0), (801, 0)]
    targets = [Target(f"t{index}", Point(*place), 1) for index, place in enumerate(places)]
    scenario = Scenario([uav(type=kind, radius=80 * (kind == "fixed_wing"))], targets, origin=SITES[0])
    result, warnings = export(scenario, tmp_path)
    assert not warnings
    assert len(result.routes[0].visits) == 5
    for flight in flights(scenario, tmp_path):
        assert_sees_every_target(flight, result.routes[0])


def test_an_id_cannot_steer_the_path_and_local_metres_give_no_missions(tmp_path):
    scenario = scenario_of(uav("../up", **CHARGED), targets=2)
    export(replace(scenario, origin=None), tmp_path / "missions")
    assert not list(tmp_path.iterdir())
    export(scenario, tmp_path / "missions")
    assert {path.parent.name for path in tmp_path.rglob("*.plan")} == {"missions", "ardupilot"}
