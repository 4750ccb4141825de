"""QGroundControl's .plan file: a mission and its geofence, as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from murarp_planner.autopilot.mission.fence import CIRCLES, FENCE_COMMANDS, INCLUSIONS, fence_item, fence_shapes
from murarp_planner.autopilot.mission.items import Command, Firmware, Frame, Item, Mission, MissionError, Needs

_FIRMWARE_TYPES = {Firmware.PX4: 12, Firmware.ARDUPILOT: 3}  # MAV_AUTOPILOT
_FIXED_WING = 1  # MAV_TYPE
_QUADROTOR = 2
_RELATIVE_ALTITUDE = 1  # QGroundControl's own numbering
_OUR_SECTION = "murarp"  # the key of what only `murarp upload` reads; ground stations ignore it
_NEEDS_KEYS = {  # the numbers among Needs that are never below 0: key in the file, and field
    "climbRate": "climb_rate",
    "sinkRate": "sink_rate",
    "turnRadius": "turn_radius",
    "reserve": "reserve",
    "returnHeight": "return_height",
    "maxHeight": "max_height",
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
        "geoFence": _fence_entry(mission.fence),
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


def _fence_entry(fence: Sequence[Item]) -> dict[str, Any]:
    circles = []
    polygons = []
    for shape in fence_shapes(fence, FENCE_COMMANDS):
        first = shape[0]
        entry = {"version": 1, "inclusion": first.command in INCLUSIONS}
        if first.command in CIRCLES:
            circles.append(entry | {"circle": {"center": [first.lat, first.lon], "radius": first.param1}})
        else:
            polygons.append(entry | {"polygon": [[item.lat, item.lon] for item in shape]})
    return {"version": 2, "circles": circles, "polygons": polygons}


def _needs_entry(needs: Needs) -> dict[str, Any]:
    amounts = {key: getattr(needs, name) for key, name in _NEEDS_KEYS.items()}
    return amounts | {
        "returnZones": list(needs.return_zones),
        "returnMustClimb": needs.return_must_climb,
        "returnLeavesArea": needs.return_leaves_area,
        "returnCeiling": needs.return_ceiling,
    }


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
    ceiling = float(entry.get("returnCeiling") or 0.0)  # below 0 where the way home is over lower ground
    if not math.isfinite(ceiling):
        raise MissionError(f"returnCeiling is {ceiling}, and must be a finite number")
    return Needs(
        **{name: _non_negative(entry, key) or 0.0 for key, name in _NEEDS_KEYS.items()},
        return_zones=tuple(map(str, entry.get("returnZones", ()))),
        return_must_climb=bool(entry.get("returnMustClimb")),
        return_leaves_area=bool(entry.get("returnLeavesArea")),
        return_ceiling=ceiling,
    )


def _item(entry: dict[str, Any], index: int) -> Item:
    if entry["type"] != "SimpleItem":
        raise MissionError(f"item {index} is a {entry['type']!r}, not a 'SimpleItem'; send it with QGroundControl")
    if not entry["autoContinue"]:
        raise MissionError(f"item {index} pauses the mission; send this plan with QGroundControl")
    values = [math.nan if value is None else float(value) for value in entry["params"]]
    return Item.from_values(int(entry["command"]), int(entry["frame"]), values)


def _fence(fence: dict[str, Any]) -> Iterator[Item]:
    for shape in fence.get("polygons", []):
        command = Command.INCLUSION_VERTEX if shape["inclusion"] else Command.EXCLUSION_VERTEX
        for lat, lon in shape["polygon"]:
            yield fence_item(command, len(shape["polygon"]), lat, lon)
    for shape in fence.get("circles", []):
        command = Command.INCLUSION_CIRCLE if shape["inclusion"] else Command.EXCLUSION_CIRCLE
        yield fence_item(command, shape["circle"]["radius"], *shape["circle"]["center"])
