"""From an input message to the controller's inputs."""

import contextlib
import copy
from dataclasses import replace
from typing import Any

from murarp_planner import msg
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.scenario import MAX_LISTED_ZONES, MAX_UAVS
from murarp_planner.operations.errors import PlannerError
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.reports import FleetEntry
from murarp_planner.operations.inputs.store import Inputs, ReceivedList
from murarp_planner.ros import names
from murarp_planner.ros.conversion.inputs import targets_from, wind_from, zones_from
from murarp_planner.ros.conversion.places import frame_name
from murarp_planner.ros.conversion.stamps import seconds
from murarp_planner.ros.conversion.uav import uav_from
from murarp_planner.ros.conversion.zones import zone_from


def take_message(inputs: Inputs, topic: str, message: Any, info: MessageInfo) -> bool:
    """Return False for a message that is older than the one held. Raise if it is a bad one."""
    if topic == names.WIND:
        return inputs.take_wind(wind_from(message), info)
    in_degrees = frame_name(message.header) == names.WGS84_FRAME
    if topic == names.FLEET_STATUS:
        return _take_fleet(inputs, message, info, in_degrees=in_degrees)
    frame = inputs.frame if in_degrees else None
    if topic == names.TARGETS:
        return inputs.take_targets(ReceivedList(targets_from(message, frame), in_degrees), info)
    try:
        zones = zones_from(message, frame)
    except InputError:
        good = []
        for zone in message.zones[:MAX_LISTED_ZONES]:
            with contextlib.suppress(InputError):
                good.append(zone_from(zone, frame))
        inputs.add_zones(ReceivedList(tuple(good), in_degrees), info)
        raise
    return inputs.take_zones(ReceivedList(zones, in_degrees), info)


def _take_fleet(inputs: Inputs, message: msg.FleetStatus, info: MessageInfo, *, in_degrees: bool) -> bool:
    if len(message.uavs) > MAX_UAVS:
        raise LimitError(f"uavs has {len(message.uavs):,} entries; the limit is {MAX_UAVS:,}")
    frame = inputs.frame_for(_homes(message), partial=message.partial) if in_degrees else None
    entries = [_entry(index, status, frame, info.stamp) for index, status in enumerate(message.uavs)]
    info = replace(info, from_scenario=message.from_scenario)
    return inputs.take_fleet(entries, frame, info, partial=message.partial)


def _homes(message: msg.FleetStatus) -> list[GeoPoint]:
    homes = []
    for status in message.uavs:
        if status.latitude or status.longitude:
            with contextlib.suppress(InputError):  # that entry is refused when it is read
                homes.append(GeoPoint(status.latitude, status.longitude))
    return homes


def _entry(index: int, status: msg.UavStatus, frame: LocalFrame | None, message_stamp: float) -> FleetEntry:
    stamp = seconds(status.stamp) or message_stamp
    try:
        return FleetEntry(status.id, uav_from(status, frame), stamp)
    except InputError as error:
        refusal = PlannerError.of(error.within(f"uavs[{index}] ({status.id!r})"))
    # If only its endurance is bad, the rest can still be used.
    mended = copy.copy(status)
    mended.endurance = 1.0
    mended.full_endurance = 1.0
    try:
        return FleetEntry(status.id, refusal, stamp, status.airborne, uav_from(mended, frame))
    except InputError:
        return FleetEntry(status.id, refusal, stamp, status.airborne)
