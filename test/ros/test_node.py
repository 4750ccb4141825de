"""The planner node in a process of its own, over real DDS. Starting one takes seconds, so each test tells a story."""

import math
import signal
from itertools import pairwise

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point
from nav_msgs.msg import Path
from rcl_interfaces.srv import DescribeParameters, ListParameters
from rclpy.action import ActionClient
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from murarp_planner.action import PlanMission
from murarp_planner.msg import ErrorCode, FleetStatus, MissionPlan, Target, TargetArray, TargetOutcome, UavStatus
from murarp_planner.ros.client import PlannerError
from murarp_planner.ros.conversion.stamps import later, seconds
from murarp_planner.ros.names import LATCHED
from murarp_planner.srv import Plan

QUICK = {"workers": 1, "iterations": 300, "time_limit": 60}
SPEED = 20.0
RADIUS = 80.0
PLACES = {"a": (900.0, 100.0), "b": (600.0, 900.0), "c": (-300.0, 700.0), "far": (90e3, 0.0)}


def targets(frame="map", **changes):
    entries = [Target(id=name, position=Point(x=x, y=y), weight=2.0) for name, (x, y) in PLACES.items()]
    for name, value in changes.items():
        setattr(entries[0], name, value)
    return TargetArray(header=Header(frame_id=frame), targets=entries)


def uav(id="uav1", **changes):
    return UavStatus(**{"id": id, "speed": SPEED, "turn_radius": RADIUS, "endurance": 600.0} | changes)


def fleet(*uavs, **fields):
    return FleetStatus(uavs=list(uavs or [uav()]), **fields)


def crowd():
    """Enough targets that no search ends before its time limit."""
    spiral = [Point(x=30.0 * i * math.cos(i), y=30.0 * i * math.sin(i)) for i in range(5, 150)]
    return TargetArray(targets=[Target(id=f"t{i}", position=at, weight=1.0 + i % 7) for i, at in enumerate(spiral)])


def refusal(client, time_limit=0.0):
    with pytest.raises(PlannerError) as caught:
        client.plan(time_limit)
    return caught.value


def status_of(diagnostics, namespace, part):
    statuses = (status for array in reversed(diagnostics) for status in array.status)
    mine = (status for status in statuses if status.hardware_id.startswith(namespace))
    return next((status for status in mine if status.name == f"murarp_planner: {part}"), DiagnosticStatus())


@pytest.fixture
def call(ros_node, wait_until):
    def call(service_type, name, **request):
        service = ros_node.create_client(service_type, name)
        wait_until(service.service_is_ready)
        return service.call_async(service_type.Request(**request))

    return call


def test_the_fixed_fields_alone_give_a_flyable_latched_path(start_node, client, listen, wait_until):
    start_node("node", **QUICK)
    client.publish({"targets": targets(), "fleet_status": fleet(uav(), uav("weak", endurance=5.0))})
    plan = client.plan()

    assert plan.expected_profit == pytest.approx(6)
    outcomes = {outcome.id: (outcome.chance_seen, outcome.skipped) for outcome in plan.targets}
    assert outcomes == {"a": (1, 0), "b": (1, 0), "c": (1, 0), "far": (0, TargetOutcome.OUT_OF_REACH)}
    paths = client.paths(plan)
    assert paths["weak"].poses == []
    path = paths["uav1"]
    assert {path.header.frame_id, *(pose.header.frame_id for pose in path.poses)} == {"map"}
    samples = [
        (seconds(stamped.header.stamp) - seconds(plan.header.stamp), complex(pose.position.x, pose.position.y), turn)
        for stamped in path.poses
        for pose in [stamped.pose]
        for turn in [complex(pose.orientation.w, pose.orientation.z) ** 2]
    ]
    assert abs(samples[0][1]) < 1e-6 and abs(samples[-1][1]) < 1e-6
    assert samples[-1][0] == pytest.approx(plan.routes[0].duration, abs=1e-3)
    for (t0, here, facing), (t1, there, next_facing) in pairwise(samples):
        chord = there - here
        assert abs(chord) == pytest.approx(SPEED * (t1 - t0), rel=0.005, abs=1e-3)
        assert abs(next_facing - facing) <= abs(chord) / RADIUS + 1e-6
        along = facing + next_facing
        assert abs(chord - abs(chord) * along / abs(along)) < 1e-3
    for waypoint in plan.routes[0].waypoints[1:-1]:
        _, at, _ = min(samples, key=lambda sample: abs(sample[0] - waypoint.eta))
        assert abs(at - complex(*PLACES[waypoint.target])) < 1e-3

    late = listen(MissionPlan, "mission_plan", LATCHED)
    assert wait_until(lambda: late) == [plan]
    pictures = listen(MarkerArray, "markers", LATCHED)
    drawn = {marker.ns: marker for marker in wait_until(lambda: pictures)[0].markers}
    assert [len(drawn[name].points) for name in ("routes", "visited", "skipped")] == [len(path.poses), 3, 1]

    client.publish({"fleet_status": fleet(uav("relief"))})
    client.publish({"fleet_status": fleet(uav("extra"), partial=True)})
    assert [route.uav for route in client.plan().routes] == ["relief", "extra"]
    cleared = listen(Path, "uav1/path", LATCHED)
    assert wait_until(lambda: cleared)[0].poses == []


