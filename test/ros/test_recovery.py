"""The planner node in a process of its own, through restarts, bad telemetry and an operator's mistakes."""

import json
import math
import re
import shutil
import time
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import NavSatFix
from visualization_msgs.msg import MarkerArray

from murarp_planner import Airborne, GeoPoint, LocalFrame, NoFlyZone, Point, Scenario, Target, Uav, load_scenario
from murarp_planner.cli.main import main
from murarp_planner.msg import (
    Alarm,
    ErrorCode,
    FleetStatus,
    MissionPlan,
    MissionStatus,
    NoFlyZoneArray,
    Observation,
    ObservationArray,
)
from murarp_planner.operations.errors import Code
from murarp_planner.operations.status import SearchResult
from murarp_planner.ros.client import PlannerClient, PlannerError
from murarp_planner.ros.conversion.inputs import fleet_message
from murarp_planner.ros.conversion.stamps import seconds, stamp_at
from murarp_planner.ros.conversion.zones import zones_message
from murarp_planner.ros.names import LATCHED
from murarp_planner.srv import Plan

QUICK = {"workers": 1, "iterations": 300, "time_limit": 2, "replan_time_limit": 1}
PLANE = Uav("one", Point(0, 0), 20, 80, 2000, 0.0)
LINE = Scenario([PLANE], [Target(f"t{i}", Point(1000 * i, 0), 10) for i in (1, 2, 3)])


def alarms(statuses):
    return {(alarm.kind, alarm.uav) for alarm in statuses[-1].alarms} if statuses else set()


def dense(path):
    """Rows of x, y and z, some metres apart."""
    places = np.array([(at.x, at.y, at.z) for pose in path.poses for at in [pose.pose.position]])
    steps = np.linspace(0, len(places) - 1, 20 * len(places))
    return np.array([np.interp(steps, range(len(places)), column) for column in places.T])


@pytest.fixture
def statuses(listen):
    return listen(MissionStatus, "mission_status", LATCHED)


def test_the_controllers_codes_are_those_of_the_messages():
    assert [getattr(ErrorCode, code.name) for code in Code] == list(Code)
    assert [getattr(MissionStatus, result.name) for result in SearchResult] == list(SearchResult)


def test_the_simulated_fleet_flies_the_mountains_through_every_mishap(
    start_node, client, ros_node, listen, statuses, namespace, wait_until, tmp_path, pytestconfig, capsys
):
    pytest.importorskip("rasterio")
    file = pytestconfig.rootpath / "config" / "mountain.yaml"
    site = load_scenario(file)
    frame = LocalFrame(site.origin)
    options = {"state_file": tmp_path / "state.json", "use_sim_time": True, "auto_replan": True, "fleet_timeout": 1e6}
    options |= {"upload_time": 0.5, "silence_timeout": 5, "replan_interval": 300, **QUICK, "replan_time_limit": 0.3}
    paths = {uav.id: listen(Path, f"{uav.id}/path", LATCHED) for uav in site.fleet}
    plans = listen(MissionPlan, "mission_plan", LATCHED)
    fleets = listen(FleetStatus, "fleet_status", LATCHED)
    planner = start_node("node", **options)
    client.wait_until_ready()
    wait_until(lambda: (Alarm.CLOCK, "") in alarms(statuses))
    assert main(["publish", str(file), "--namespace", namespace]) == 0
    simulator = start_node("simulate", file, speed_up=20)
    wait_until(lambda: fleets and any(status.airborne for status in fleets[-1].uavs))
    early = fleets[0]

    # One station's list stays latched while another adds a zone over a target that is still ahead.
    ros_node.create_publisher(NoFlyZoneArray, "no_fly_zones", LATCHED).publish(zones_message(site.no_fly_zones, frame))
    homes = [complex(uav.home.x, uav.home.y) for uav in site.fleet]
    ahead = [w for route in plans[-1].routes for w in route.waypoints if w.target and w.eta > 500]
    goal = max(ahead, key=lambda w: min(abs(complex(w.x, w.y) - home) for home in homes))
    fire = NoFlyZone(id="fire", center=Point(goal.x, goal.y), radius=150)
    time.sleep(2.5)
    with PlannerClient(namespace, timeout=240) as other:
        other.publish({"no_fly_zones": zones_message([*site.no_fly_zones, fire], frame)})
        wait_until(lambda: statuses[-1].decision == "new plan: the no-fly zones changed")
    known_from = seconds(statuses[-1].header.stamp)
    planner.kill()
    planner.wait()

    def last_heard():
        return min(flight["heard"] for flight in json.loads(options["state_file"].read_text())["progress"]["flights"])

    heard_before = last_heard()
    planner = start_node("node", **options)
    wait_until(lambda: "Ready." in planner.output and "older than the one in use" in planner.output)
    # Until the new node has met the fleet's publisher, it is right to call the UAVs silent.
    wait_until(lambda: last_heard() > heard_before + 20)
    in_touch_from = seconds(fleets[-1].header.stamp) + 20

    bare = tmp_path / "bare.yaml"
    text = file.read_text()
    bare.write_text("version: 1\n" + text[text.index("\nfleet:") :])
    assert main(["publish", str(bare), "--namespace", namespace]) == 0
    said = capsys.readouterr().err
    assert all(re.search(f"lacks {part}.*: kept", said) for part in (".*'fire'", "the separation", "the terrain"))
    spare = fleet_message([replace(site.fleet[0], id="spare")], frame)
    spare.partial = True
    spare.uavs[0].endurance = math.nan
    client.publish({"fleet_status": early})
    client.publish({"fleet_status": spare})
    before = plans[-1].header.stamp
    client.set_parameters({"separation_horizontal": 65.0})  # calls for a new plan
    wait_until(lambda: plans[-1].header.stamp != before)
    assert "an entry on fleet_status was refused: uavs[0] ('spare')" in planner.output

    faster = ros_node.create_client(SetParameters, "simulated_fleet/set_parameters")
    wait_until(faster.service_is_ready)
    faster.call(SetParameters.Request(parameters=[Parameter("speed_up", value=50.0).to_parameter_msg()]))
    crashed = wait_until(lambda: re.findall(r"Out of battery: (\w+)\.", simulator.output))[0]
    assert crashed == "none"
    for uav in site.fleet:
        for path in paths[uav.id]:
            if path.poses:
                x, y, z = dense(path)
                assert (z + site.terrain.elevation(uav.home.x, uav.home.y) - site.terrain.elevation(x, y)).min() > -0.5
                assert seconds(path.header.stamp) < known_from or np.hypot(x - goal.x, y - goal.y).min() > 149
    later = [status for status in statuses if seconds(status.header.stamp) > in_touch_from]
    assert later
    assert Alarm.SILENT not in {alarm.kind for status in later for alarm in status.alarms}
    assert "Traceback" not in planner.output + simulator.output


