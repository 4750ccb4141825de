"""The planner node in a process of its own, with a fleet that is in the air."""

import json
import math
import re
import time
from dataclasses import replace

import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import Path
from std_srvs.srv import Trigger

from murarp_planner import Airborne, NoFlyZone, Point, Scenario, Target, Uav
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import GeoPoint
from murarp_planner.msg import Alarm, ErrorCode, MissionPlan, MissionStatus, Observation, ObservationArray, Route
from murarp_planner.ros.client import PlannerError
from murarp_planner.ros.conversion.inputs import fleet_message, targets_message
from murarp_planner.ros.conversion.stamps import seconds, stamp_at
from murarp_planner.ros.conversion.zones import zones_message
from murarp_planner.ros.names import LATCHED

QUICK = {"workers": 1, "iterations": 300, "time_limit": 2, "replan_time_limit": 1}
TARGETS = tuple(Target(f"t{i}", Point(1000 * i, 800 * (i % 2)), 10.0) for i in range(1, 5))


def plane(name="one", **state):
    return Uav(name, Point(0, 0), 20, 80, 2000, 0.2, **state)


def stamped(*uavs):
    message = fleet_message(uavs, None)
    message.header.stamp = stamp_at(time.time())
    return message


def observed(*pairs):
    return ObservationArray(observations=[Observation(target=name, verdict=code, uav="one") for name, code in pairs])


def visited(plan):
    return {waypoint.target for route in plan.routes for waypoint in route.waypoints} - {""}


def alarms(statuses):
    return {(alarm.kind, alarm.uav) for alarm in statuses[-1].alarms} if statuses else set()


@pytest.fixture
def statuses(listen):
    return listen(MissionStatus, "mission_status", LATCHED)


def test_verdicts_change_the_next_plan_until_the_mission_is_reset(start_node, client, statuses, ros_node, wait_until):
    node = start_node("node", **QUICK)
    client.publish_scenario(Scenario((plane(),), TARGETS))
    passes = [("t1", Observation.CONFIRMED), ("t2", Observation.NO_VERDICT), ("t3", Observation.NO_VERDICT)]
    client.publish({"observations": observed(*passes)})
    wait_until(lambda: statuses and statuses[-1].observations == 3)
    client.publish({"observations": observed(("t4", 9), ("t3", Observation.FAILED))})
    wait_until(lambda: statuses[-1].observations == 4)

    assert {target.id: target.missed for target in statuses[-1].targets} == {"t1": 0, "t2": 0.2, "t3": 1}
    assert (statuses[-1].confirmed_profit, statuses[-1].collected_profit) == (10, 18)
    assert "entry 1 ('t4'): verdict must be" in node.output
    plan = client.plan()
    assert "t1" not in visited(plan)
    assert 2 * 8 <= plan.expected_profit < 2 + 10 + 10

    reset = ros_node.create_client(Trigger, "reset_mission")
    assert reset.wait_for_service(60)
    assert reset.call(Trigger.Request()).success
    assert "t1" in visited(client.plan())


def test_an_airborne_uav_is_planned_from_where_it_will_be_and_always_gets_a_way_home(
    start_node, client, statuses, wait_until
):
    start_node("node", silence_timeout=60, **QUICK)
    client.publish({"targets": targets_message(TARGETS, None)})
    north = Airborne(Point(3000, -2000), math.pi / 2, 100)
    fleet = stamped(plane(airborne=north, endurance_left=900), plane("weak", airborne=north, endurance_left=30))
    client.publish({"fleet_status": fleet})

    plan = client.plan()
    lead = seconds(plan.header.stamp) - seconds(fleet.header.stamp)
    strong, weak = plan.routes
    assert lead > 4
    assert (strong.waypoints[0].x, strong.waypoints[0].y) == pytest.approx((3000, -2000 + 20 * lead), abs=0.01)
    assert strong.waypoints[0].heading == pytest.approx(math.pi / 2)
    assert visited(plan)
    assert strong.duration <= 900 - lead + 1e-3
    assert (weak.status, len(weak.waypoints)) == (Route.ALARM, 2)
    end = client.paths(plan)["weak"].poses[-1].pose.position
    assert (end.x, end.y) == pytest.approx((0, 0), abs=0.01)
    wait_until(lambda: alarms(statuses) == {(Alarm.ENDURANCE, "weak")})


