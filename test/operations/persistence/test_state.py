"""A restart from the state file."""

import json
import random
import subprocess
import sys
import time
from dataclasses import fields, replace

import pytest

from benchmarks.soak.site import make_site
from murarp_planner import Airborne, InputError, NoFlyZone, Point, Target
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.store import ReceivedList
from murarp_planner.operations.persistence.saved_inputs import SavedInputs
from murarp_planner.operations.persistence.state import _targets_to_data
from murarp_planner.operations.persistence.state_file import StateFile
from murarp_planner.operations.replanning.problem import prepare_problem

OLD = NoFlyZone(id="old", center=Point(2000, 2000), radius=100)
NEW = NoFlyZone(id="new", center=Point(3500, 0), radius=200)


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state.json"


@pytest.fixture
def over_hills(station, state, tmp_path):
    pytest.importorskip("rasterio")
    desk = station(make_site(random.Random(3), tmp_path).scenario, state, auto_replan=True)
    desk.fly(120)
    desk.request()
    assert len(desk.mission.airborne()) == 3
    return desk


def test_a_resumed_mission_goes_on_exactly_as_it_would_have(over_hills):
    desk = over_hills
    desk.fly(2.5)
    desk.wait(2.5)
    before = desk.mission
    inputs = SavedInputs.of(desk.inputs)
    settings = desk.planner.settings
    published = len(desk.paths)
    desk.restart()

    assert desk.planner.settings == settings
    assert SavedInputs.of(desk.inputs) == inputs
    for part in ("pass_log", "trackers", "observations"):
        assert getattr(desk.mission, part) == getattr(before, part)
    current = desk.mission.current
    terrain = before.current.scenario.terrain
    assert replace(current, scenario=replace(current.scenario, terrain=terrain)) == before.current
    assert (current.scenario.terrain.elevations == terrain.elevations).all()
    assert prepare_problem(desk.mission, desk.now, 4).scenario == prepare_problem(before, desk.now, 4).scenario
    assert [(p.plan, p.time_zero) for p in desk.paths[published:]] == [(current.plan, current.time_zero)]


def test_the_quick_writer_of_targets_leaves_out_no_key():
    written = _targets_to_data([Target("school", Point(1, 2))])[0]
    assert written.keys() == {field.name for field in fields(Target)} - {"position"} | {"x", "y"}


@pytest.mark.parametrize("fate", ["gone", "replaced"])
def test_without_its_terrain_a_mission_keeps_its_routes_and_rings(over_hills, tmp_path, fate):
    desk = over_hills
    file = tmp_path / "ground.tif"
    flown = desk.paths[-1].plan
    content = file.read_bytes()
    file.unlink()
    if fate == "replaced":
        make_site(random.Random(4), tmp_path)
    desk.restart()
    desk.planner.settings = replace(desk.planner.settings, separation_horizontal=90)  # calls for a new plan
    desk.fly(10)

    assert {("NOT_RESTORED", ""), ("OUTDATED", "")} <= desk.alarms
    assert desk.paths[-1].plan == flown
    with pytest.raises(PlannerError, match=r"ground\.tif") as refusal:
        desk.request()
    assert refusal.value.code == Code.NOT_RESTORED
    desk.restart()
    assert ("NOT_RESTORED", "") in desk.alarms

    file.write_bytes(content)
    desk.fly(4)
    assert ("NOT_RESTORED", "") not in desk.alarms
    assert desk.paths[-1].plan != flown
    assert all(route.home_elevation > 999 for route in desk.paths[-1].plan.routes)


def test_a_saved_plan_that_fails_validation_is_replaced_and_not_published(station, line, state):
    desk = station(line, state, auto_replan=True)
    desk.fly(40)
    desk.planner.kill()
    data = json.loads(state.read_text())
    data["current"]["plan"]["routes"][0]["segments"][1]["y"] += 500
    state.write_text(json.dumps(data))
    desk.restart()
    desk.monitor.tick()
    assert (len(desk.paths), desk.alarms) == (1, {("OUTDATED", "")})
    desk.fly(2)
    assert (len(desk.paths), desk.alarms) == (2, set())


