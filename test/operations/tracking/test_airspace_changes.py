"""Zones, permissions and the operating area that change in flight, and across a restart."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from murarp_planner import GeoPoint, InputError, NoFlyZone, OperatingArea, Permissions, Point
from murarp_planner.operations.errors import PlannerError
from murarp_planner.operations.inputs.area_text import area_text, read_area
from murarp_planner.operations.inputs.protections import Protections, with_all_kept
from murarp_planner.operations.settings import ControllerSettings

OVER_T4 = NoFlyZone(id="camp", center=Point(4000, 0), radius=300, kinds=["RELIEF"])
NEAR_HOME = OperatingArea(center=Point(0, 0), radius=3500)
ABOVE_SEA = replace(OVER_T4, floor=700, floor_datum="amsl")


def launched(station, scenario, state=None):
    desk = station(scenario, state, auto_replan=True, replan_interval=1e6)
    assert "t4" in desk.request().route("plane").visits
    desk.fly(10, step=1)
    return desk


def change(desk, **settings):
    desk.planner.settings = replace(desk.planner.settings, **settings)


def flies_to_t4(desk):
    desk.fly(8, step=1)
    assert not desk.alarms
    return "t4" in desk.mission.current.plan.route("plane").visits


@pytest.fixture
def alone(line):
    return replace(line, fleet=line.fleet[:1])


def test_a_new_zone_over_the_route_matters_once_its_floor_comes_down(station, alone):
    desk = launched(station, alone)
    first = desk.mission.current
    desk.zones(replace(OVER_T4, floor=300))
    assert flies_to_t4(desk)
    assert desk.mission.current is first
    desk.zones(replace(OVER_T4, floor=100))
    assert not flies_to_t4(desk)


@pytest.mark.parametrize(
    ("site", "settings"),
    [
        ({"no_fly_zones": [OVER_T4], "permissions": Permissions(kinds=["relief"])}, {"permitted_kinds": []}),
        ({"no_fly_zones": [ABOVE_SEA], "ground_elevation": 500}, {"ground_elevation": 600}),
        ({}, {"operating_area": "{center: {x: 0, y: 0}, radius: 3500}"}),
    ],
)
def test_a_setting_that_closes_a_route_in_force_gives_a_new_one(station, alone, site, settings):
    desk = launched(station, replace(alone, **site))
    change(desk, **settings)
    assert not flies_to_t4(desk)


def test_a_shorter_radio_range_gives_a_new_route(station, alone):
    desk = launched(station, alone)
    desk.scenario = replace(alone, fleet=[replace(alone.fleet[0], radio_range=3500)])
    assert not flies_to_t4(desk)


def test_an_area_in_another_frame_is_refused_by_name(station, alone):
    desk = station(alone)
    change(desk, operating_area="{center: {lat: 46, lon: 9}, radius: 3500}")
    with pytest.raises(PlannerError, match="operating_area is in frame 'wgs84'"):
        desk.request()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"operating_area": "{radius: 5}"}, "operating_area: .* needs either polygon"),
        ({"permitted_zones": "camp"}, "permitted_zones: .* must be a list"),
        ({"terrain": "dem.tif", "ground_elevation": 5}, "for flat ground"),
    ],
)
def test_a_bad_setting_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        ControllerSettings(**settings)


def test_an_area_keeps_its_place_in_degrees():
    origin = GeoPoint(46.8, 9.8)
    received = read_area(area_text(replace(NEAR_HOME, center=Point(700, -300)), origin), origin)
    assert received.in_degrees
    assert (received.area.center.x, received.area.center.y) == pytest.approx((700, -300))


def test_a_scenario_in_flight_lifts_neither_the_area_nor_a_part_of_a_band():
    held = Protections(zones=(OVER_T4,), operating_area=NEAR_HOME)
    kept, names = with_all_kept(held, Protections(zones=(replace(OVER_T4, floor=300),)))
    assert [zone.floor for zone in kept.zones] == [300, None]
    assert kept.operating_area == NEAR_HOME
    assert len(names) == 2
    moved, _ = with_all_kept(held, replace(held, operating_area=replace(NEAR_HOME, center=Point(1000, 0))))
    x = [corner.x for corner in moved.operating_area.polygon]
    assert (min(x), max(x)) == pytest.approx((-2500, 3500))


def test_a_restart_keeps_every_rule_and_the_zones_that_the_plan_was_made_for(station, alone, tmp_path):
    far = NoFlyZone(id="far", polygon=[Point(9e4, 0), Point(9.1e4, 0.1), Point(9e4, 900)], top=50, name="Quarry")
    site = {"permissions": Permissions(zones=["camp"]), "operating_area": replace(NEAR_HOME, radius=5000)}
    fleet = [replace(alone.fleet[0], radio_range=4800)]
    scenario = replace(alone, fleet=fleet, no_fly_zones=[ABOVE_SEA, far], ground_elevation=0, **site)
    desk = launched(station, scenario, tmp_path / "state.json")
    desk.zones(ABOVE_SEA)
    desk.fly(1)
    before = desk.mission
    desk.restart()
    assert desk.mission.current == before.current
    assert desk.mission.current.scenario.no_fly_zones == (ABOVE_SEA, far)
    assert replace(desk.mission.scenario, fleet=fleet) == replace(scenario, no_fly_zones=[ABOVE_SEA])


def test_a_version_2_state_file_is_resumed_with_its_zones(station, alone, tmp_path):
    state = tmp_path / "state.json"
    desk = station(alone, state)
    desk.now = desk.wall = 1073.0
    shutil.copy(Path(__file__).parents[1] / "persistence" / "version_2" / "state.json", state)
    assert json.loads(state.read_text())["version"] == 2
    desk.restart()
    assert [zone.id for zone in desk.inputs.zones.items] == ["mast", "camp"]
    assert desk.mission.current.scenario.no_fly_zones == desk.inputs.zones.items
    assert list(desk.mission.pass_log.passes) == ["t1"]
    assert desk.paths[-1].plan == desk.mission.current.plan
