"""Missions whose routes are not the plan's, judged by flying their items along straight lines."""

import json
import math
import random
import re
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pyproj
import pytest
import shapely

from murarp_planner import (
    Airborne,
    GeoPoint,
    NoFlyZone,
    Point,
    Scenario,
    Separation,
    Target,
    Terrain,
    Uav,
    Wind,
    export_plan,
    load_plan,
    load_scenario,
    plan,
    save_plan,
)
from murarp_planner.autopilot.building.missions import build_missions
from murarp_planner.autopilot.files.reading import read_mission
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.cli.main import main
from murarp_planner.deconfliction import rebuild

TAKEOFF, WAYPOINT, LAND, PHOTO, SPEED, DELAY = 22, 16, 21, 203, 178, 93
ORIGIN = GeoPoint(33.26, 103.92)
PROJECT = pyproj.Proj(proj="aeqd", lat_0=ORIGIN.lat, lon_0=ORIGIN.lon, ellps="WGS84")
CLIMB, COPTER_SINK = 3.0, 1.5  # m/s
COPTER = {"type": "multirotor", "turn_radius": 0}


def uav(name, **settings):
    return replace(Uav(name, Point(0, 0), 20, 80, 700, 0, reserve=0.3), **settings)


def scattered(seed, count=30, spread=2500):
    chance = random.Random(seed)
    places = [Point(chance.uniform(-spread, spread), chance.uniform(-spread, spread)) for _ in range(count)]
    return [Target(f"t{index}", place, 1 + index % 5) for index, place in enumerate(places)]


def scenario_of(fleet, targets=(), **environment):
    return Scenario(fleet, targets, origin=ORIGIN, **{"separation": Separation()} | environment)


def on_earth(point):
    lon, lat = PROJECT(point.x, point.y, inverse=True)
    return {"lat": lat, "lon": lon}


def quick(scenario):
    return plan(scenario, iterations=200, workers=1)


def missions_of(built):
    assert [entry.problem for entry in built] == [""] * len(built)
    return [entry.missions[Firmware.PX4] for entry in built if entry.missions]


def fly(mission):
    """Rows of time, x, y and height, at the mission's speed, and no faster up or down than a multirotor goes."""
    places = [(*PROJECT(i.lon, i.lat), i.height) for i in mission.items if i.command in (TAKEOFF, WAYPOINT, LAND)]
    if any(item.command == TAKEOFF for item in mission.items):
        places.insert(0, (*PROJECT(mission.home[1], mission.home[0]), 0.0))
    [speed] = {item.params[1] for item in mission.items if item.command == SPEED}
    times = [sum(item.params[0] for item in mission.items if item.command == DELAY)]
    for start, end in pairwise(places):
        rise = end[2] - start[2]
        vertical = 0 if mission.fixed_wing else max(rise / CLIMB, -rise / COPTER_SINK)
        times.append(times[-1] + max(math.dist(start[:2], end[:2]) / speed, vertical))
    return np.column_stack([times, places])


def nearest(one, two):
    """The least horizontal distance while both fly within 15 m of each other's height."""
    times = np.arange(max(one[0, 0], two[0, 0]), min(one[-1, 0], two[-1, 0]), 0.05)
    east, north, up = (
        np.interp(times, one[:, 0], one[:, k]) - np.interp(times, two[:, 0], two[:, k]) for k in (1, 2, 3)
    )
    return np.hypot(east, north)[np.abs(up) < 15].min(initial=math.inf)


def nearest_of(missions):
    return min(nearest(one, two) for one, two in combinations(map(fly, missions), 2))


def photos(mission):
    return sum(item.command == PHOTO for item in mission.items)


@pytest.mark.parametrize("seed", range(20))
def test_four_planes_at_one_depot_keep_their_separation_as_flown(seed):
    scenario = scenario_of([uav(name) for name in "abcd"], scattered(seed))
    assert nearest_of(missions_of(build_missions(scenario, quick(scenario)))) >= 60