def test_a_simulated_uav_in_the_air_does_not_take_a_path_that_is_long_past(
    start_node, client, ros_node, listen, wait_until, pytestconfig
):
    file = pytestconfig.rootpath / "config" / "jiuzhaigou.yaml"
    fleets = listen(FleetStatus, "fleet_status", LATCHED)
    start_node("node", scenario=file, **QUICK)
    plan = client.plan()
    name, path = next((name, path) for name, path in client.paths(plan).items() if path.poses)
    simulator = start_node("simulate", file)
    wait_until(lambda: fleets and any(status.airborne for status in fleets[-1].uavs if status.id == name))
    plan.header.stamp = path.header.stamp = stamp_at(seconds(fleets[-1].header.stamp) - 30)
    ros_node.create_publisher(MissionPlan, "mission_plan", LATCHED).publish(plan)
    ros_node.create_publisher(Path, f"{name}/path", LATCHED).publish(path)
    wait_until(lambda: f"{name} keeps its route" in simulator.output)


def test_a_version_1_state_file_resumes_whole(start_node, client, listen, statuses, wait_until, tmp_path, pytestconfig):
    pytest.importorskip("rasterio")
    frozen = pytestconfig.rootpath / "test" / "formats" / "version_1"
    terrain = shutil.copy(frozen / "ground.tif", tmp_path)
    state = tmp_path / "state.json"
    state.write_text((frozen / "state.json").read_text().replace('"ground.tif"', json.dumps(terrain)))
    old = json.loads(state.read_text())
    plans = listen(MissionPlan, "mission_plan", LATCHED)
    start_node("node", state_file=state, use_sim_time=True, **QUICK)

    (plan,) = wait_until(lambda: plans)
    assert seconds(plan.header.stamp) == pytest.approx(old["current"]["time_zero"], abs=1e-6)
    assert [len(route.segments) for route in plan.routes] == [
        len(r["segments"]) for r in old["current"]["plan"]["routes"]
    ]
    assert [(t.id, t.confirmed) for t in wait_until(lambda: statuses)[-1].targets] == [("near", True)]
    new = json.loads(state.read_text())
    assert new["version"] == 3
    kept = ("terrain", "terrain_clearance", "separation", "separation_horizontal", "revisit_threshold")
    assert [new["settings"][name] for name in kept] == [terrain, 70, True, 80, 0.15]
    inputs = new["inputs"]
    assert [(t["id"], t["name"], t["missed"]) for t in inputs["targets"][1:3]] == [
        ("school", "学校", 1),
        ("clinic", "", 0.5),
    ]
    assert ([zone["id"] for zone in new["zones"]], inputs["wind"]["speed"]) == (["heliport"], 3)
    for before, after in zip(old["progress"]["flights"], new["progress"]["flights"], strict=True):
        assert all(after[key] == before[key] for key in ("uav", "heard", "progress"))
        assert after["route"]["segments"] == before["route"]["segments"]