def test_bad_input_gets_a_code_and_changes_nothing(start_node, client, ros_node, listen, namespace, wait_until):
    node = start_node("node", **QUICK)
    plans = listen(MissionPlan, "mission_plan", LATCHED)
    diagnostics = listen(DiagnosticArray, "/diagnostics")
    assert refusal(client).code == ErrorCode.NO_TARGETS
    client.publish({"targets": targets()})
    assert refusal(client).code == ErrorCode.NO_FLEET
    client.publish({"fleet_status": fleet()})
    good = client.plan()

    long_ago = Header(stamp=later(ros_node.get_clock().now().to_msg(), -3600))
    invalid = ErrorCode.INVALID_INPUT
    for topic, message, code, cause in [
        ("targets", targets(weight=math.nan), invalid, "targets[0] ('a'): weight"),
        ("targets", targets(weight=-1.0), invalid, "weight must be at least 0"),
        ("targets", targets(position=Point(x=math.nan)), invalid, "x must be a finite number"),
        ("targets", targets(id="b"), invalid, "'b' is used 2 times"),
        ("targets", targets("odom"), invalid, "'odom'"),
        ("targets", targets("wgs84"), ErrorCode.MIXED_FRAMES, "only x and y"),
        ("fleet_status", fleet(uav(speed=-1.0)), invalid, "speed"),
        ("fleet_status", fleet(uav(), uav()), invalid, "'uav1' is used 2 times"),
        ("fleet_status", fleet(uav("uav-1")), invalid, "cannot name a topic"),
        ("fleet_status", FleetStatus(), ErrorCode.NO_FLEET, "no UAV"),
        ("fleet_status", fleet(header=long_ago), ErrorCode.STALE_FLEET, "stale"),
    ]:
        client.publish({topic: message})
        error = refusal(client)
        assert error.code == code and cause in str(error), error
    for time_limit in (-1.0, math.nan):
        assert refusal(client, time_limit).code == invalid
    wait_until(lambda: status_of(diagnostics, namespace, "inputs").level == DiagnosticStatus.ERROR)
    assert wait_until(lambda: plans) == [good]

    again = client.plan()
    assert [route.uav for route in again.routes] == ["uav1"] and again.targets == good.targets
    assert sum("was refused" in warning for warning in again.warnings) == 2

    abroad = Target(id="a", latitude=33.2, longitude=103.8, weight=1.0)
    client.publish({"targets": TargetArray(header=Header(frame_id="wgs84"), targets=[abroad]), "fleet_status": fleet()})
    assert refusal(client).code == ErrorCode.MIXED_FRAMES

    now = ros_node.get_clock().now().to_msg()
    client.publish({"targets": targets(), "fleet_status": fleet(uav(stamp=now), uav("old", stamp=long_ago.stamp))})
    plan = client.plan()
    assert [route.uav for route in plan.routes if route.waypoints] == ["uav1"]
    assert any(warning.startswith("old") for warning in plan.warnings)
    client.set_parameters({"fleet_timeout": 0.01})
    assert refusal(client).code == ErrorCode.STALE_FLEET

    assert node.interrupt() == 0
    assert "Traceback" not in node.output


