"""A flight controller in miniature, with the habits that PX4 and ArduPilot were seen to have, for where neither is.

PX4 changes missions at the last item, and is busy during anyone's transfer. ArduPilot cuts its list at the count,
overwrites it in place while it flies it, and ignores which item is marked current.
"""

import math
import queue
import struct
import threading
import time

import pytest
from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mission.items import Firmware

HOME = (33.26, 103.92)
METRE = 1 / 110_900  # degrees of latitude
FLOWN_TO = (mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_LAND)
PX4_DEFAULTS = {"FW_AIRSPD_MAX": 20.0, "FW_AIRSPD_MIN": 10.0, "FW_T_CLMB_R_SP": 3.0, "FW_T_SINK_R_SP": 2.0}
PX4_DEFAULTS |= {"FW_LND_ANG": 5.0, "MPC_XY_VEL_MAX": 12.0, "MPC_Z_V_AUTO_UP": 3.0, "MPC_Z_V_AUTO_DN": 1.5}
PX4_DEFAULTS |= {"MIS_TKO_LAND_REQ": 0, "NAV_DLL_ACT": 0, "COM_FLT_TIME_MAX": -1, "COM_LOW_BAT_ACT": 0}
PX4_DEFAULTS |= {"GF_MAX_HOR_DIST": 0.0, "GF_MAX_VER_DIST": 0.0, "GF_ACTION": 2, "RTL_TYPE": 0, "RTL_RETURN_ALT": 60.0}
PX4_DEFAULTS |= {"BAT_LOW_THR": 0.15, "BAT_CRIT_THR": 0.07}
ARDUPILOT_DEFAULTS = {"Q_ENABLE": 0, "AIRSPEED_MAX": 22, "AIRSPEED_MIN": 9, "TECS_CLMB_MAX": 5, "TECS_SINK_MAX": 5}
ARDUPILOT_DEFAULTS |= {"RTL_AUTOLAND": 0, "RTL_ALTITUDE": 100, "RTL_ALT": 1500, "OA_TYPE": 0, "MIS_RESTART": 0}
ARDUPILOT_DEFAULTS |= {"WPNAV_SPEED_UP": 250, "WPNAV_SPEED_DN": 150, "FENCE_ENABLE": 0, "FENCE_AUTOENABLE": 0}
ARDUPILOT_DEFAULTS |= {"FENCE_TYPE": 7, "FENCE_ACTION": 1, "FENCE_RADIUS": 300, "FENCE_ALT_MAX": 100}
ARDUPILOT_DEFAULTS |= {"BATT_FS_LOW_ACT": 0, "BATT_FS_CRT_ACT": 0, "BATT_LOW_MAH": 0, "BATT_CRT_MAH": 0}
ARDUPILOT_DEFAULTS |= {"BATT_CAPACITY": 3300, "WPNAV_SPEED": 1200, "ANGLE_MAX": 3000}


class Transfer:
    def __init__(self, partner, kind, count, now, first=None):
        self.partner, self.kind, self.count = partner, kind, count  # a reader has no count
        self.whole, self.first = first is None, first or 0
        self.items, self.heard_at, self.asked_at = [], now, now


