"""Version 1 files open, whole, in every release."""

import json
import math
from pathlib import Path

import pytest
import yaml

import murarp_planner as api
from murarp_planner import Point, Separation, Target, Wind, load_plan, load_scenario, validate
from murarp_planner.formats.gis.layer import Source
from murarp_planner.formats.plan_json import plan_to_data
from murarp_planner.formats.records import keys_of
from murarp_planner.formats.scenario.zones import ZoneFile
from murarp_planner.formats.targets.earthquake import Earthquake

FROZEN = Path(__file__).parent / "version_1"
MANUAL = Path(__file__).parents[2] / "docs" / "scenario.md"
BEARINGS = ("takeoff_bearing_deg", "landing_bearing_deg")
KEYS = {  # by the key that they stand under
    "scenario": ("version", "aircraft_types", "earthquake", *keys_of(api.Scenario)),
    "fleet": ("aircraft", "enabled", *BEARINGS, *keys_of(api.Uav)),
    "airborne": ("bearing_deg", *keys_of(api.Airborne)),
    "targets": ("id", "name", "weight", "missed", *keys_of(Source), *keys_of(api.TargetOutcome)),
    "earthquake": keys_of(Earthquake),
    "wind": keys_of(Wind),
    "no_fly_zones": ("holes", *keys_of(api.NoFlyZone), *keys_of(ZoneFile)),
    "terrain": ("file", "clearance", "ceiling"),
    "separation": keys_of(Separation),
    "plan": ("version", *keys_of(api.Plan)),
    "routes": tuple(key for key in keys_of(api.Route) if key != "relaxations"),
    "waypoints": keys_of(api.Waypoint),
    "segments": keys_of(api.Segment),
    "heights": keys_of(api.Height),
    "conflicts": keys_of(api.Conflict),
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
    for path in (*FROZEN.glob("*.yaml"), *FROZEN.glob("*.json")):
        data = (json.loads if path.suffix == ".json" else yaml.safe_load)(path.read_bytes())
        used.update(used_keys("plan" if "routes" in data else "scenario", data))
    known = {(section, key) for section, keys in KEYS.items() for key in keys}
    assert known - used == set()
    assert {key for _, key in known if f"`{key}`" not in manual} == set()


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
    (target,), (zone,) = scenario.targets, scenario.no_fly_zones
    assert (target.position.x, target.position.y, target.weight) == pytest.approx((0, 1109.78, 4), abs=0.01)
    assert (target.id, zone.id, zone.clearance, len(zone.polygon)) == ("School", "Camp", 30, 3)


def test_a_scenario_in_local_metres():
    pytest.importorskip("rasterio")
    scenario = load_scenario(FROZEN / "local.json")
    school, mill = Target("01", Point(300.5, 900), 12, name="École"), Target("02", Point(-400, 700), 2, name="Mill")
    assert scenario.targets == (school, mill)
    assert scenario.fleet[1].airborne == api.Airborne(Point(20, 0), 3.14)
    assert (scenario.terrain.elevation(0, 0), scenario.terrain.clearance, scenario.terrain.ceiling) == (700, 70, 150)
    assert Point(2100, -1900) in {corner for zone in scenario.no_fly_zones for corner in zone.polygon}


@pytest.mark.parametrize(("scenario", "saved"), [("scenario.yaml", "plan.json"), ("local.json", "local_plan.json")])
def test_a_plan_opens_whole_and_is_valid_in_its_scenario(scenario, saved):
    plan = load_plan(FROZEN / saved)
    assert holds(plan_to_data(plan), json.loads((FROZEN / saved).read_bytes()))
    if scenario == "local.json":
        pytest.importorskip("rasterio")
    validate(load_scenario(FROZEN / scenario), plan)