def test_a_plan_is_kept_until_a_change_is_worth_it(start_node, client, statuses, wait_until):
    start_node("node", min_gain=0.3, **QUICK)
    flying = plane(airborne=Airborne(Point(0, -3000), math.pi / 2), endurance_left=1500)
    client.publish_scenario(Scenario((flying,), TARGETS))
    first = client.plan()

    client.publish({"targets": targets_message((*TARGETS, Target("shed", Point(500, 500), 1)), None)})
    assert client.plan() == first
    wait_until(lambda: statuses and statuses[-1].decision.startswith("plan kept"))

    client.publish({"targets": targets_message((*TARGETS, Target("school", Point(500, 500), 100)), None)})
    assert "school" in visited(client.plan())


def test_no_mistake_on_the_ground_takes_away_a_way_home(start_node, client, listen, statuses, wait_until):
    node = start_node("node", silence_timeout=500, fleet_timeout=1000, **QUICK)
    flying = plane(airborne=Airborne(Point(0, -30_000), math.pi / 2), endurance_left=1900)
    parked = replace(plane("parked"), home=Point(-2000, 0))
    client.publish({"targets": targets_message(TARGETS, None), "fleet_status": stamped(flying, parked)})
    client.plan()

    client.publish_scenario(Scenario((plane(), parked), TARGETS))  # the file knows nothing of the flight
    assert client.plan().routes[0].waypoints[0].y < -10_000

    client.publish({"targets": targets_message(TARGETS, LocalFrame(GeoPoint(33.2, 103.8)))})
    with pytest.raises(PlannerError) as refusal:
        client.plan()
    assert refusal.value.code == ErrorCode.MIXED_FRAMES

    zones = [NoFlyZone(id="heliport", center=parked.home, radius=100)]
    client.publish({"no_fly_zones": zones_message(zones, None)})
    wait_until(lambda: (Alarm.OUTDATED, "") in alarms(statuses))
    plan = client.plan()
    assert [route.uav for route in plan.routes] == ["one"] and visited(plan)
    assert any("inside the no-fly zone 'heliport'" in warning for warning in plan.warnings)
    way_home = client.paths(plan)["one"]

    client.publish({"no_fly_zones": zones_message([], None)})
    client.set_parameters({"silence_timeout": 0.01})
    wait_until(lambda: (Alarm.SILENT, "one") in alarms(statuses))
    assert [route.uav for route in client.plan().routes] == ["parked"]
    latched = listen(Path, "one/path", LATCHED)
    assert wait_until(lambda: latched) == [way_home]
    assert "Traceback" not in node.output


def test_publishing_the_scenario_again_charges_no_battery(start_node, client):
    start_node("node", fleet_timeout=1000, **QUICK)
    client.publish({"targets": targets_message(TARGETS, None), "fleet_status": stamped(plane(endurance_left=300))})
    client.plan()
    client.publish_scenario(Scenario((plane(),), TARGETS))
    assert 0 < client.plan().routes[0].duration <= 300

    client.set_parameters({"fleet_timeout": 0.01})
    client.publish_scenario(Scenario((plane(),), TARGETS))
    with pytest.raises(PlannerError, match="a scenario does not recharge one"):
        client.plan()


def test_a_long_search_gives_way_to_an_emergency(start_node, client):
    start_node("node", workers=1, replan_time_limit=0.2)
    north = Airborne(Point(0, -3000), math.pi / 2)
    crowd = [Target(f"t{i}", Point(60 * i * math.cos(i), 60 * i * math.sin(i))) for i in range(5, 150)]
    client.publish_scenario(Scenario((plane(airborne=north),), crowd))
    client.plan()
    drained = fleet_message([plane(airborne=north, endurance_left=20)], None)

    def drain_the_battery(_progress):
        client._publishers["fleet_status"].publish(drained)

    plan = client.plan_with_progress(drain_the_battery, time_limit=600)
    assert plan.routes[0].status == Route.ALARM
    assert seconds(plan.header.stamp) < time.time() + 300