def test_a_mission_resumes_without_its_scenario_or_terrain_file(
    start_node, client, statuses, listen, wait_until, tmp_path, pytestconfig
):
    pytest.importorskip("rasterio")
    for name in ("mountain.yaml", "mountain.tif"):
        shutil.copy(pytestconfig.rootpath / "config" / name, tmp_path)
    options = {"scenario": tmp_path / "mountain.yaml", "state_file": tmp_path / "state.json", **QUICK}
    node = start_node("node", **options)
    before = client.plan()
    node.kill()
    node.wait()
    (tmp_path / "mountain.tif").unlink()

    plans = listen(MissionPlan, "mission_plan", LATCHED)
    start_node("node", **options)
    assert wait_until(lambda: plans) == [before]
    wait_until(lambda: (Alarm.NOT_RESTORED, "") in alarms(statuses))
    with PlannerClient(client._node.get_namespace(), timeout=240) as fresh, pytest.raises(PlannerError) as refusal:
        fresh.plan()
    assert refusal.value.code == ErrorCode.NOT_RESTORED


def test_protections_are_lifted_on_the_ground_with_a_word_and_in_the_air_only_on_request(start_node, client):
    start_node("node", silence_timeout=500, fleet_timeout=1000, **QUICK)
    guarded = replace(LINE, no_fly_zones=[NoFlyZone(id="fire", center=Point(3000, 0), radius=200)])
    said = []

    def closed_after(scenario, **options):
        client.publish_scenario(scenario, warn=said.append, **options)
        return client.plan().targets[2].visits == 0

    assert (closed_after(guarded), closed_after(LINE), closed_after(guarded)) == (True, False, True)
    assert said == ["the scenario removes the no-fly zone 'fire'"]
    flying = fleet_message([PLANE], None)
    flying.header.stamp = stamp_at(time.time())
    flying.uavs[0].airborne = True
    flying.uavs[0].position.y = -5000.0
    client.publish({"fleet_status": flying})
    assert (closed_after(LINE), closed_after(LINE, lift_protections=True)) == (True, False)
    unused = "the scenario's fleet does not count for those that telemetry shows in the air: one"
    assert said[1:] == [unused, "the scenario lacks the no-fly zone 'fire': kept, with one in the air", unused, said[0]]


def test_a_height_limit_a_list_of_tiles_and_the_sea_reach_the_node_and_stay_in_flight(start_node, client, pytestconfig):
    pytest.importorskip("rasterio")
    start_node("node", silence_timeout=500, fleet_timeout=1000, **QUICK)
    frozen = pytestconfig.rootpath / "test" / "formats" / "version_1"
    site = load_scenario(frozen / "heights.yaml")
    tiles = f"{frozen / 'ground.tif'}:{frozen / 'alarms' / '..' / 'ground.tif'}"
    site = replace(site, terrain=replace(site.terrain, source=tiles))
    client.publish_scenario(replace(site, max_height=None))
    assert ["set max_height" in warning for warning in client.plan().warnings] == [True]

    client.publish_scenario(site)
    flying = fleet_message([replace(site.fleet[0], airborne=Airborne(Point(5000, 0), 0, 80))], None)
    flying.header.stamp = stamp_at(time.time())
    client.publish({"fleet_status": flying})
    said = []
    client.publish_scenario(replace(site, terrain=None, max_height=None), warn=said.append)
    assert "the scenario lacks the max_height of 110 m: kept, with plane in the air" in said
    plan = client.plan()
    x, _, z = dense(client.paths(plan)["plane"])
    assert plan.targets[0].visits == 1
    assert z[x > 8000].max() <= 110 + 690 - 700


def test_a_scenario_lands_a_uav_that_a_scenario_put_up_and_none_that_telemetry_did(start_node, client):
    start_node("node", **QUICK)

    def at(north):
        return replace(PLANE, airborne=Airborne(Point(0, north), -math.pi / 2))

    def start_after_publishing():
        client.publish_scenario(LINE, lift_protections=True, warn=lambda text: None)
        return client.plan().routes[0].waypoints[0].y

    for north in (-2000, -1000, -100):
        client.publish_scenario(replace(LINE, fleet=[at(north)]))
        assert north - 200 < client.plan().routes[0].waypoints[0].y < north
    assert start_after_publishing() == 0
    for north in (-3000, -3020):
        client.publish({"fleet_status": fleet_message([at(north)], None)})
        client.plan()
    assert start_after_publishing() < -3000


