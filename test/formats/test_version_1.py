"""Version 1 files open, whole, in every release."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

import murarp_planner as api
from murarp_planner import Point, Separation, Target, Wind, load_plan, load_scenario, validate
from murarp_planner.airspace import with_zones_named
from murarp_planner.formats.gis.layer import SourceFile
from murarp_planner.formats.plan_json import plan_from_data, plan_to_data
from murarp_planner.formats.records import keys_of
from murarp_planner.formats.scenario.operating_area import AreaFile
from murarp_planner.formats.scenario.zones import ZoneFile
from murarp_planner.formats.targets.earthquake import Earthquake

FROZEN = Path(__file__).parent / "version_1"
MANUAL = Path(__file__).parents[2] / "docs" / "scenario.md"
BEARINGS = ("takeoff_bearing_deg", "landing_bearing_deg")
KEYS = {  # by the key that they stand under
    "scenario": ("version", "aircraft_types", "earthquake", *keys_of(api.Scenario)),
    "fleet": ("aircraft", "enabled", *BEARINGS, *keys_of(api.Uav)),
    "airborne": ("bearing_deg", *keys_of(api.Airborne)),
    "targets": (*keys_of(api.Target), *keys_of(SourceFile), *keys_of(api.TargetOutcome)),
    "earthquake": keys_of(Earthquake),
    "wind": keys_of(Wind),
    "no_fly_zones": ("holes", *keys_of(api.NoFlyZone), *keys_of(ZoneFile)),
    "permissions": keys_of(api.Permissions),
    "operating_area": (*keys_of(api.OperatingArea), *keys_of(AreaFile)),
    "terrain": ("file", "clearance", "ceiling", "sea_level"),
    "separation": keys_of(Separation),
    "plan": ("version", *keys_of(api.Plan)),
    "routes": keys_of(api.Route),
    "relaxations": keys_of(api.Relaxation),
    "waypoints": keys_of(api.Waypoint),
    "segments": keys_of(api.Segment),
    "heights": keys_of(api.Height),
    "conflicts": keys_of(api.Conflict),
}
GROUND_CONTACT = "no way back is known to clear the terrain, and it may hit the ground"
ALARMS = {
    "blocked_runway": {"landing_heading"},
    "gale": {"wind_above_airspeed"},
    "ground_contact": {"ground_contact"},
    "hostile_name": {"endurance_overrun", "zone_exit", "unnamed_exit"},
    "landing_in_zones": {"landing_in_zone", "unnamed_landing", "zone_exit", "unnamed_exit"},
    "low_clearance": {"low_clearance"},
    "no_final": {"landing_heading", "final_approach"},
    "off_wind": {"off_wind_landing", "endurance_overrun"},
    "on_final": {"landing_heading", "final_approach"},
    "overrun": {"off_wind_landing", "endurance_overrun"},
    "short_final": {"final_approach"},
    "shut_out": {"unnamed_crossing"},
    "too_near": {"zone_exit", "unnamed_exit"},
    "way_out": {"zone_exit", "unnamed_exit"},
    "wind_margin": {"wind_margin"},
}


def used_keys(section, data):
    if isinstance(data, dict):
        for key, value in data.items():
            yield section, key
            yield from used_keys(key, value)
    elif isinstance(data, list):
        for item in data:
            yield from used_keys(section, item)


def holds(new, old):
    """Later releases may add keys, but lose and change nothing."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old)
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


def test_every_key_is_in_a_frozen_file_and_in_the_manual():
    used, manual = set(), MANUAL.read_text(encoding="utf-8")
    for path in (*FROZEN.glob("*.yaml"), *FROZEN.glob("*.json"), *FROZEN.with_name("version_2").glob("*.json")):
        data = (json.loads if path.suffix == ".json" else yaml.safe_load)(path.read_bytes())
        used.update(used_keys("plan" if "routes" in data else "scenario", data))
    known = {(section, key) for section, keys in KEYS.items() for key in keys}
    assert known - used == set()
    assert {key for _, key in known if f"`{key}`" not in manual} == set()


def test_a_scenario_with_an_airspace_file():
    (zone,) = load_scenario(FROZEN / "airspace.yaml").no_fly_zones
    assert (zone.id, zone.kinds, zone.radius, zone.top) == ("Plant", ("P",), 926, 304.8)


