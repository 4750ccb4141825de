"""The planner's input messages. `frame` is the local frame of WGS84 positions, and None for frame "map"."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from murarp_planner import msg
from murarp_planner.formats.airspace.points import without_collection
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.checks import number, unique_ids
from murarp_planner.model.environment import NoFlyZone, Wind
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.scenario import MAX_LISTED_ZONES, MAX_TARGETS, MAX_UAVS, Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.ros import names
from murarp_planner.ros.conversion.places import input_header, read_place, write_place
from murarp_planner.ros.conversion.uav import uav_from, uav_message
from murarp_planner.ros.conversion.zones import all_polygons, zone_from, zones_message

Entry = TypeVar("Entry")


def scenario_messages(scenario: Scenario) -> dict[str, Any]:
    """The message for each input topic. With no stamp, the fleet's never goes stale."""
    frame = LocalFrame(scenario.origin) if scenario.origin else None
    fleet = fleet_message(scenario.fleet, frame)
    fleet.from_scenario = True
    return {
        names.NO_FLY_ZONES: zones_message(scenario.no_fly_zones, frame),
        names.WIND: wind_message(scenario.wind),
        names.TARGETS: targets_message(scenario.targets, frame),
        names.FLEET_STATUS: fleet,
    }


def scenario_from(messages: Mapping[str, Any], frame: LocalFrame | None) -> Scenario:
    """The inverse of `scenario_messages`."""
    return Scenario(
        fleet_from(messages[names.FLEET_STATUS], frame),
        targets_from(messages[names.TARGETS], frame),
        origin=frame.origin if frame else None,
        wind=wind_from(messages[names.WIND]),
        no_fly_zones=zones_from(messages[names.NO_FLY_ZONES], frame),
    )


def _entries(name: str, messages: Sequence[Any], limit: int, convert: Callable[[Any], Entry]) -> tuple[Entry, ...]:
    if len(messages) > limit:
        raise LimitError(f"{name} has {len(messages):,} entries; the limit is {limit:,}")
    entries = []
    for index, message in enumerate(messages):
        try:
            entries.append(convert(message))
        except InputError as error:
            raise error.within(f"{name}[{index}] ({message.id!r})") from None
    unique_ids(name, (message.id for message in messages))
    return tuple(entries)


def targets_from(message: msg.TargetArray, frame: LocalFrame | None) -> tuple[Target, ...]:
    def convert(target: msg.Target) -> Target:
        position = read_place(target.position, target.latitude, target.longitude, frame)
        missed = 1 - number("chance_seen", target.chance_seen, at_least=0, at_most=1)
        return Target(target.id, position, target.weight, missed=missed, name=target.name)

    return _entries("targets", message.targets, MAX_TARGETS, convert)


def targets_message(targets: Iterable[Target], frame: LocalFrame | None) -> msg.TargetArray:
    def convert(target: Target) -> msg.Target:
        point, latitude, longitude = write_place(target.position, frame)
        return msg.Target(
            id=target.id,
            name=target.name,
            position=point,
            latitude=latitude,
            longitude=longitude,
            weight=target.weight,
            chance_seen=1 - target.missed,
        )

    return msg.TargetArray(header=input_header(frame), targets=[convert(target) for target in targets])


def fleet_from(message: msg.FleetStatus, frame: LocalFrame | None) -> tuple[Uav, ...]:
    return _entries("uavs", message.uavs, MAX_UAVS, lambda status: uav_from(status, frame))


def fleet_message(fleet: Iterable[Uav], frame: LocalFrame | None) -> msg.FleetStatus:
    return msg.FleetStatus(header=input_header(frame), uavs=[uav_message(uav, frame) for uav in fleet])


def wind_from(message: msg.Wind) -> Wind | None:
    wind = Wind(message.speed, message.from_deg, message.margin)
    return wind if wind.speed or wind.margin else None


def wind_message(wind: Wind | None) -> msg.Wind:
    return msg.Wind(speed=wind.speed, from_deg=wind.from_deg, margin=wind.margin) if wind else msg.Wind()


def zones_from(message: msg.NoFlyZoneArray, frame: LocalFrame | None) -> tuple[NoFlyZone, ...]:
    with without_collection():
        polygons = all_polygons(message.zones[:MAX_LISTED_ZONES], frame)
        return _entries(
            "zones", message.zones, MAX_LISTED_ZONES, lambda zone: zone_from(zone, frame, polygons.get(id(zone), ()))
        )