@pytest.mark.parametrize(
    ("first", "set_later", "second", "expected"),
    [(60, 80, 60, 80), (60, 80, 70, 70), (60, 60, 50, 60), (50, 80, 50, 80)],
    ids=["same command", "changed command", "option left out", "never given"],
)
def test_a_protection_is_restored_unless_the_command_says_otherwise(
    station, line, state, first, set_later, second, expected
):
    desk = station(line, state, terrain_clearance=first)
    desk.planner.settings = replace(desk.planner.settings, terrain_clearance=set_later)
    desk.wait(1)
    desk.restart(terrain_clearance=second)
    assert desk.planner.settings.terrain_clearance == expected


def test_an_older_list_of_zones_never_replaces_a_newer_one(station, line, state):
    desk = station(line, state)
    desk.zones(OLD, sent=2000.0, stamp=990.0)
    desk.zones(OLD, NEW, sent=2100.0, stamp=995.0)
    desk.wait(1)
    desk.restart()

    assert not desk.zones(OLD, sent=2000.0, live=False)  # latched before the restart
    assert not desk.zones(OLD, sent=2200.0, stamp=990.0)  # published again
    assert not desk.zones(OLD, sent=2099.9)  # overtaken on the way
    assert desk.inputs.zones.items == (OLD, NEW)
    assert "older than the one in use" in desk.inputs.ignored["no_fly_zones"]
    assert desk.zones(NEW, sent=1500.0)  # news, from a machine whose clock is behind


def test_a_disk_that_cannot_be_written_does_not_stop_a_restart(station, line, state):
    desk = station(line, state, auto_replan=True)
    desk.fly(40)
    desk.planner.kill()
    lock = state.with_name("state.json.lock")
    lock.unlink()
    lock.symlink_to(state.parent / "no" / "such")  # permissions would not stop root
    desk.restart()
    desk.zones(NEW)
    desk.fly(2)
    assert (len(desk.paths), desk.alarms) == (3, {("NOT_SAVED", "")})
    lock.unlink()
    desk.fly(3)
    assert desk.alarms == set()


def test_a_new_mission_is_not_begun_where_it_cannot_be_saved(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write there"):
        StateFile(tmp_path / "file" / "state.json")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"zones": [{"id": "a", "points": "?"}]}, "zones entry 1 .* is no zone"),
        ({"version": 4}, "version 4 is not supported"),
        ({"progress": {"observations": "many"}}, "observations must be"),
        ({"current": {"plan": {}}}, "current needs a scenario and a plan"),
        ({"inputs": {}}, "inputs: origin is missing"),
        ({"settings": []}, "settings must hold"),
    ],
)
def test_a_file_that_cannot_be_resumed_from_is_refused_by_name(station, line, state, change, message):
    desk = station(line, state)
    state.write_text(json.dumps(json.loads(state.read_text()) | change))
    with pytest.raises(InputError, match=message):
        desk.restart()


WRITER = """
import itertools, json, pathlib, sys
from murarp_planner.operations.persistence.state_file import StateFile
file = StateFile(pathlib.Path(sys.argv[1]))
for count in itertools.count(1):
    file.write(json.dumps([count, "x" * 1_000_000]).encode())
    print(count, flush=True)
"""


def test_a_kill_in_mid_write_loses_nothing_that_was_saved(state, pytestconfig):
    for pause in (0.003, 0.011):
        command = [sys.executable, "-c", WRITER, state]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=pytestconfig.rootpath) as writer:
            saved = [writer.stdout.readline()]
            time.sleep(pause)
            writer.kill()
            saved += writer.stdout.readlines()
        file = StateFile(state)
        assert file.read()[0] >= int(saved[-1])
        file.close()


def test_a_restart_remembers_that_a_uav_may_have_missed_the_plan(station, line, state):
    desk = station(line, state, auto_replan=True)
    desk.fly(40)
    desk.zones(NEW)
    desk.wait(8)
    desk.restart()
    del desk.paths[1:]  # they never arrived
    desk.fly(1.5)
    assert desk.monitor.decision == "new plan: plane may not have received the plan"


def test_each_plan_is_saved_under_a_stamp_of_its_own_while_the_clock_stands_still(station, line, state):
    desk = station(line, state, simulated=True)
    desk.request()
    desk.zones(NEW)
    newest = desk.request()
    desk.restart()
    assert desk.paths[-1].plan == newest
    assert desk.paths[0].time_zero != desk.paths[1].time_zero


