"""QGroundControl's .plan file: a mission and its geofence, as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

from murarp_planner.autopilot.mission.fence import fence_item, fence_shapes
from murarp_planner.autopilot.mission.items import Command, Firmware, Frame, Item, Mission, MissionError, Needs

_FIRMWARE_TYPES = {Firmware.PX4: 12, Firmware.ARDUPILOT: 3}  # MAV_AUTOPILOT
_FIXED_WING = 1  # MAV_TYPE
_QUADROTOR = 2
_RELATIVE_ALTITUDE = 1  # QGroundControl's own numbering
_OUR_SECTION = "murarp"  # the key of what only `murarp upload` reads; ground stations ignore it
_NEEDS_KEYS = {  # the numbers among Needs: key in the file, and field
    "climbRate": "climb_rate",
    "sinkRate": "sink_rate",
    "turnRadius": "turn_radius",
    "reserve": "reserve",
    "returnHeight": "return_height",
}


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
                {"version": 1, "inclusion": False, "circle": {"center": [item.lat, item.lon], "radius": item.param1}}
                for item in mission.fence
                if item.command == Command.EXCLUSION_CIRCLE
            ],
            "polygons": [{"version": 1, "inclusion": False, "polygon": ring} for ring in _polygons(mission)],
        },
        "rallyPoints": {"version": 2, "points": []},
        _OUR_SECTION: {
            "flightTime": mission.flight_time,
            "endurance": mission.endurance,
            "enduranceLeft": mission.endurance_left,
            "startDelay": mission.start_delay,
            "needs": mission.needs and _needs_entry(mission.needs),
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


def _polygons(mission: Mission) -> Iterator[list[list[float]]]:
    for shape in fence_shapes(mission.fence):
        if shape[0].command == Command.EXCLUSION_VERTEX:
            yield [[item.lat, item.lon] for item in shape]


def _needs_entry(needs: Needs) -> dict[str, Any]:
    amounts = {key: getattr(needs, name) for key, name in _NEEDS_KEYS.items()}
    return amounts | {"returnZones": list(needs.return_zones), "returnMustClimb": needs.return_must_climb}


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
    ours = document.get(_OUR_SECTION, {})
    return Mission(
        items=tuple(_item(entry, index) for index, entry in enumerate(body["items"])),
        firmware=firmware,
        fixed_wing=body["vehicleType"] == _FIXED_WING,
        home=(lat, lon, elevation),
        fence=tuple(_fence(document.get("geoFence", {}))),
        flight_time=_non_negative(ours, "flightTime"),
        endurance=_non_negative(ours, "endurance"),
        endurance_left=_non_negative(ours, "enduranceLeft"),
        start_delay=_non_negative(ours, "startDelay") or 0.0,
        needs=_needs(ours["needs"]) if ours.get("needs") else None,
    )


def _non_negative(entry: dict[str, Any], key: str) -> float | None:
    value = entry.get(key)
    if value is None:
        return None
    if not 0 <= float(value) < math.inf:
        raise MissionError(f"{key} is {value}, and must be a number from 0 up")
    return float(value)


def _needs(entry: dict[str, Any]) -> Needs:
    return Needs(
        **{name: _non_negative(entry, key) or 0.0 for key, name in _NEEDS_KEYS.items()},
        return_zones=tuple(map(str, entry.get("returnZones", ()))),
        return_must_climb=bool(entry.get("returnMustClimb")),
    )


def _item(entry: dict[str, Any], index: int) -> Item:
    if entry["type"] != "SimpleItem":
        raise MissionError(f"item {index} is a {entry['type']!r}, not a 'SimpleItem'; send it with QGroundControl")
    if not entry["autoContinue"]:
        raise MissionError(f"item {index} pauses the mission; send this plan with QGroundControl")
    values = [math.nan if value is None else float(value) for value in entry["params"]]
    return Item.from_values(int(entry["command"]), int(entry["frame"]), values)


def _fence(fence: dict[str, Any]) -> Iterator[Item]:
    polygons = fence.get("polygons", [])
    circles = fence.get("circles", [])
    if any(shape["inclusion"] for shape in polygons + circles):
        raise MissionError("the geofence has an area to stay inside; send this plan with QGroundControl")
    for shape in polygons:
        for lat, lon in shape["polygon"]:
            yield fence_item(Command.EXCLUSION_VERTEX, len(shape["polygon"]), lat, lon)
    for shape in circles:
        yield fence_item(Command.EXCLUSION_CIRCLE, shape["circle"]["radius"], *shape["circle"]["center"])
