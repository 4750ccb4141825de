"""Version 1 of the state file, which held the inputs as ROS messages and no parameters."""

import importlib
from typing import Any

from murarp_planner import msg
from murarp_planner.formats.records import from_data, read_geo_point, to_data
from murarp_planner.formats.scenario_file import scenario_from_data
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.operations.inputs.ordering import NewestMessage
from murarp_planner.operations.inputs.reports import UavReport
from murarp_planner.operations.inputs.terrain import TerrainSource
from murarp_planner.operations.persistence.saved_inputs import SavedInputs, SavedReport
from murarp_planner.operations.settings import settings_for
from murarp_planner.ros import names
from murarp_planner.ros.conversion.inputs import fleet_from, targets_from, wind_from, zones_from
from murarp_planner.ros.conversion.places import frame_name
from murarp_planner.ros.conversion.stamps import seconds

_SCALARS = bool | int | float | str
_TYPES = {
    names.TARGETS: msg.TargetArray,
    names.FLEET_STATUS: msg.FleetStatus,
    names.WIND: msg.Wind,
    names.NO_FLY_ZONES: msg.NoFlyZoneArray,
}


def migrated(data: dict[str, Any]) -> dict[str, Any]:
    """Return the data of a version 2 file. Terrain and separation are taken from the plan that is being flown."""
    current = data.get("current")
    settings = {}
    if isinstance(current, dict) and isinstance(current.get("scenario"), dict):
        scenario = dict(current["scenario"])
        terrain = scenario.pop("terrain", None)
        settings = settings_for(scenario_from_data(scenario), terrain and from_data(TerrainSource, terrain))
        current = {**current, "scenario": scenario, "terrain": terrain}
    inputs = to_data(_inputs(data.get("inputs")))
    return {**data, "settings": settings, "started_with": {}, "inputs": inputs, "current": current}


def _inputs(data: Any) -> SavedInputs:
    topics = data.get("topics") if isinstance(data, dict) else None
    if not isinstance(topics, dict) or not topics.keys() <= _TYPES.keys():
        raise InputError(f"inputs must hold the topics, of {', '.join(_TYPES)}")
    frame = LocalFrame(read_geo_point(data.get("origin")))
    messages = {topic: _message_from_data(kind, topics.get(topic, {})) for topic, kind in _TYPES.items()}

    def frame_of(topic: str) -> LocalFrame | None:
        return frame if frame_name(messages[topic].header) == names.WGS84_FRAME else None

    fleet = messages[names.FLEET_STATUS]
    stamps = [seconds(status.stamp) for status in fleet.uavs]
    uavs = fleet_from(fleet, frame_of(names.FLEET_STATUS))
    return SavedInputs(
        origin=frame.origin,
        fleet=tuple(
            SavedReport(UavReport(uav, at or None), NewestMessage(at)) for uav, at in zip(uavs, stamps, strict=True)
        ),
        fleet_in_degrees=frame_of(names.FLEET_STATUS) is not None,
        targets=targets_from(messages[names.TARGETS], frame_of(names.TARGETS)) if names.TARGETS in topics else None,
        targets_in_degrees=frame_of(names.TARGETS) is not None,
        zones=zones_from(messages[names.NO_FLY_ZONES], frame_of(names.NO_FLY_ZONES)),
        zones_in_degrees=frame_of(names.NO_FLY_ZONES) is not None,
        wind=wind_from(messages[names.WIND]),
    )


def _message_from_data(message_type: Any, data: object) -> Any:
    """Sequences must be of messages, as in every input topic."""
    message = message_type()
    types = message_type.get_fields_and_field_types()
    if not isinstance(data, dict) or not data.keys() <= types.keys():
        raise InputError(f"this is not a {message_type.__name__}")
    for name, value in data.items():
        default = getattr(message, name)
        if isinstance(default, float) and type(value) is int:
            value = float(value)
        if isinstance(default, _SCALARS | list) and type(value) is not type(default):
            raise InputError(f"{name} of a {message_type.__name__} cannot be {value!r}")
        if isinstance(default, list):
            package, kind = types[name].removeprefix("sequence<").removesuffix(">").split("/")
            value = [_message_from_data(getattr(importlib.import_module(f"{package}.msg"), kind), v) for v in value]
        elif not isinstance(default, _SCALARS):
            value = _message_from_data(type(default), value)
        setattr(message, name, value)
    return message
