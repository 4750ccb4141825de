"""One MAVLink port, shared by every vehicle that is heard on it."""

from __future__ import annotations

import contextlib
import math
import queue
import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.framing import Deframer
from murarp_planner.autopilot.mavlink.ports import Port, open_port

OWN_SYSTEM = 245  # QGroundControl and Mission Planner use 255, and may share the radio
OWN_COMPONENT = mav.MAV_COMP_ID_MISSIONPLANNER
AUTOPILOT = mav.MAV_COMP_ID_AUTOPILOT1

_STREAMS = {  # microseconds between messages, asked of a vehicle that does not send them unasked
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 250_000,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1_000_000,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 1_000_000,
}
_DECODED = {
    *_STREAMS,
    mav.MAVLINK_MSG_ID_BATTERY_STATUS,
    mav.MAVLINK_MSG_ID_COMMAND_ACK,
    mav.MAVLINK_MSG_ID_HEARTBEAT,
    mav.MAVLINK_MSG_ID_MISSION_ACK,
    mav.MAVLINK_MSG_ID_MISSION_COUNT,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT,
    mav.MAVLINK_MSG_ID_MISSION_ITEM_INT,
    mav.MAVLINK_MSG_ID_MISSION_REQUEST,
    mav.MAVLINK_MSG_ID_MISSION_REQUEST_INT,
    mav.MAVLINK_MSG_ID_PARAM_VALUE,
    mav.MAVLINK_MSG_ID_STATUSTEXT,
}
_HEARTBEAT_PERIOD = 1.0  # s
_STREAM_TIMEOUT = 3.0  # s without a streamed message, after which it is asked for
_MAVLINK_VERSION = 3  # as every heartbeat has it
_TEXTS_KEPT = 50

Message = Any


class _Received(NamedTuple):
    time: float  # by time.monotonic
    message: Message


class _Subscription(NamedTuple):
    system: int
    kinds: frozenset[str]
    inbox: queue.SimpleQueue[Message]


_NEVER = _Received(-math.inf, None)


class Connection:
    """Reads the port on its own thread and sorts autopilots' messages by system id."""

    def __init__(self, port: Port | str) -> None:
        self.port = open_port(port) if isinstance(port, str) else port
        self._codec = mav.MAVLink(self.port, OWN_SYSTEM, OWN_COMPONENT)
        self._lock = threading.RLock()
        self._latest: dict[tuple[int, int], _Received] = {}  # by system id and message id
        self._texts: deque[_Received] = deque(maxlen=_TEXTS_KEPT)
        self._subscriptions: list[_Subscription] = []
        self._wanted: set[int] = set()
        self.closed = threading.Event()
        self._reader = threading.Thread(target=self._run, name="mavlink reader", daemon=True)
        self._reader.start()

    def close(self) -> None:
        if not self.closed.is_set():  # each vehicle on the port closes it
            self.closed.set()
            self._reader.join()
            self.port.close()

    def systems(self) -> list[int]:
        """The ids of the autopilots heard so far."""
        with self._lock:
            return sorted(system for system, kind in self._latest if kind == mav.MAVLINK_MSG_ID_HEARTBEAT)

    def want_telemetry(self, system: int) -> None:
        with self._lock:
            self._wanted.add(system)

    def latest(self, system: int, kind: int, max_age: float) -> Message | None:
        with self._lock:
            heard_at, message = self._latest.get((system, kind), _NEVER)
        return message if time.monotonic() - heard_at <= max_age else None

    def age(self, system: int, kind: int) -> float:
        with self._lock:
            heard_at, _ = self._latest.get((system, kind), _NEVER)
        return time.monotonic() - heard_at

    def texts(self, system: int, since: float) -> list[Message]:
        with self._lock:
            return [text for heard_at, text in self._texts if heard_at >= since and text.get_srcSystem() == system]

    def send(self, message: Message) -> None:
        with self._lock:
            self._codec.send(message)

    @contextlib.contextmanager
    def inbox(self, system: int, *kinds: str) -> Iterator[queue.SimpleQueue[Message]]:
        """Collect one vehicle's messages of the given kinds while the block runs."""
        entry = _Subscription(system, frozenset(kinds), queue.SimpleQueue[Message]())
        with self._lock:
            self._subscriptions.append(entry)
        try:
            yield entry.inbox
        finally:
            with self._lock:
                self._subscriptions.remove(entry)

    def _run(self) -> None:
        next_beat = 0.0
        deframer = Deframer(_DECODED)
        while not self.closed.is_set():
            if time.monotonic() >= next_beat:
                next_beat = time.monotonic() + _HEARTBEAT_PERIOD
                self._send_heartbeat()
                self._request_streams()
            for message in deframer.feed(self.port.read()):
                self._deliver(message)

    def _send_heartbeat(self) -> None:
        # As a ground station, we would hide the loss of the operator's, and set off PX4's failsafe by leaving.
        self.send(
            mav.MAVLink_heartbeat_message(
                mav.MAV_TYPE_ONBOARD_CONTROLLER, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0, _MAVLINK_VERSION
            )
        )

    def _request_streams(self) -> None:
        with self._lock:
            systems = self._wanted.intersection(self.systems())
        for system in systems:
            for kind, interval in _STREAMS.items():
                if self.latest(system, kind, _STREAM_TIMEOUT) is None:
                    self.send(command(system, mav.MAV_CMD_SET_MESSAGE_INTERVAL, kind, interval))

    def _deliver(self, message: Message) -> None:
        if message.get_srcComponent() != AUTOPILOT:
            return
        if getattr(message, "target_system", 0) not in (0, OWN_SYSTEM):
            return  # part of a talk with another ground station
        if message.get_type() == "BATTERY_STATUS" and message.id != 0:
            return
        system = message.get_srcSystem()
        with self._lock:
            self._latest[system, message.get_msgId()] = _Received(time.monotonic(), message)
            if message.get_type() == "STATUSTEXT":
                self._texts.append(_Received(time.monotonic(), message))
            for wanted_system, kinds, inbox in self._subscriptions:
                if wanted_system == system and message.get_type() in kinds:
                    inbox.put(message)


def command(system: int, number: int, *params: float) -> Message:
    """A COMMAND_LONG. The parameters that are not given are 0."""
    return mav.MAVLink_command_long_message(system, AUTOPILOT, number, 0, *params, *[0.0] * (7 - len(params)))
