"""One vehicle on a MAVLink connection, as a Link."""

from __future__ import annotations

import math
import statistics
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence

from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.channel import Channel, arrivals, name_of
from murarp_planner.autopilot.mavlink.connection import AUTOPILOT, Connection, Message, command
from murarp_planner.autopilot.mavlink.heartbeat import identity_of, mode_of, mode_parameters
from murarp_planner.autopilot.mavlink.mission_cache import MissionCache
from murarp_planner.autopilot.mavlink.mission_protocol import ListUpload, cancel, download, download_length
from murarp_planner.autopilot.mavlink.parameters import read_parameters
from murarp_planner.autopilot.mission.items import Firmware, Item
from murarp_planner.autopilot.vehicle.link import DeclinedError, LinkError, LinkTiming
from murarp_planner.autopilot.vehicle.state import FlightMode, VehicleState, heading_of
from murarp_planner.model.errors import InputError

_UNKNOWN_BEARING = 65535  # in GLOBAL_POSITION_INT
_DRIFT = 0.5  # degrees; there is only sea this near to latitude and longitude 0
_LISTENING = 2.5  # s in which every vehicle on a link has sent a heartbeat
_POLL = 0.01  # s
_USUAL_ITEM_TIME = 0.02  # s, until a read-back has shown this link's own
_TIMED_ITEMS = 50
_INDEX_ROUNDS = 8  # some vehicles tell their index only once a second
_LAUNCH_TRIES = 4  # a launch that is seconds late is no longer separated from the others
_USUAL_TIMING = LinkTiming()