def test_a_scenario_with_everything_listed():
    scenario = load_scenario(FROZEN / "scenario.yaml")
    plane, copter = scenario.fleet
    assert (plane.speed, plane.turn_radius, plane.endurance) == (20, 60, 900)
    assert (plane.sensor_error, plane.reserve) == (0.1, 0.1)
    assert (plane.altitude, plane.climb_rate, plane.sink_rate, plane.turn_height) == (100, 3, 2, 25)
    assert (plane.takeoff_time, plane.landing_time, plane.takeoff_heading) == (10, 15, 0.5)
    assert (plane.end.y, math.cos(plane.landing_heading)) == pytest.approx((110.98, -1), abs=0.01)
    assert (copter.type, copter.endurance_left, copter.corner_time, copter.landing_heading) == ("multirotor", 500, 5, 1)
    assert (copter.airborne.height, copter.airborne.heading) == pytest.approx((90, math.pi / 2), abs=1e-3)
    assert copter.takeoff_heading == pytest.approx(0, abs=1e-6)
    assert [(t.id, t.name, t.missed) for t in scenario.targets[:2]] == [("s1", "学校", 1), ("s2", "", 0.5)]
    assert [(z.radius, z.clearance, len(z.polygon)) for z in scenario.no_fly_zones] == [(150, 20, 0), (None, 0, 3)]
    assert (scenario.wind, scenario.separation) == (Wind(4, 270, 1), Separation(70, 20, 4))
    assert scenario.revisit_threshold == 0.2


def test_a_scenario_that_names_files():
    scenario = load_scenario(FROZEN / "from_files.yaml")
    (target,) = scenario.targets
    (zone,) = scenario.no_fly_zones
    assert (target.position.x, target.position.y, target.weight) == pytest.approx((0, 1109.78, 4), abs=0.01)
    assert (target.id, zone.id, zone.clearance, len(zone.polygon)) == ("School", "Camp", 30, 3)


def test_a_scenario_with_the_rules_of_zones():
    scenario = api.load_scenario(FROZEN / "zone_rules.yaml")
    [zone] = scenario.no_fly_zones
    assert (zone.name, zone.kinds) == ("Old town", ("NATURE",))
    assert (zone.floor, zone.floor_datum, zone.top, zone.top_datum) == (50, "agl", 900, "amsl")
    assert scenario.permissions == api.Permissions(zones=["old town"], kinds=["CTR"])
    assert scenario.operating_area == api.OperatingArea(center=api.Point(500, 0), radius=3000)
    assert (scenario.ground_elevation, scenario.fleet[0].radio_range) == (350, 4000)
    assert api.load_scenario(FROZEN / "area_polygon.yaml").operating_area.polygon[1] == api.Point(3000, 0)
    corners = api.load_scenario(FROZEN / "area_file.yaml").operating_area.polygon
    assert max(corner.y for corner in corners) == pytest.approx(2220, abs=3)  # 0.02 degrees north of home


def test_a_scenario_in_local_metres():
    pytest.importorskip("rasterio")
    scenario = load_scenario(FROZEN / "local.json")
    school = Target("01", Point(300.5, 900), 12, name="École")
    mill = Target("02", Point(-400, 700), 2, name="Mill")
    assert scenario.targets == (school, mill)
    assert scenario.fleet[1].airborne == api.Airborne(Point(20, 0), 3.14)
    assert (scenario.terrain.elevation(0, 0), scenario.terrain.clearance, scenario.terrain.ceiling) == (700, 70, 150)
    assert Point(2100, -1900) in {corner for zone in scenario.no_fly_zones for corner in zone.polygon}


def test_a_scenario_with_a_height_limit_and_a_sea():
    pytest.importorskip("rasterio")
    scenario = load_scenario(FROZEN / "heights.yaml")
    assert (scenario.max_height, scenario.terrain.sea_level) == (110, 690)
    assert scenario.terrain.elevation([0, 9000], [0, 0]).tolist() == [700, 690]


@pytest.mark.parametrize(("scenario", "saved"), [("scenario.yaml", "plan.json"), ("local.json", "local_plan.json")])
def test_a_plan_opens_whole_and_is_valid_in_its_scenario(scenario, saved):
    plan = load_plan(FROZEN / saved)
    assert holds(plan_to_data(plan) | {"version": 1}, json.loads((FROZEN / saved).read_bytes()))
    if scenario == "local.json":
        pytest.importorskip("rasterio")
    validate(load_scenario(FROZEN / scenario), plan)