@pytest.mark.parametrize("seed", range(6))
def test_so_does_a_mixed_fleet_in_which_only_some_routes_are_rebuilt(seed):
    fleet = [
        uav("given", climb_rate=3, sink_rate=2),
        uav("no sink", climb_rate=3),
        uav("no radius", climb_rate=3, sink_rate=2, turn_radius=0),
        uav("copter", **COPTER),
        uav("aloft", airborne=Airborne(Point(900, 300), 3.0, 120), endurance_left=500),
    ]
    scenario = scenario_of(fleet, scattered(seed), separation=Separation(layers=1 + seed))
    assert nearest_of(missions_of(build_missions(scenario, quick(scenario)))) >= 60


@pytest.mark.parametrize("distance", range(100, 1600, 200))
def test_a_launch_waits_for_the_descent_of_traffic_whose_route_ends_at_cruise_height(distance):
    landing = uav("landing", airborne=Airborne(Point(distance, 0), math.pi, 120), **COPTER)
    alone = scenario_of([landing])
    coming = quick(alone)
    scenario = scenario_of([uav("a", climb_rate=3, sink_rate=1.5, altitude=60, **COPTER)], [Target("t", Point(0, 800))])
    built = build_missions(scenario, quick(scenario), traffic=[(landing, coming.routes[0])])
    assert nearest_of(missions_of(built) + missions_of(build_missions(alone, coming))) >= 60


@pytest.mark.parametrize("settings", [{}, {"sink_rate": 1.5}])
@pytest.mark.parametrize(("distance", "meets"), [(300, True), (4000, False)])
def test_a_uav_in_the_air_is_told_of_the_descent_of_traffic_whose_route_ends_at_cruise_height(
    settings, distance, meets
):
    landing = uav("landing", airborne=Airborne(Point(50, 0), math.pi, 120), **COPTER)
    alone = scenario_of([landing])
    coming = quick(alone)
    aloft = uav("a", airborne=Airborne(Point(-distance, 0), 0.0, 100), altitude=100, **COPTER, **settings)
    scenario = scenario_of([aloft])
    [built] = build_missions(scenario, quick(scenario), traffic=[(landing, coming.routes[0])])
    assert (nearest_of(missions_of([built]) + missions_of(build_missions(alone, coming))) < 60) == meets
    assert sum("a and landing lose separation" in text for text in built.warnings) == meets


def test_uavs_in_the_air_that_meet_only_as_flown_keep_their_missions_and_are_told(tmp_path):
    fleet = [uav(name, airborne=Airborne(Point(x, 0), 0.0, 120), **COPTER) for name, x in (("a", 400), ("b", -500))]
    scenario = scenario_of(fleet)
    result = quick(scenario)
    assert not result.conflicts
    built = build_missions(scenario, result)
    assert nearest_of(missions_of(built)) < 60
    assert all(any("a and b lose separation" in text for text in entry.warnings) for entry in built)
    assert sum("a and b lose separation" in text for text in export_plan(scenario, result, tmp_path)) == 1
    assert "a and b are too close" in (tmp_path / "report.html").read_text()


def test_check_tells_of_uavs_that_meet_only_as_flown(tmp_path, capsys):
    copter = {"home": on_earth(Point(0, 0)), "speed": 20, "endurance": 700, "sensor_error": 0, **COPTER}
    fleet = [
        {"id": name, **copter, "airborne": {**on_earth(Point(x, 0)), "heading": 0, "height": 120}}
        for name, x in (("a", 400), ("b", -500))
    ]
    document = {"version": 1, "separation": True, "fleet": fleet, "targets": [on_earth(Point(50_000, 0))]}
    (file := tmp_path / "scenario.json").write_text(json.dumps(document))
    save_plan(quick(load_scenario(file)), tmp_path / "plan.json")
    assert not load_plan(tmp_path).conflicts
    assert main(["check", str(file), str(tmp_path)]) == 0
    assert capsys.readouterr().err.count("a and b lose separation") == 1