def test_a_uav_whose_battery_gauge_fails_in_the_air_is_still_steered(start_node, client):
    start_node("node", silence_timeout=500, fleet_timeout=1000, **QUICK)
    client.publish_scenario(LINE)
    for north, left in ((-3000.0, 700.0), (-5000.0, math.nan)):
        message = fleet_message([replace(PLANE, airborne=Airborne(Point(0, north), 0), endurance_left=700)], None)
        message.header.stamp = stamp_at(time.time())
        message.uavs[0].endurance = left
        client.publish({"fleet_status": message})
        plan = client.plan()
    assert plan.routes[0].waypoints[0].y == pytest.approx(-5000)
    assert plan.routes[0].duration < 700
    assert any("endurance must be a finite number" in warning for warning in plan.warnings)


def test_the_good_zones_of_a_refused_list_count_and_it_lifts_none(start_node, client):
    start_node("node", **QUICK)
    first, second, bad = (NoFlyZone(id=f"z{i}", center=Point(1000 * i, 0), radius=100) for i in (1, 2, 3))
    client.publish_scenario(replace(LINE, no_fly_zones=[first]))
    message = zones_message([second, bad], None)
    message.zones[1].radius = math.nan
    client.publish({"no_fly_zones": message})
    with pytest.raises(PlannerError, match="z3"):
        client.plan()
    assert [outcome.visits for outcome in client.plan().targets] == [0, 0, 1]


def test_collected_profit_is_what_the_passes_add_to_chance_seen(start_node, client, statuses, wait_until):
    start_node("node", **QUICK)
    half_seen = [replace(target, missed=0.5) for target in LINE.targets]
    client.publish_scenario(Scenario([replace(PLANE, sensor_error=0.2)], half_seen))
    passes = [Observation(target="t1", verdict=Observation.CONFIRMED), Observation(target="t2", uav="one")]
    client.publish({"observations": ObservationArray(observations=passes)})
    wait_until(lambda: statuses and statuses[-1].observations == 2)
    assert statuses[-1].collected_profit == pytest.approx(10 * 0.5 + 10 * 0.5 * 0.8)
    assert [target.missed for target in statuses[-1].targets] == pytest.approx([0, 0.1])


def test_a_renamed_node_with_its_own_frame_is_found_and_gives_its_origin(start_node, client, listen, wait_until):
    start_node("node", "--ros-args", "-r", "__node:=survey", frame_id="site_enu", **QUICK)
    fixes = listen(NavSatFix, "origin", LATCHED)
    pictures = listen(MarkerArray, "markers", LATCHED)
    origin = GeoPoint(33.2, 103.8)
    client.publish_scenario(replace(LINE, origin=origin))
    plan = client.plan()

    path = client.paths(plan)["one"]
    (fix,) = wait_until(lambda: fixes)
    parts = [plan, path, fix, *path.poses, *wait_until(lambda: pictures)[0].markers]
    assert {part.header.frame_id for part in parts} == {"site_enu"}
    assert (fix.latitude, fix.longitude) == (plan.origin_latitude, plan.origin_longitude) == (33.2, 103.8)
    aside = NoFlyZone(id="aside", center=Point(0, 5000), radius=100)
    client.publish({"no_fly_zones": zones_message([aside], LocalFrame(origin))})
    wait_until(lambda: any(marker.ns == "no_fly_zones" for marker in pictures[-1].markers))


def test_a_dead_callers_search_can_be_ended_and_a_second_planner_is_named(
    start_node, client, ros_node, listen, statuses, namespace, wait_until, capsys
):
    first = start_node("node", workers=1)
    diagnostics = listen(DiagnosticArray, "/diagnostics")
    crowd = [Target(f"t{i}", Point(60 * i * math.cos(i), 60 * i * math.sin(i))) for i in range(5, 150)]
    client.publish_scenario(Scenario([PLANE], crowd))
    caller = ros_node.create_client(Plan, "plan")
    wait_until(caller.service_is_ready)
    caller.call_async(Plan.Request(time_limit=2000.0))
    wait_until(
        lambda: any(s.message == "planning" and namespace in s.hardware_id for a in diagnostics for s in a.status)
    )
    ros_node.destroy_client(caller)
    assert main(["cancel", "--namespace", namespace]) == 0
    assert "The search is ended" in capsys.readouterr().out
    assert client.plan(0.1).expected_profit > 0

    assert "second planner" not in first.output
    second = start_node("node")
    wait_until(lambda: all("ALARM: a second planner" in node.output for node in (first, second)))
    second.kill()
    wait_until(lambda: statuses[-1].decision and not statuses[-1].alarms)
