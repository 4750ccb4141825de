"""QGroundControl's .plan file: a mission and its geofence, as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from murarp_planner.autopilot.items import Command, Firmware, Frame, Item, Mission, MissionError, fence_item

_FIRMWARE_TYPES = {Firmware.PX4: 12, Firmware.ARDUPILOT: 3}  # MAV_AUTOPILOT
_FIXED_WING, _QUADROTOR = 1, 2  # MAV_TYPE
_RELATIVE_ALTITUDE = 1  # QGroundControl's own numbering
_OURS = "murarp"  # the key of what only `murarp upload` reads; ground stations ignore it


def plan_text(mission: Mission) -> str:
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "murarp_planner",
        "mission": {
            "version": 2,
            "firmwareType": _FIRMWARE_TYPES[mission.firmware],
            "vehicleType": _FIXED_WING if mission.fixed_wing else _QUADROTOR,
            "globalPlanAltitudeMode": _RELATIVE_ALTITUDE,
            "cruiseSpeed": mission.top_speed,
            "hoverSpeed": mission.top_speed,
            "plannedHomePosition": list(mission.home),
            "items": [_entry(item, number) for number, item in enumerate(mission.items, 1)],
        },
        "geoFence": {
            "version": 2,
            "circles": [
                {"version": 1, "inclusion": False, "circle": {"center": [item.lat, item.lon], "radius": item.params[0]}}
                for item in mission.fence
                if item.command == Command.EXCLUSION_CIRCLE
            ],
            "polygons": [{"version": 1, "inclusion": False, "polygon": ring} for ring in _rings(mission.fence)],
        },
        "rallyPoints": {"version": 2, "points": []},
        _OURS: {
            "flightTime": mission.flight_time,
            "endurance": mission.endurance,
            "enduranceLeft": mission.endurance_left,
        },
    }
    return json.dumps(document, allow_nan=False) + "\n"


def _entry(item: Item, number: int) -> dict[str, Any]:
    entry = {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": int(item.command),
        "frame": int(item.frame),
        "params": [None if math.isnan(value) else value for value in item.values],
        "autoContinue": True,
    }
    if item.frame == Frame.ABOVE_HOME:
        entry |= {"Altitude": item.height, "AltitudeMode": _RELATIVE_ALTITUDE, "AMSLAltAboveTerrain": None}
    return entry


def _rings(fence: Sequence[Item]) -> Iterator[list[list[float]]]:
    ring = []
    for item in fence:
        if item.command == Command.EXCLUSION_VERTEX:
            ring.append([item.lat, item.lon])
            if len(ring) == item.params[0]:
                yield ring
                ring = []


def parse_plan(text: str) -> Mission:
    try:
        return _mission(json.loads(text))
    except MissionError:
        raise
    except KeyError as error:
        raise MissionError(f"this is no QGroundControl plan: {error} is missing") from error
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise MissionError(f"this is no QGroundControl plan: {error}") from error


def _mission(document: dict[str, Any]) -> Mission:
    body = document["mission"]
    firmware = next((name for name, number in _FIRMWARE_TYPES.items() if number == body["firmwareType"]), None)
    if firmware is None:
        raise MissionError(f"firmwareType {body['firmwareType']!r} is neither PX4 (12) nor ArduPilot (3)")
    lat, lon, elevation = map(float, body["plannedHomePosition"])
    return Mission(
        items=tuple(_item(entry, index) for index, entry in enumerate(body["items"])),
        firmware=firmware,
        fixed_wing=body["vehicleType"] == _FIXED_WING,
        home=(lat, lon, elevation),
        fence=tuple(_fence(document.get("geoFence", {}))),
        flight_time=_seconds(document, "flightTime"),
        endurance=_seconds(document, "endurance"),
        endurance_left=_seconds(document, "enduranceLeft"),
    )


def _seconds(document: dict[str, Any], key: str) -> float | None:
    value = document.get(_OURS, {}).get(key)
    if value is not None and not 0 <= float(value) < math.inf:
        raise MissionError(f"{key} is {value}, which is no number of seconds")
    return None if value is None else float(value)


def _item(entry: dict[str, Any], index: int) -> Item:
    if entry["type"] != "SimpleItem":
        raise MissionError(f"item {index} is a {entry['type']!r}, not a 'SimpleItem'; send it with QGroundControl")
    if not entry["autoContinue"]:
        raise MissionError(f"item {index} pauses the mission; send this plan with QGroundControl")
    values = [math.nan if value is None else float(value) for value in entry["params"]]
    return Item.from_values(int(entry["command"]), int(entry["frame"]), values)


def _fence(fence: dict[str, Any]) -> Iterator[Item]:
    polygons, circles = fence.get("polygons", []), fence.get("circles", [])
    if any(shape["inclusion"] for shape in polygons + circles):
        raise MissionError("the geofence has an area to stay inside; send this plan with QGroundControl")
    for shape in polygons:
        for lat, lon in shape["polygon"]:
            yield fence_item(Command.EXCLUSION_VERTEX, len(shape["polygon"]), lat, lon)
    for shape in circles:
        yield fence_item(Command.EXCLUSION_CIRCLE, shape["circle"]["radius"], *shape["circle"]["center"])
