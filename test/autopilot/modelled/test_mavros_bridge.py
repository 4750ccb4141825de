"""`murarp bridge mavros` against a stand-in that is as slow, busy and lossy as the real MAVROS was seen to be."""

import math
import random
import struct
import time
from collections import deque

import pytest
from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mission.items import Firmware

pytest.importorskip("mavros_msgs", reason="mavros_msgs is not installed; it has no wheel")

from mavros_msgs.msg import Mavlink
from rclpy.qos import QoSProfile, ReliabilityPolicy

ROUTER_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
LATENCY = 0.03  # s each way
LOSS = 0.03


class Mavros:
    """The router's topics and the parameters that name them."""

    def __init__(self, node, namespace, controller):
        self.controller, self.drops = controller, lambda message: False
        self._chance, self._own = random.Random(1), mav.MAVLink(None, 1, 191)
        self._codec, self._up, self._down = mav.MAVLink(None), deque(), deque()
        self._pull_at, self._pulling = math.inf, deque()
        node.declare_parameter("uas_url", f"{namespace}/uas1")
        node.declare_parameter("target_system_id", 1)
        self._source = node.create_publisher(Mavlink, f"{namespace}/uas1/mavlink_source", ROUTER_QOS)
        node.create_subscription(Mavlink, f"{namespace}/uas1/mavlink_sink", self._on_sink, ROUTER_QOS)
        node.create_timer(0.01, self._relay)

    def stall_a_push(self):
        """Leave PX4 waiting for items, as after a push that MAVROS gave up."""
        self.controller.write(mav.MAVLink_mission_count_message(1, 1, 50, 0).pack(self._own))

    def _on_sink(self, message):
        header = bytes([message.magic, message.len, 0, 0, message.seq, message.sysid, message.compid])
        payload = b"".join(word.to_bytes(8, "little") for word in message.payload64)[: message.len]
        packet = header + message.msgid.to_bytes(3, "little") + payload + message.checksum.to_bytes(2, "little")
        self._queue(self._up, packet)

    def _queue(self, line, packet):
        message = self._codec.decode(bytearray(packet))
        if not self.drops(message) and self._chance.random() > LOSS:
            line.append((time.monotonic() + LATENCY, packet, message))

    def _pull_after(self, message):
        """A second after it overhears a read-back, MAVROS reads the mission itself, which keeps PX4 busy."""
        if message.get_type() == "MISSION_ITEM_INT" and message.target_system != 1:
            self._pull_at = time.monotonic() + 1
        elif message.get_type() == "MISSION_COUNT" and message.target_system == 1:
            self._pulling = deque(mav.MAVLink_mission_request_int_message(1, 1, seq, 0) for seq in range(message.count))
            self._pulling.append(mav.MAVLink_mission_ack_message(1, 1, 0, 0))
        if message.get_type() in ("MISSION_COUNT", "MISSION_ITEM_INT") and message.target_system == 1 and self._pulling:
            self._queue(self._up, self._pulling.popleft().pack(self._own))

    def _relay(self):
        if time.monotonic() > self._pull_at:
            self._pull_at = math.inf
            self._queue(self._up, mav.MAVLink_mission_request_list_message(1, 1, 0).pack(self._own))
        while packet := self.controller.read(wait=0):
            self._queue(self._down, packet)
        while self._up and self._up[0][0] < time.monotonic():
            self.controller.write(self._up.popleft()[1])
        while self._down and self._down[0][0] < time.monotonic():
            _, packet, message = self._down.popleft()
            self._pull_after(message)
            payload = packet[10:-2] + bytes(-packet[1] % 8)
            sender = {"seq": packet[4], "sysid": packet[5], "compid": packet[6], "msgid": message.get_msgId()}
            body = {"len": packet[1], "payload64": struct.unpack(f"<{len(payload) // 8}Q", payload)}
            self._source.publish(Mavlink(framing_status=1, magic=253, checksum=message.get_crc(), **sender, **body))


@pytest.fixture
def start(ros_node, namespace, start_node, operator, make_controller):
    def start(runs=Firmware.PX4, plane=True, **settings):
        own = {f"vehicles.a.{name}": value for name, value in ({"namespace": "probe"} | settings).items()}
        bridge = start_node("bridge", "mavros", scenario=operator.scenario_file, **own)
        return Mavros(ros_node, namespace, make_controller(runs, plane, 1)), bridge

    return start


@pytest.mark.parametrize("firmware", Firmware)
def test_a_lost_answer_changes_no_outcome_and_costs_no_replan(start, operator, northbound, firmware):
    mavros, bridge = start(firmware)
    operator.status("a")
    mavros.stall_a_push()
    operator.publish(a=northbound(firmware, True))
    operator.result("a", "LOADED")
    assert not mavros.controller.armed

    mavros.drops = lambda message: message.get_type() == "COMMAND_ACK" and message.command == 400
    assert operator.start("a").accepted
    operator.result("a", "STARTED")
    assert operator.status("a", lambda status: status.airborne).height == 60

    operator.publish(a=northbound(firmware, True, mavros.controller.north + 200, height=70.0))
    operator.result("a", "LOADED")
    assert mavros.controller.goal[1] == 70
    assert bridge.interrupt() == 0
    assert "Traceback" not in bridge.output


@pytest.mark.parametrize(
    ("plane", "settings", "reason"),
    [(False, {}, "the vehicle is a multirotor"), (True, {"firmware": "ardupilot"}, "`firmware` says ardupilot")],
)
def test_another_kind_of_vehicle_gets_no_mission(start, operator, northbound, plane, settings, reason):
    mavros, _ = start(plane=plane, **settings)
    operator.status("a")
    operator.publish(a=northbound(Firmware.PX4, True))
    assert reason in operator.result("a", "REFUSED").message
    assert not mavros.controller.mission


def test_a_wrong_namespace_is_named(start, operator, northbound):
    start(namespace="/mavross")
    operator.publish(a=northbound(Firmware.PX4, True))
    assert "no MAVROS in the namespace /mavross" in operator.result("a", "FAILED").message