def test_every_output_tells_a_crew_the_launch_time_of_its_mission(tmp_path, capsys):
    plane = {"home": on_earth(Point(0, 0)), "speed": 20, "turn_radius": 80, "endurance": 350, "sensor_error": 0}
    document = {
        "version": 1,
        "separation": True,
        "fleet": [{"id": name, **plane} for name in "abcd"],
        "targets": [{"id": target.id, **on_earth(target.position)} for target in scattered(0)],
    }
    (file := tmp_path / "scenario.json").write_text(json.dumps(document))
    out = tmp_path / "out"
    assert main(["plan", str(file), "--out", str(out), "--iterations", "200", "--workers", "1"]) == 0
    planning = capsys.readouterr()
    assert main(["check", str(file), str(out)]) == 0
    checking = capsys.readouterr()

    saved = load_plan(out)
    assert saved.routes == quick(load_scenario(file)).routes
    delays = [read_mission(out / "missions" / f"{name}.plan").launch_delay for name in "abcd"]
    assert delays != [route.launch_delay for route in saved.routes]
    assert "to keep its separation as flown, its mission launches after" in planning.err

    def seconds(text):
        times = re.findall(r"(\d+):(\d\d):(\d\d)", text) or [(0, 0, 0)]
        return sum(int(part) * unit for part, unit in zip(times[0], (3600, 60, 1), strict=True))

    for printed in (planning.out, checking.out):
        assert [seconds(row.partition("flying")[2]) for row in printed.splitlines() if "flying" in row] == delays
    sheets = re.findall(r"<dt>Launch</dt><dd>(.*?)</dd>", (out / "report.html").read_text())
    assert [seconds(sheet) for sheet in sheets] == delays
    features = [feature["properties"] for feature in json.loads((out / "plan.geojson").read_text())["features"]]
    assert [feature["launch_delay"] for feature in features if "launch_delay" in feature] == delays


def test_a_rebuilt_route_that_the_validator_refuses_becomes_no_mission(monkeypatch):
    scenario = scenario_of([uav("a")], scattered(0, 3))
    result = quick(scenario)
    real = rebuild.rebuild_route
    monkeypatch.setattr(
        rebuild,
        "rebuild_route",
        lambda environment, route, ship, *rest: real(environment, route, replace(ship, climb_rate=9)),
    )
    [built] = build_missions(scenario, result)
    assert not built.missions
    assert "not valid as flown: a: it climbs at 9 m/s of 3" in built.problem


def test_a_route_over_terrain_is_never_rebuilt_over_flat_ground():
    slope = np.tile(np.linspace(0, 500, 101), (101, 1))
    terrain = Terrain(elevations=slope, corner=Point(-5000, -5000), spacing=100)
    scenario = scenario_of([uav("a", endurance=3000, **COPTER)], [Target("t", Point(3000, 0))], terrain=terrain)
    [built] = build_missions(replace(scenario, terrain=None), quick(scenario))
    assert not built.missions
    assert "without the terrain" in built.problem


def test_a_mission_says_how_long_it_takes_as_flown():
    scenario = scenario_of([uav("a", **COPTER)], [Target("t", Point(2000, 0))])
    [mission] = missions_of(build_missions(scenario, quick(scenario)))
    take_off, corner, landing = 12, 20 / 3 + 2, 15
    assert mission.flight_time == pytest.approx(4000 / 20 + 120 / 3 + 120 / 1.5 + take_off + corner + landing)


@pytest.mark.parametrize("settings", [{}, COPTER])
def test_a_uav_in_the_air_gives_up_its_last_visits_rather_than_outlast_its_battery(settings):
    aloft = uav("a", airborne=Airborne(Point(500, 0), 0.0, 120), reserve=0, endurance_left=500, **settings)
    scenario = scenario_of([aloft], scattered(1, 60, 1500))
    result = quick(scenario)
    [built] = build_missions(scenario, result)
    [mission] = missions_of([built])
    assert fly(mission)[-1, 0] < mission.flight_time <= 500
    assert mission.flight_time > 450
    assert 0 < photos(mission) < len(result.routes[0].visits)
    assert any("to get home, its mission leaves out the last" in text for text in built.warnings)


@pytest.mark.parametrize("settings", [{}, {"sink_rate": 2}, {"sink_rate": 4}, COPTER])
@pytest.mark.parametrize("wind", [None, Wind(8, 270)])
@pytest.mark.parametrize("state", [Airborne(Point(3000, 0), 0.0, 120), Airborne(Point(300, 200), 2.0, 120)])
def test_an_empty_battery_denies_no_uav_its_way_home(settings, wind, state):
    scenario = scenario_of([uav("a", airborne=state, reserve=0, endurance_left=0, **settings)], wind=wind)
    [mission] = missions_of(build_missions(scenario, quick(scenario)))
    last = mission.items[-1]
    assert (last.command, *PROJECT(last.lon, last.lat), last.height) == pytest.approx((LAND, 0, 0, 0), abs=0.05)