def scenario_of(alarm):
    path = FROZEN / "alarms" / f"{alarm}.scenario.json"
    if "terrain" in json.loads(path.read_bytes()):
        pytest.importorskip("rasterio")
    return load_scenario(path)


def plan_of(alarm, **changes):
    data = json.loads((FROZEN / "alarms" / f"{alarm}.plan.json").read_bytes())
    data["routes"][0].update(changes)
    return plan_from_data(data)


@pytest.mark.parametrize("alarm", ALARMS)
def test_an_alarm_opens_whole_with_the_relaxations_that_its_reason_stood_for(alarm, tmp_path):
    path = FROZEN / "alarms" / f"{alarm}.plan.json"
    plan = load_plan(path)
    assert holds(plan_to_data(plan) | {"version": 1}, json.loads(path.read_bytes()))
    assert {relaxation.kind for relaxation in plan.routes[0].relaxations} == ALARMS[alarm]
    api.save_plan(plan, tmp_path / "plan.json")
    assert load_plan(tmp_path) == plan
    validate(scenario_of(alarm), plan)


@pytest.mark.parametrize("alarm", ALARMS)
def test_the_planner_gives_the_same_relaxations_with_every_zone_named(alarm):
    scenario = scenario_of(alarm)
    old = with_zones_named(scenario, plan_of(alarm).routes[0])
    validate(scenario, replace(plan_of(alarm), routes=(old,)))
    (new,) = api.plan(scenario, iterations=20, workers=1).routes
    # Version 1 could not say that a UAV had no runway to give up.
    needless = {("landing_heading", None)} if scenario.fleet[0].landing_heading is None else set()
    assert {(r.kind, r.zone) for r in new.relaxations} == {(r.kind, r.zone) for r in old.relaxations} - needless


def test_a_zone_whose_name_is_a_sentence_does_not_excuse_a_flight_through_a_ridge():
    scenario = scenario_of("hostile_name")
    (route,) = plan_of("hostile_name").routes
    level = [{"time": 0, "distance": 0, "z": 300}, {"time": route.duration, "distance": route.length, "z": 300}]
    assert route.exit_zones == {scenario.no_fly_zones[0].id}
    with pytest.raises(api.InvalidPlanError, match="with a clearance of 50"):
        validate(scenario, plan_of("hostile_name", heights=level))


def test_a_landing_point_in_a_zone_opens_no_zone_on_the_way():
    scenario = scenario_of("landing_in_zones")
    zones = [replace(zone, radius=600) if zone.id == "between" else zone for zone in scenario.no_fly_zones]
    with pytest.raises(api.InvalidPlanError, match="zone between"):
        validate(replace(scenario, no_fly_zones=zones), plan_of("landing_in_zones"))


@pytest.mark.parametrize(
    "changes",
    [
        {"reason": "it may hit the ground"},
        {"reason": f"not that {GROUND_CONTACT}"},
        {"reason": f"{GROUND_CONTACT}; or not"},
        {"reason": f"{GROUND_CONTACT}\n"},
        {"reason": f"its landing point is inside the no-fly zone 'a; {GROUND_CONTACT}"},
        {"reason": r"its landing point is inside the no-fly zone '\N{'"},
        {"reason": "it can keep only 1e+999 m above the ground"},
        {"status": "flying"},
    ],
)
def test_a_reason_that_the_release_cannot_have_written_waives_nothing(changes):
    assert plan_of("ground_contact", **changes).routes[0].relaxations == ()


def test_the_reason_of_a_version_2_route_waives_nothing():
    data = plan_to_data(plan_of("ground_contact"))
    del data["routes"][0]["relaxations"]
    assert plan_from_data(data).routes[0].relaxations == ()


def test_a_version_2_plan_opens_whole_and_is_valid():
    path = FROZEN.with_name("version_2") / "plan.json"
    assert holds(plan_to_data(load_plan(path)) | {"version": 2}, json.loads(path.read_bytes()))
    validate(load_scenario(path.with_name("scenario.json")), load_plan(path))