def test_nothing_that_was_acknowledged_is_lost_in_kill_9(start_node, client, statuses, listen, wait_until, tmp_path):
    state = tmp_path / "state" / "mission.json"
    node = start_node("node", state_file=state, **QUICK)
    client.publish_scenario(Scenario((plane(),), TARGETS))
    before = client.plan()
    path_before = client.paths(before)["one"]
    client.publish({"observations": observed(("t1", Observation.CONFIRMED), ("t2", Observation.NO_VERDICT))})
    wait_until(lambda: statuses and statuses[-1].observations == 2)
    for topic in ("targets", "fleet_status"):  # only the file knows these now; the observations are still latched
        client._node.destroy_publisher(client._publishers.pop(topic))
    node.kill()
    node.wait()

    plans = listen(MissionPlan, "mission_plan", LATCHED)
    paths = listen(Path, "one/path", LATCHED)
    node = start_node("node", state_file=state, **QUICK)
    assert wait_until(lambda: plans)[-1] == before
    assert wait_until(lambda: paths)[-1] == path_before
    client.publish({"observations": observed(("t3", Observation.CONFIRMED))})
    wait_until(lambda: statuses[-1].confirmed_profit == 20)
    assert {target.id: target.missed for target in statuses[-1].targets} == {"t1": 0, "t2": 0.2, "t3": 0}
    assert visited(client.plan()) <= {"t2", "t4"}

    second = start_node("node", state_file=state)
    assert second.wait(240) == 2
    assert "another planner is using this state file" in second.output


def test_a_damaged_state_file_is_refused_and_left_alone(start_node, tmp_path):
    state = tmp_path / "mission.json"
    state.write_text('{"version": 1, "progress": {"obs')
    node = start_node("node", state_file=state)

    assert node.wait(240) == 2
    assert f"{state}: line 1" in node.output
    assert "Traceback" not in node.output
    assert state.read_text() == '{"version": 1, "progress": {"obs'


def test_a_simulated_mission_survives_the_loss_of_a_uav_and_of_the_planner(start_node, statuses, wait_until, tmp_path):
    vehicle = {"speed": 20, "turn_radius": 80, "endurance": 700, "sensor_error": 0.3, "reserve": 0.05}
    fleet = [
        {"id": name, "home": {"lat": 33.2, "lon": lon}, **vehicle} for name, lon in (("one", 103.8), ("two", 103.81))
    ]
    ring = [(33.2 + 0.012 * math.sin(i), 103.805 + 0.016 * math.cos(i)) for i in range(12)]
    targets = [{"id": f"t{i}", "lat": lat, "lon": lon, "weight": 1 + i} for i, (lat, lon) in enumerate(ring)]
    scenario = tmp_path / "scenario.json"
    content = {"version": 1, "fleet": fleet, "targets": targets, "wind": {"speed": 4, "from_deg": 250}}
    scenario.write_text(json.dumps(content))
    options = {"scenario": scenario, "state_file": tmp_path / "state.json", "use_sim_time": True, "auto_replan": True}
    options |= {"upload_time": 0.3, "silence_timeout": 2, "fleet_timeout": 1e6, **QUICK, "replan_time_limit": 0.3}
    planner = start_node("node", **options)
    simulator = start_node("simulate", scenario, speed_up=30, lose="two", lose_after=40)

    wait_until(lambda: statuses and "two is silent" in statuses[-1].decision)
    assert (Alarm.SILENT, "two") in alarms(statuses)
    planner.kill()
    planner.wait()
    planner = start_node("node", **options)
    wait_until(lambda: "Resumed" in planner.output)

    summary = r"worth (\d+)\. Out of battery: (\w+)\."
    worth, crashed = wait_until(lambda: re.findall(summary, simulator.output))[0]
    wait_until(lambda: statuses[-1].confirmed_profit >= float(worth))
    assert crashed == "none"
    assert float(worth) > 0.5 * sum(range(1, 13))
    assert "Traceback" not in planner.output + simulator.output