class MavlinkLink:
    """`Link` says what each method does."""

    def __init__(
        self, connection: Connection, system: int, timing: LinkTiming = _USUAL_TIMING, expected: Firmware | None = None
    ) -> None:
        """A vehicle that runs another firmware than the `expected` one gets no missions."""
        self.timing = timing
        self._connection = connection
        self._expected = expected
        self._item_times: deque[float] = deque(maxlen=_TIMED_ITEMS)
        self._parameters: dict[str, float | None] = {}  # None for one that the vehicle did not give
        self._fence: list[Item] | None = None
        self.system = -1
        self.select_system(system)

    def select_system(self, system: int) -> None:
        """Talk to this system from now on."""
        if system == self.system:
            return
        self.system = system
        self._channel = Channel(self._connection, system, self.timing)
        self._cache = MissionCache(self._channel)
        self._connection.want_telemetry(system)

    @property
    def item_time(self) -> float:
        return statistics.median(self._item_times) if self._item_times else _USUAL_ITEM_TIME

    def telemetry(self) -> VehicleState | None:
        heartbeat = self._latest(mav.MAVLINK_MSG_ID_HEARTBEAT)
        fix = self._latest(mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT)
        if heartbeat is None or fix is None or not _is_position(fix, heartbeat):
            return None
        armed = bool(heartbeat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
        extended = self._latest(mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE)
        landed_state = extended.landed_state if extended else mav.MAV_LANDED_STATE_UNDEFINED
        if landed_state == mav.MAV_LANDED_STATE_UNDEFINED:
            airborne = armed
        else:
            airborne = landed_state != mav.MAV_LANDED_STATE_ON_GROUND
        compass = math.nan if fix.hdg == _UNKNOWN_BEARING else fix.hdg / 100
        identity = identity_of(heartbeat, self._expected)
        return VehicleState(
            time=fix.time_boot_ms / 1000,
            lat=fix.lat / 1e7,
            lon=fix.lon / 1e7,
            height=fix.relative_alt / 1000,
            heading=heading_of(east=fix.vy / 100, north=fix.vx / 100, compass_deg=compass),
            armed=armed,
            airborne=airborne,
            battery=self._battery(),
            identity=identity,
            mode=mode_of(heartbeat, identity),
            age=self._connection.age(self.system, mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT),
        )

    def why_silent(self) -> str:
        if trouble := self._connection.port.trouble:
            return trouble
        fix = self._latest(mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT)
        heartbeat = self._latest(mav.MAVLINK_MSG_ID_HEARTBEAT)
        if heartbeat and (fix is None or not _is_position(fix, heartbeat)):
            return "the vehicle has no position"
        heard = self._connection.systems()
        if heard and self.system not in heard:
            return f"system {self.system} is silent (system ids heard: {', '.join(map(str, heard))})"
        return "the vehicle is silent"

    def status_warnings(self, since: float) -> list[str]:
        texts = self._connection.texts(self.system, since)
        return list(dict.fromkeys(text.text.strip() for text in texts if text.severity <= mav.MAV_SEVERITY_WARNING))

    def close(self) -> None:
        self._connection.close()

    def await_position(self) -> VehicleState:
        return self._await(lambda: True)

    def await_heartbeat(self) -> VehicleState:
        began = time.monotonic()
        return self._await(
            lambda: time.monotonic() - began > self._connection.age(self.system, mav.MAVLINK_MSG_ID_HEARTBEAT)
        )

    def await_round_trip(self) -> None:
        self._channel.round_trip()

    def push(self, items: Sequence[Item], current: int, before_item: Callable[[int], None] | None = None) -> None:
        self._cache = MissionCache(self._channel)
        ListUpload(self._channel, items, current, mav.MAV_MISSION_TYPE_MISSION).run(before_item)

    def pull(self) -> list[Item]:
        items = download(self._channel, mav.MAV_MISSION_TYPE_MISSION, self._item_times.append)
        self._cache = MissionCache(self._channel, items)
        return items

    def push_part(self, start: int, items: Sequence[Item]) -> None:
        self._cache.write(start, items)

    def pull_changes(self, sample: int) -> list[Item]:
        return self._cache.read(sample)

    def push_fence(self, items: Sequence[Item]) -> None:
        self._fence = None
        ListUpload(self._channel, items, 0, mav.MAV_MISSION_TYPE_FENCE).run()

    def pull_fence(self, *, cached: bool = False) -> list[Item]:
        if self._fence is None or not cached:
            self._fence = download(self._channel, mav.MAV_MISSION_TYPE_FENCE, self._item_times.append)
        return self._fence

    def fence_length(self) -> int:
        return download_length(self._channel, mav.MAV_MISSION_TYPE_FENCE)

    def current_index(self) -> int | None:
        request = command(self.system, mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_MISSION_CURRENT)
        with self._channel.inbox("MISSION_CURRENT") as inbox:
            for _ in self._channel.rounds(_INDEX_ROUNDS):
                self._channel.send(request)
                for message in arrivals(inbox, self.timing.answer):
                    return int(message.seq)
        return None

    def set_current(self, index: int, slack: int = 0) -> int | None:
        with self._channel.inbox("MISSION_CURRENT") as inbox:
            self._channel.send(mav.MAVLink_mission_set_current_message(self.system, AUTOPILOT, index))
            # PX4 does not answer a request for the item that is current already.
            self._channel.send(command(self.system, mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_MISSION_CURRENT))
            for message in arrivals(inbox, self.timing.answer):
                if index <= message.seq <= index + slack:
                    return int(message.seq)
        cancel(self._channel, mav.MAV_MISSION_TYPE_MISSION)  # PX4 ignores us if it missed the end of our read-back
        return None

    def set_mode(self, mode: FlightMode) -> None:
        parameters = mode_parameters(mode, self.await_position().identity)
        self._command(f"{mode.value} mode", self.timing.tries, mav.MAV_CMD_DO_SET_MODE, *parameters)

    def set_armed(self, armed: bool) -> None:
        self._command("arming" if armed else "disarming", _LAUNCH_TRIES, mav.MAV_CMD_COMPONENT_ARM_DISARM, armed)

    def start_mission(self) -> None:
        self._command("the mission's start", _LAUNCH_TRIES, mav.MAV_CMD_MISSION_START)

    def parameters(self, names: Collection[str], *, cached: bool = False) -> dict[str, float]:
        wanted = [name for name in names if not (cached and name in self._parameters)]
        if wanted:
            values = read_parameters(self._channel, wanted, self.await_position().identity.firmware)
            self._parameters |= {name: values.get(name) for name in wanted}
        known = {name: self._parameters[name] for name in names}
        return {name: value for name, value in known.items() if value is not None}

    def _await(self, ready: Callable[[], bool]) -> VehicleState:
        deadline = time.monotonic() + self.timing.fade
        while True:
            state = self.telemetry() if ready() else None
            if state and state.age <= self.timing.fresh:
                return state
            if self._connection.closed.wait(_POLL) or time.monotonic() > deadline:
                raise LinkError(self.why_silent())

    def _command(self, what: str, tries: int, number: int, *params: float) -> None:
        with self._channel.inbox("COMMAND_ACK") as inbox:
            reply = self._channel.ask(
                inbox,
                command(self.system, number, *params),
                lambda message: message.command == number and message.result != mav.MAV_RESULT_IN_PROGRESS,
                what,
                tries=tries,
            )
        if reply.result != mav.MAV_RESULT_ACCEPTED:
            raise DeclinedError(f"system {self.system} refused {what}: {name_of('MAV_RESULT', reply.result)}")

    def _battery(self) -> float | None:
        for kind in (mav.MAVLINK_MSG_ID_SYS_STATUS, mav.MAVLINK_MSG_ID_BATTERY_STATUS):
            message = self._latest(kind)
            if message is not None and 0 <= message.battery_remaining <= 100:
                return float(message.battery_remaining / 100)
        return None

    def _latest(self, kind: int) -> Message | None:
        return self._connection.latest(self.system, kind, self.timing.silence)


def _is_position(fix: Message, heartbeat: Message) -> bool:
    """Without a satellite fix an autopilot reports latitude and longitude 0, from where ArduPlane's estimate drifts."""
    drift = _DRIFT if heartbeat.autopilot == mav.MAV_AUTOPILOT_ARDUPILOTMEGA else 0.0
    return bool(math.hypot(fix.lat, fix.lon) / 1e7 > drift)


def find_vehicle(connection: Connection, system: int | None, timeout: float) -> MavlinkLink:
    """Wait for the vehicle with id `system`, or for the only one there is, until it reports a position."""
    deadline = time.monotonic() + timeout

    def wait(missing: str) -> None:
        if time.monotonic() > deadline:
            heard = ", ".join(map(str, connection.systems())) or "none"
            detail = connection.port.trouble or f"system ids heard: {heard}"
            raise LinkError(f"{missing} within {timeout:g} s ({detail}); --wait allows longer")
        time.sleep(_POLL)

    if system is None:
        while not connection.systems():
            wait("no vehicle answered")
        time.sleep(_LISTENING)
        system, *others = connection.systems()
        if others:
            raise InputError(f"systems {', '.join(map(str, [system, *others]))} are on this link; choose with --system")
    link = MavlinkLink(connection, system)
    while link.telemetry() is None:
        wait(f"system {system} reported no position")
    return link
