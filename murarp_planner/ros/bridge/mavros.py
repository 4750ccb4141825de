"""MAVLink through MAVROS, by the two topics on which its router talks with the rest of it.

Its mission services cannot be relied on: one lost packet stalls a transfer for 30 s, and some answers report success
for a request that was lost. Over these topics the bridge runs the same protocols as on a link of its own.
"""

from __future__ import annotations

import math
import struct
import time
from collections.abc import Callable
from typing import Any

from mavros_msgs.msg import Mavlink
from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters
from rclpy.exceptions import NameValidationException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from murarp_planner.model.errors import InputError

_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
_HEADER_V1 = struct.Struct("<6B")  # marker, length, sequence, system, component, message id
_HEADER_V2 = struct.Struct("<7BHB")  # marker, length, two of flags, sequence, system, component, message id in 24 bits
_CHECKSUM = struct.Struct("<H")
_WORD = 8  # bytes in each element of a message's payload64
_POLL = 0.1  # s
_BATCH_PERIOD = 0.005  # s
_ASKING_PERIOD = 1.0  # s
_STALE = 5.0  # s without a packet, after which MAVROS is asked again: it may have been restarted differently


class MavrosPort:
    """Has a node of its own, spun by whoever reads it, so that one vehicle's flood of messages delays nothing else."""

    def __init__(self, parent: Node, namespace: str, name: str) -> None:
        self.on_system: Callable[[int], None] = lambda _: None  # is told the system id that MAVROS talks to
        self._namespace = namespace
        self._node = Node(
            name,
            namespace=parent.get_namespace(),
            context=parent.context,
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        try:
            # The node that knows the topics is the namespace itself, or `mavros` in it, as its launch files vary.
            self._clients = [
                self._node.create_client(GetParameters, f"{node}/get_parameters")
                for node in (namespace, f"{namespace}/mavros")
            ]
        except NameValidationException as error:
            self._node.destroy_node()
            raise InputError(f"{namespace!r} is no ROS namespace: {error}") from None
        self._executor = SingleThreadedExecutor(context=parent.context)
        self._executor.add_node(self._node)
        self._prefix = ""  # of the router's two topics
        self._sink: Any = None  # publishes to the vehicle
        self._source: Any = None  # subscribes to what it sends
        self._requests: list[tuple[Any, Any]] = []
        self._arrived = bytearray()
        self._asked_at = -_STALE
        self._heard_at = -_STALE

    @property
    def trouble(self) -> str:
        if time.monotonic() - self._heard_at < _STALE:
            return ""
        if any(client.service_is_ready() for client in self._clients) and self._prefix:
            return f"MAVROS in {self._namespace} hears no vehicle"
        nodes = self._node.get_node_names_and_namespaces()
        running = sorted({space for name, space in nodes if name == "mavros_router"})
        return f"there is no MAVROS in the namespace {self._namespace} (found in: {', '.join(running) or 'none'})"

    def read(self) -> bytes:
        if time.monotonic() - self._heard_at < _STALE:
            self._take_all()
        else:
            self._ask_for_topics()
            self._executor.spin_once(timeout_sec=_POLL)
        data = bytes(self._arrived)
        self._arrived.clear()
        return data

    def write(self, packet: bytes) -> None:
        if sink := self._sink:
            sink.publish(_message(packet))

    def close(self) -> None:
        self._sink = None
        self._executor.shutdown()
        self._node.destroy_node()

    def _take_all(self) -> None:
        """PX4 sends 400 messages a second. Through the executor, those of two vehicles would take up a core."""
        time.sleep(_BATCH_PERIOD)
        with self._source.handle:
            while taken := self._source.handle.take_message(Mavlink, False):
                message, _info = taken
                self._receive(message)

    def _ask_for_topics(self) -> None:
        if time.monotonic() - self._asked_at < _ASKING_PERIOD:
            return
        self._asked_at = time.monotonic()
        for client, future in self._requests:
            if not future.done():
                client.remove_pending_request(future)
        request = GetParameters.Request(names=["uas_url", "target_system_id"])
        self._requests = [(client, client.call_async(request)) for client in self._clients if client.service_is_ready()]
        for _, future in self._requests:
            future.add_done_callback(self._connect)

    def _connect(self, future: Any) -> None:
        values = future.result().values
        if [value.type for value in values] != [ParameterType.PARAMETER_STRING, ParameterType.PARAMETER_INTEGER]:
            return  # some other node has that name
        uas_url, target_system_id = values
        prefix = uas_url.string_value
        if prefix != self._prefix:
            if self._source:
                self._node.destroy_subscription(self._source)
            self._prefix = prefix
            self._sink = self._node.create_publisher(Mavlink, f"{prefix}/mavlink_sink", _QOS)
            self._source = self._node.create_subscription(Mavlink, f"{prefix}/mavlink_source", self._receive, _QOS)
        self.on_system(target_system_id.integer_value)

    def _receive(self, message: Mavlink) -> None:
        self._heard_at = time.monotonic()
        if message.framing_status == Mavlink.FRAMING_OK:
            self._arrived += _packet(message)


def _packet(message: Mavlink) -> bytes:
    sender = (message.seq, message.sysid, message.compid)
    if message.magic == Mavlink.MAVLINK_V10:
        header = _HEADER_V1.pack(message.magic, message.len, *sender, message.msgid)
    else:
        flags = (message.incompat_flags, message.compat_flags)
        header = _HEADER_V2.pack(
            message.magic, message.len, *flags, *sender, message.msgid & 0xFFFF, message.msgid >> 16
        )
    payload = struct.pack(f"<{len(message.payload64)}Q", *message.payload64)[: message.len]
    return header + payload + _CHECKSUM.pack(message.checksum) + bytes(message.signature)


def _message(packet: bytes) -> Mavlink:
    """From one whole, unsigned MAVLink 2 packet."""
    magic, length, incompatible, compatible, sequence, system, component, low, high = _HEADER_V2.unpack_from(packet)
    words = math.ceil(length / _WORD)
    payload = packet[_HEADER_V2.size : -_CHECKSUM.size].ljust(words * _WORD, b"\0")
    return Mavlink(
        framing_status=Mavlink.FRAMING_OK,
        magic=magic,
        len=length,
        incompat_flags=incompatible,
        compat_flags=compatible,
        seq=sequence,
        sysid=system,
        compid=component,
        msgid=high << 16 | low,
        checksum=_CHECKSUM.unpack(packet[-_CHECKSUM.size :])[0],
        payload64=struct.unpack(f"<{words}Q", payload),
    )
