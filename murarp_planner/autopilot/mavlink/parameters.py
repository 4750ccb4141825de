"""Reading an autopilot's parameters by name."""

from __future__ import annotations

import math
import struct
from collections.abc import Collection

from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.channel import Channel, arrivals
from murarp_planner.autopilot.mavlink.connection import AUTOPILOT, Message
from murarp_planner.autopilot.mission.items import Firmware

_BATCH = 10  # ArduPilot queues 20 requests, and drops the rest
_ROUNDS = 4  # an autopilot does not answer for a name that it lacks, so only repeats tell that from a lost packet


def read_parameters(channel: Channel, names: Collection[str], firmware: Firmware) -> dict[str, float]:
    values: dict[str, float] = {}
    with channel.inbox("PARAM_VALUE") as inbox:
        for _ in channel.rounds(_ROUNDS):
            missing = [name for name in names if name not in values]
            for start in range(0, len(missing), _BATCH):
                waiting = set(missing[start : start + _BATCH])
                for name in sorted(waiting):
                    channel.send(mav.MAVLink_param_request_read_message(channel.system, AUTOPILOT, name.encode(), -1))
                for message in arrivals(inbox, channel.timing.answer):
                    if message.param_id in names:
                        values[message.param_id] = _value(message, firmware)
                    if waiting.issubset(values):
                        break
            if all(name in values for name in names):
                break
    return {name: value for name, value in values.items() if math.isfinite(value)}


def _value(message: Message, firmware: Firmware) -> float:
    """PX4 puts an integer's bytes into the float field, whereas ArduPilot converts it."""
    if firmware is Firmware.PX4 and message.param_type != mav.MAV_PARAM_TYPE_REAL32:
        return float(struct.unpack("<i", struct.pack("<f", message.param_value))[0])
    return float(f"{message.param_value:.6g}")  # as it was typed: 0.15, not 0.150000006