def test_inputs_are_heard_from_latched_volatile_and_best_effort_publishers(start_node, client, ros_node, wait_until):
    ros_node.create_publisher(TargetArray, "targets", LATCHED).publish(targets())
    start_node("node", **QUICK)

    def planned_uavs():
        try:
            return [route.uav for route in client.plan().routes]
        except PlannerError as error:
            assert error.code in (ErrorCode.NO_TARGETS, ErrorCode.NO_FLEET)
            return []

    client.wait_until_ready()
    for name, qos in (("plain", 10), ("telemetry", qos_profile_sensor_data)):
        publisher = ros_node.create_publisher(FleetStatus, "fleet_status", qos)
        message = fleet(uav(name))
        wait_until(lambda: publisher.publish(message) or planned_uavs() == [name], 60)  # noqa: B023


def test_the_node_answers_while_it_plans_and_can_be_cancelled_or_interrupted(
    start_node, client, ros_node, listen, call, namespace, wait_until
):
    node = start_node("node", workers=1)
    plans = listen(MissionPlan, "mission_plan", LATCHED)
    diagnostics = listen(DiagnosticArray, "/diagnostics")
    action = ActionClient(ros_node, PlanMission, "plan_mission")
    wait_until(action.server_is_ready)

    def result_of(future):
        wait_until(future.done)
        return future.result()

    refused = result_of(result_of(action.send_goal_async(PlanMission.Goal())).get_result_async())
    assert (refused.status, refused.result.error_code) == (GoalStatus.STATUS_ABORTED, ErrorCode.NO_TARGETS)

    client.publish({"targets": crowd(), "fleet_status": fleet()})
    feedback = []
    goal = result_of(action.send_goal_async(PlanMission.Goal(time_limit=3600.0), lambda one: feedback.append(one)))
    wait_until(lambda: feedback and feedback[-1].feedback.expected_profit > 0)
    assert refusal(client).code == ErrorCode.BUSY
    client.set_parameters({"seed": 7})
    client.publish({"fleet_status": fleet(uav(), uav("uav2"))})
    wait_until(lambda: any(pair.value == "2" for pair in status_of(diagnostics, namespace, "inputs").values))
    assert status_of(diagnostics, namespace, "planner").message == "planning"
    goal.cancel_goal_async()
    cancelled = result_of(goal.get_result_async())
    assert (cancelled.status, cancelled.result.error_code) == (GoalStatus.STATUS_CANCELED, ErrorCode.CANCELLED)
    assert cancelled.result.plan.expected_profit > 0
    assert [route.uav for route in cancelled.result.plan.routes] == ["uav1"]

    enough = client.plan_with_progress(lambda progress: progress.expected_profit > 0, time_limit=3600)
    assert wait_until(lambda: plans) == [enough]
    finished = result_of(result_of(action.send_goal_async(PlanMission.Goal(time_limit=0.1))).get_result_async())
    assert (finished.status, finished.result.error_code) == (GoalStatus.STATUS_SUCCEEDED, 0)

    wait_until(lambda: status_of(diagnostics, namespace, "planner").message == "ready")
    answer = call(Plan, "plan", time_limit=3600.0)
    wait_until(lambda: status_of(diagnostics, namespace, "planner").message == "planning")
    assert node.interrupt() == 0
    assert "Traceback" not in node.output
    action.destroy()
    assert result_of(answer).error_code == ErrorCode.CANCELLED


def test_parameters_are_described_and_refuse_bad_values(start_node, client, call, wait_until):
    node = start_node("node")
    listed = call(ListParameters, "murarp_planner/list_parameters")
    wait_until(listed.done)
    names = sorted(set(listed.result().result.names) - {"use_sim_time", "start_type_description_service"})
    described = call(DescribeParameters, "murarp_planner/describe_parameters", names=names)
    wait_until(described.done)
    assert "time_limit" in names
    assert [bool(descriptor.description) for descriptor in described.result().descriptors] == [True] * len(names)

    client.set_parameters({"time_limit": 2})
    for name, value in [
        ("time_limit", math.nan),
        ("time_limit", -1),
        ("time_limit", "soon"),
        ("workers", -1),
        ("algorithm", "magic"),
        ("terrain", "missing.tif"),
        ("scenario", "other.yaml"),
    ]:
        with pytest.raises(PlannerError, match=name):
            client.set_parameters({name: value})
    node.send_signal(signal.SIGTERM)
    assert node.wait(60) == 0


@pytest.mark.parametrize(("name", "value"), [("workers", "many"), ("algorithm", "magic"), ("scenario", "gone.yaml")])
def test_a_bad_parameter_at_the_start_is_named(start_node, name, value):
    node = start_node("node", **{name: value})
    assert node.wait(120) == 2
    assert value in node.output and "Traceback" not in node.output