@pytest.mark.parametrize(("distance", "height", "is_landing"), [(1500, -5, False), (40, -1, True), (200, 25, True)])
def test_only_a_plane_that_is_on_its_final_approach_keeps_the_mission_on_board(distance, height, is_landing):
    state = Airborne(Point(-distance, 0), 0.0, height)
    rim = np.tile(np.where(np.arange(-5000, 5001, 100) < 0, 400.0, 500.0), (101, 1))  # home is 100 m above a valley
    plane = uav("a", airborne=state, reserve=0, endurance_left=0, sink_rate=4, landing_heading=0.1)
    scenario = scenario_of([plane], terrain=Terrain(elevations=rim, corner=Point(-5000, -5000), spacing=100))
    result = quick(scenario)
    assert result.routes[0].relaxation("final_approach")
    [built] = build_missions(scenario, result)
    assert bool(built.missions) != is_landing


def test_a_way_home_that_ends_in_the_stub_of_an_arc_gets_a_glide_slope_that_autopilots_take():
    state = Airborne(Point(-2124.6, -2418.7), 2.72, 137)
    scenario = scenario_of([uav("a", airborne=state, reserve=0, endurance_left=150, turn_radius=60, sink_rate=2)])
    result = quick(scenario)
    assert result.routes[0].segments[-1].length < 3
    [mission] = missions_of(build_missions(scenario, result))
    top, touchdown = fly(mission)[-2:]
    assert math.degrees(math.atan2(top[3], math.dist(top[1:3], touchdown[1:3]))) <= 5
    assert touchdown[0] == pytest.approx(result.routes[0].duration, abs=1)


def test_a_uav_in_the_air_whose_tour_does_not_fit_the_autopilot_is_sent_home():
    scenario = scenario_of([uav("a", airborne=Airborne(Point(2500, 0), math.pi, 120))], scattered(0))
    [built] = build_missions(scenario, quick(scenario), max_items=20)
    assert photos(*missions_of([built])) == 0
    assert any("another way home, since for px4, it needs" in text for text in built.warnings)


def circle(name, x, y, radius, **settings):
    return NoFlyZone(id=name, center=Point(x, y), radius=radius, **settings)


def depth_in(zone, mission):
    return zone.radius - shapely.LineString(fly(mission)[:, 1:3]).distance(shapely.Point(zone.center.x, zone.center.y))


def test_a_reason_waives_no_zone_and_a_relaxation_only_its_own():
    aloft = uav("a", airborne=Airborne(Point(3000, 0), math.pi, 120), sink_rate=2)
    caught = scenario_of([aloft], no_fly_zones=[circle("fire", 3000, 0, 200)])
    result = quick(caught)
    assert result.routes[0].reason
    later = circle("crane", 2000, 0, 150)
    [mission] = missions_of(build_missions(replace(caught, no_fly_zones=[*caught.no_fly_zones, later]), result))
    assert depth_in(later, mission) < 0


@pytest.mark.parametrize("degrees", range(20, 160, 10))
def test_a_turn_within_one_zone_is_drawn_tightly_enough_to_miss_the_next(degrees):
    """The landing point is in a zone that covers everything. The first turn passes 10 cm from a second one."""
    aloft = uav("a", airborne=Airborne(Point(3000, 0), 0.0, 120), sink_rate=2, home=Point(0, 900))
    everywhere = circle("everywhere", 0, 0, 9000)
    east, north = math.sin(math.radians(degrees)), -math.cos(math.radians(degrees))
    crane = circle("crane", 3000 + 90.1 * east, 80 + 90.1 * north, 10)
    result = quick(scenario_of([aloft], no_fly_zones=[everywhere]))
    [built] = build_missions(scenario_of([aloft], no_fly_zones=[everywhere, crane]), result)
    assert -1 < depth_in(crane, *missions_of([built])) < 0
    assert built.route == result.routes[0]