def test_a_home_off_the_terrain_model_denies_nobody_an_emergency_plan(over_hills):
    desk = over_hills
    published = len(desk.paths)
    desk.planner.settings = replace(desk.planner.settings, separation_horizontal=90)
    desk.fly(10, lambda uavs: desk.send(*uavs[:2], replace(uavs[2], home=Point(50_000, 0))))
    (plan,) = (each.plan for each in desk.paths[published:])
    assert [route.waypoints[-1].x for route in plan.routes] == [0, 0, 500]
    assert any("with their earlier settings" in warning for warning in plan.warnings)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("first", "second"), [(0, -15), (120, 0), (0, -5)], ids=["second is behind", "first is ahead", "same stamp"]
)
def test_a_repeated_list_does_not_lift_the_zone_of_a_station_with_another_clock(
    station, line, state, restart, first, second
):
    desk = station(line, state)
    info = {"stamp": desk.now + first, "sent": desk.wall + first}
    desk.zones(OLD, **info)
    desk.fly(5)
    desk.zones(OLD, NEW, stamp=desk.now + second)
    desk.fly(5)
    if restart:
        desk.restart()
    desk.zones(OLD, **info, live=not restart)
    assert desk.inputs.zones.items == (OLD, NEW)


def test_a_uav_that_no_plan_can_be_made_for_rings_across_a_restart_and_is_planned_once_it_can_be(over_hills):
    desk = over_hills
    stranger = replace(desk.scenario.fleet[2], id="new", airborne=Airborne(Point(300, 600), 0, 150))
    misplaced = replace(stranger, home=Point(50_000, 0))
    desk.fly(5, lambda uavs: desk.send(*uavs, misplaced))
    published = len(desk.paths)
    desk.restart()
    desk.fly(3, lambda uavs: desk.send(*uavs, misplaced))
    assert ("OUTDATED", "new") in desk.alarms
    assert len(desk.paths) == published + 1  # only the resumed plan

    desk.fly(2, lambda uavs: desk.send(*uavs, stranger))
    assert ("OUTDATED", "new") not in desk.alarms
    assert desk.paths[-1].plan.route("new").waypoints[-1].x == 500


@pytest.fixture
def hills_unknown(station, state, tmp_path):
    """A fleet that flies among hills without a terrain model, and the settings that give it one."""
    pytest.importorskip("rasterio")
    site = make_site(random.Random(3), tmp_path).scenario
    desk = station(replace(site, terrain=None), state, auto_replan=True)
    desk.fly(60)
    assert least_height(site, desk.paths[-1]) < -10
    return desk, site, replace(station(site).planner.settings, auto_replan=True)


def least_height(site, published):
    heights = []
    for uav in site.fleet:
        _, x, y, z, _ = published.paths[uav.id].T
        heights.append((z + site.terrain.elevation(uav.home.x, uav.home.y) - site.terrain.elevation(x, y)).min())
    return min(heights)


def test_terrain_that_is_set_in_flight_counts_although_a_target_lies_off_it(hills_unknown):
    desk, site, settings = hills_unknown
    desk.inputs.take_targets(
        ReceivedList((*site.targets, Target("off", Point(50_000, 0)))), MessageInfo(sent=desk.wall)
    )
    desk.planner.settings = replace(desk.planner.settings, separation_horizontal=70)  # calls for a new plan
    assert "off" in {outcome.id for outcome in desk.request().targets}
    desk.planner.settings = settings
    desk.fly(2)
    assert least_height(site, desk.paths[-1]) > -0.5


def test_terrain_that_cannot_be_read_rings_until_a_plan_heeds_it(hills_unknown, tmp_path):
    desk, site, settings = hills_unknown
    (tmp_path / "ground.tif").rename(tmp_path / "away.tif")
    desk.planner.settings = settings
    desk.fly(2)
    desk.restart()
    published = len(desk.paths)
    desk.fly(5)
    assert ("OUTDATED", "") in desk.alarms
    assert len(desk.paths) == published

    (tmp_path / "away.tif").rename(tmp_path / "ground.tif")
    desk.request()
    assert ("OUTDATED", "") not in desk.alarms
    assert least_height(site, desk.paths[-1]) > -0.5


def test_a_plan_is_saved_then_published_and_only_then_shown_in_the_status(station, line, state):
    desk = station(line, state)
    desk.monitor.tick()
    seen = []
    publish = desk.planner.publish

    def watched_publish(messages, airborne):
        seen.append(("published", json.loads(state.read_text())["current"]["time_zero"]))
        publish(messages, airborne)

    desk.planner.publish = watched_publish
    desk.monitor._announce = lambda status: seen.append(("shown", status.mission.current.time_zero))
    desk.request()
    assert seen == [("published", desk.now), ("shown", desk.now)]