class Controller:
    """It is a Port, and time passes, `speed` times faster than real, whenever it is read. It flies north or south."""

    trouble = ""
    capacity = 700  # items
    longitude = HOME[1]

    def __init__(self, firmware, plane, speed):
        self.px4, self.plane, self.speed = firmware is Firmware.PX4, plane, speed
        self.type = mav.MAV_TYPE_FIXED_WING if plane else mav.MAV_TYPE_QUADROTOR
        self.autopilot = mav.MAV_AUTOPILOT_PX4 if self.px4 else mav.MAV_AUTOPILOT_ARDUPILOTMEGA
        self.parameters = dict(PX4_DEFAULTS if self.px4 else ARDUPILOT_DEFAULTS)
        self.lists = {mav.MAV_MISSION_TYPE_MISSION: [], mav.MAV_MISSION_TYPE_FENCE: []}
        self.mission_mode = 0x04040000 if self.px4 else 10 if plane else 3
        self.mode, self.armed, self.airborne, self.index, self.north = 0, False, False, 0, 0.0
        self.goal, self.goals = None, []  # each goal is north and height, as it becomes the one flown to
        self.launched_at, self.arming_refusal, self.heard = None, "", []
        self._transfer, self._began, self._stepped, self._due = None, time.monotonic(), 0.0, {}
        self._out, self._lock = queue.SimpleQueue(), threading.RLock()
        self._velocity, self._turning_until = 0, 0.0
        self._codec = mav.MAVLink(None, 1, 1)

    @property
    def now(self):
        return (time.monotonic() - self._began) * self.speed

    @property
    def mission(self):
        return self.lists[mav.MAV_MISSION_TYPE_MISSION]

    @property
    def fence(self):
        return self.lists[mav.MAV_MISSION_TYPE_FENCE]

    def hold(self, mission, index=None, *, flying=False):
        with self._lock:
            self.mission[:] = [
                mav.MAVLink_mission_item_int_message(
                    0, 0, 0, item.frame, item.command, 0, 1, *item.params, *self._place(item), 0
                )
                for item in mission.as_stored()
            ]
            self.armed = self.airborne = flying
            self.mode = self.mission_mode if flying else 0
            self._go_to(mission.first_index if index is None else index)

    def read(self, wait=0.1):
        with self._lock:
            self._step()
        try:
            return self._out.get(timeout=wait / self.speed)
        except queue.Empty:
            return b""

    def write(self, packet):
        with self._lock:
            self._step()
            for message in self._codec.parse_buffer(packet) or []:
                self.heard.append(message)
                getattr(self, f"_on_{message.get_type().lower()}", lambda _: None)(message)

    def close(self):
        pass

    @staticmethod
    def _place(item):
        scale = 1 if item.frame == mav.MAV_FRAME_MISSION else 1e7
        return round(item.lat * scale), round(item.lon * scale), item.height

    def _send(self, message):
        self._out.put(message.pack(self._codec))

    def _every(self, name, period):
        if due := self.now >= self._due.get(name, 0):
            self._due[name] = self.now + period
        return due

    def _step(self):
        now, transfer = self.now, self._transfer
        reach, self._stepped = (20 if self.plane else 12) * (now - self._stepped), now
        while self.airborne and self.goal and reach > 0:
            gap = self.goal[0] - self.north
            self.north += math.copysign(min(reach, abs(gap)), gap)
            reach -= abs(gap)
            if reach >= 0:
                self._go_to(self.index + 1)
        if transfer and now - transfer.heard_at > (5 if self.px4 else 8):
            self._transfer = None
        elif transfer and transfer.count and now - transfer.asked_at > (0.25 if self.px4 else 1):
            self._request()
        if self._every("heartbeat", 1):
            self._send(mav.MAVLink_heartbeat_message(self.type, self.autopilot, 1 + 128 * self.armed, self.mode, 4, 3))
            self._send(mav.MAVLink_extended_sys_state_message(0, 2 if self.airborne else 1))
            self._show_index()
        if self._every("position", 0.25):
            if now >= self._turning_until:
                self._velocity = (
                    round(math.copysign(1500, self.goal[0] - self.north)) if self.airborne and self.goal else 0
                )
            place = round((HOME[0] + self.north * METRE) * 1e7), round(self.longitude * 1e7), 0, 60_000 * self.airborne
            self._send(mav.MAVLink_global_position_int_message(round(now * 1000), *place, self._velocity, 0, 0, 0))

    def _go_to(self, index):
        later = [number for number in range(index, len(self.mission)) if self.mission[number].command in FLOWN_TO]
        self.index, self.goal = index, None
        if self.airborne and later:
            self.index, item = later[0], self.mission[later[0]]
            self.goal = (round((item.x / 1e7 - HOME[0]) / METRE), item.z)
        if self.airborne:
            self.goals.append(self.goal)

    def _show_index(self):
        self._send(mav.MAVLink_mission_current_message(self.index))

    def _request(self):
        transfer = self._transfer
        transfer.asked_at = self.now
        wanted = transfer.first + len(transfer.items)
        self._send(mav.MAVLink_mission_request_int_message(transfer.partner, 0, wanted, transfer.kind))

    def _acknowledge(self, message, result):
        self._send(mav.MAVLink_mission_ack_message(message.get_srcSystem(), 0, result, message.mission_type))

    def _on_mission_count(self, message):
        old, sender = self._transfer, message.get_srcSystem()
        if old and (old.partner != sender or (self.px4 and (old.items or old.count is None))):
            if self.px4 and old.count:
                old.heard_at = self.now
            self._acknowledge(message, mav.MAV_MISSION_ERROR if self.px4 else mav.MAV_MISSION_DENIED)
            return
        self._transfer = Transfer(sender, message.mission_type, message.count, self.now)
        if not self.px4 and message.mission_type == mav.MAV_MISSION_TYPE_MISSION:
            del self.mission[message.count :]
        self._request() if message.count else self._complete(message)

    def _on_mission_write_partial_list(self, message):
        first, last = message.start_index, message.end_index
        if self._transfer:
            self._acknowledge(message, mav.MAV_MISSION_DENIED)
        elif self.px4 or last > len(self.mission):
            self._acknowledge(message, mav.MAV_MISSION_ERROR)
        else:
            self._transfer = Transfer(message.get_srcSystem(), message.mission_type, last - first + 1, self.now, first)
            self._request()

    def _on_mission_item_int(self, message):
        transfer = self._transfer
        if not transfer or not transfer.count:
            self._acknowledge(message, mav.MAV_MISSION_ERROR)
        elif message.seq >= self.capacity:
            self._transfer = None
            self._acknowledge(message, mav.MAV_MISSION_ERROR)
        elif message.seq == transfer.first + len(transfer.items):
            transfer.heard_at = self.now
            transfer.items.append(message)
            if not self.px4 and transfer.kind == mav.MAV_MISSION_TYPE_MISSION:
                self.mission[message.seq : message.seq + 1] = [message]
            self._request() if len(transfer.items) < transfer.count else self._complete(message)
        elif not self.px4:
            self._acknowledge(message, mav.MAV_MISSION_INVALID_SEQUENCE)

    def _complete(self, message):
        transfer, self._transfer = self._transfer, None
        content = [
            [(item.command, item.x, item.y, item.z) for item in items] for items in (self.mission, transfer.items)
        ]
        if transfer.whole:
            self.lists[transfer.kind] = transfer.items
        if self.px4 and transfer.kind == mav.MAV_MISSION_TYPE_MISSION and content[0] != content[1]:
            self._go_to(next((item.seq for item in transfer.items if item.current), self.index))
        self._acknowledge(message, mav.MAV_MISSION_ACCEPTED)

    def _on_mission_request_list(self, message):
        old, sender, kind = self._transfer, message.get_srcSystem(), message.mission_type
        if old and (old.count or old.partner != sender):
            return
        if self.px4:
            self._transfer = Transfer(sender, kind, None, self.now)
        self._send(mav.MAVLink_mission_count_message(sender, 0, len(self.lists[kind]), kind))

    def _on_mission_request_int(self, message):
        transfer, kind = self._transfer, message.mission_type
        if (not transfer or transfer.count) if self.px4 else transfer:
            self._acknowledge(message, mav.MAV_MISSION_ERROR)
            return
        if transfer:
            transfer.heard_at = self.now
        item = self.lists[kind][message.seq]
        values = (item.param1, item.param2, item.param3, item.param4, item.x, item.y, item.z)
        address = (message.get_srcSystem(), 0, message.seq)
        self._send(mav.MAVLink_mission_item_int_message(*address, item.frame, item.command, 0, 1, *values, kind))

    def _on_mission_ack(self, message):
        transfer = self._transfer
        ours = (
            self.px4
            and transfer
            and (transfer.partner, transfer.kind) == (message.get_srcSystem(), message.mission_type)
        )
        if ours and (not transfer.count or message.type == mav.MAV_MISSION_OPERATION_CANCELLED):
            self._transfer = None

    def _on_mission_set_current(self, message):
        if message.seq < len(self.mission) and not (self.px4 and self._transfer):
            self._go_to(message.seq)
            self._turning_until = self.now + 2  # no aircraft turns round at once
            self._show_index()

    def _on_param_request_read(self, message):
        if (value := self.parameters.get(message.param_id)) is not None:
            kind = mav.MAV_PARAM_TYPE_INT32 if isinstance(value, int) else mav.MAV_PARAM_TYPE_REAL32
            if self.px4 and isinstance(value, int):
                [value] = struct.unpack("<f", struct.pack("<i", value))
            self._send(mav.MAVLink_param_value_message(message.param_id.encode(), value, kind, 1, 0))

    def _on_command_long(self, message):
        copter, result = not (self.px4 or self.plane), mav.MAV_RESULT_ACCEPTED
        if message.command == mav.MAV_CMD_REQUEST_MESSAGE:
            self._show_index()
        elif message.command == mav.MAV_CMD_DO_SET_MODE:
            self.mode = int(message.param2) << 16 | int(message.param3) << 24 if self.px4 else int(message.param2)
        elif message.command == mav.MAV_CMD_MISSION_START:
            self.mode = self.mission_mode
        elif message.command == mav.MAV_CMD_COMPONENT_ARM_DISARM:
            if message.param1 and not self.armed and (refusal := self._why_not_arm(copter)):
                result = mav.MAV_RESULT_FAILED
                self._send(mav.MAVLink_statustext_message(mav.MAV_SEVERITY_CRITICAL, refusal.encode()))
            else:
                self.armed = bool(message.param1) or self.airborne
        elif message.command != mav.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
            return
        if self.armed and self.mode == self.mission_mode and not self.airborne:
            self.airborne, self.launched_at = True, time.monotonic()
            self._go_to(self.index)
        self._send(mav.MAVLink_command_ack_message(message.command, result))

    def _why_not_arm(self, copter):
        if copter and self.mode == self.mission_mode:
            return "Auto mode not armable"
        starts_landing = any(item.command == mav.MAV_CMD_DO_LAND_START for item in self.mission)
        if not self.px4 and starts_landing and not self.parameters["RTL_AUTOLAND"]:
            return "DO_LAND_START set and RTL_AUTOLAND disabled"
        return self.arming_refusal


@pytest.fixture
def make_controller():
    return Controller


@pytest.fixture
def connect(faulty_link):
    """`connect(firmware, plane)` returns a controller, a link to it, and the link's faulty port."""

    def make(firmware, plane=True, speed=10):
        controller = Controller(firmware, plane, speed)
        return controller, *faulty_link(controller, speed)

    return make
