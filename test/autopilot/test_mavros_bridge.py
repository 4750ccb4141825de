"""`murarp bridge mavros` against a stand-in that has MAVROS's real interfaces, names and qualities of service."""

import math
from dataclasses import replace

import pytest

pytest.importorskip("mavros_msgs", reason="mavros_msgs is not installed; it has no wheel")

from mavros_msgs.msg import ExtendedState, State, WaypointList
from mavros_msgs.srv import CommandBool, SetMode, WaypointPull, WaypointPush, WaypointSetCurrent
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import BatteryState, NavSatFix
from std_msgs.msg import Float64

STATE_QOS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ELLIPSOID_HEIGHT = 1952.0


class Mavros:
    def __init__(self, node):
        self.state = State(connected=True, mode="AUTO.LOITER")
        self.airborne, self.takes_missions, self.corrupts = False, True, False
        self.stored, self.calls = [], []
        self._node, self._publishers = node, {}
        self._list = node.create_publisher(WaypointList, "mavros/mission/waypoints", STATE_QOS)
        for name, kind in {
            "mission/push": WaypointPush,
            "mission/pull": WaypointPull,
            "mission/set_current": WaypointSetCurrent,
            "set_mode": SetMode,
            "cmd/arming": CommandBool,
        }.items():
            node.create_service(kind, f"mavros/{name}", getattr(self, f"_{name.split('/')[-1]}"))
        node.create_timer(0.05, self._telemetry)

    def _telemetry(self):
        fix = NavSatFix(latitude=33.26, longitude=103.92, altitude=ELLIPSOID_HEIGHT)
        fix.header.stamp = self._node.get_clock().now().to_msg()
        odometry = Odometry()
        odometry.twist.twist.linear.x = -20.0 * self.airborne
        landed = ExtendedState.LANDED_STATE_IN_AIR if self.airborne else ExtendedState.LANDED_STATE_ON_GROUND
        for topic, message in {
            "state": self.state,
            "extended_state": ExtendedState(landed_state=landed),
            "battery": BatteryState(percentage=0.5),
            "global_position/global": fix,
            "global_position/local": odometry,
            "global_position/rel_alt": Float64(data=80.0 * self.airborne),
            "global_position/compass_hdg": Float64(data=250.0),
        }.items():
            if topic not in self._publishers:
                qos = STATE_QOS if "state" in topic else qos_profile_sensor_data
                self._publishers[topic] = self._node.create_publisher(type(message), f"mavros/{topic}", qos)
            self._publishers[topic].publish(message)

    def _push(self, request, response):
        response.success = self.takes_missions and request.start_index == 0
        response.wp_transfered = len(request.waypoints) if response.success else 3
        if response.success:
            self.stored = request.waypoints
            self._list.publish(WaypointList(waypoints=self.stored))  # as asked for, not as the vehicle has it
            self.stored[0].z_alt += 48.0 * self.corrupts
        return response

    def _pull(self, _, response):
        self._list.publish(WaypointList(waypoints=self.stored))
        response.success, response.wp_received = True, len(self.stored)
        return response

    def _set_current(self, request, response):
        self.calls.append(request.wp_seq)
        response.success = True
        return response

    def _set_mode(self, request, response):
        self.calls.append(request.custom_mode)
        self.state.mode, response.mode_sent = request.custom_mode, True
        return response

    def _arming(self, request, response):
        self.calls.append("arm")
        self.state.armed, response.success = request.value, True
        return response


@pytest.fixture
def mavros(ros_node, start_node, operator):
    start_node("bridge", "mavros", scenario=operator.scenario_file, **{"vehicles.a.namespace": "mavros"})
    return Mavros(ros_node)


def test_a_mission_is_pushed_and_started_on_request_and_the_flight_is_reported(mavros, operator, make_mission):
    operator.status("a")
    operator.publish(a=(mission := make_mission()))
    operator.result("a", "LOADED")
    assert [(w.command, w.frame, w.x_lat, w.z_alt) for w in mavros.stored] == [
        (item.command, item.frame, item.lat, item.height) for item in mission.items
    ]
    assert [w.is_current for w in mavros.stored].index(True) == 0
    assert not mavros.calls

    assert operator.start("a").accepted
    operator.result("a", "STARTED")
    assert mavros.calls == [0, "AUTO.MISSION", "arm"]

    mavros.airborne = True
    status = operator.status("a", lambda status: status.airborne and status.height and math.cos(status.heading) < -0.99)
    assert (status.height, status.endurance, status.position_latitude) == pytest.approx((80, 500, 33.26))


def test_a_failed_push_and_a_wrong_read_back_are_reported(mavros, operator, make_mission):
    operator.status("a")
    mavros.takes_missions = False
    operator.publish(a=make_mission())
    assert "after 3 of 13 items" in operator.result("a", "FAILED").message
    mavros.corrupts, mavros.takes_missions = True, True
    assert "item 0 came back as" in operator.result("a", "UNVERIFIED").message
    assert not operator.start("a").accepted


def test_a_mission_that_would_outlast_the_battery_is_not_started(mavros, operator, make_mission):
    operator.status("a")
    operator.publish(a=replace(make_mission(), flight_time=1001.0))
    operator.result("a", "LOADED")
    assert "would outlast the battery" in operator.start("a").message
    assert not mavros.calls
