"""NoFlyZone. `frame` is the local frame of WGS84 positions, and None for frame "map"."""

import array
from collections.abc import Sequence

import numpy as np

from murarp_planner import msg
from murarp_planner.formats.airspace.points import points
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.zones import Ring, coordinates
from murarp_planner.model.environment import Datum, NoFlyZone
from murarp_planner.model.errors import InputError
from murarp_planner.ros.conversion.places import input_header, place_from, place_message

_DATUMS = {getattr(msg.NoFlyZone, datum.name): datum for datum in Datum}
_MOST_PLACES = 20_000  # corners in one list; more are sent as plain numbers, since a message for each is slow


def zone_from(zone: msg.NoFlyZone, frame: LocalFrame | None) -> NoFlyZone:
    for name in ("floor", "top"):
        if getattr(zone, f"{name}_datum") not in _DATUMS:
            raise InputError(f"{name}_datum must be AGL or AMSL, not {getattr(zone, f'{name}_datum')}")
        if getattr(zone, name) and not getattr(zone, f"has_{name}"):
            raise InputError(f"{name} is given, but has_{name} is false")
    return NoFlyZone(
        id=zone.id,
        polygon=_polygon_from(zone, frame),
        center=place_from(zone.center, frame) if zone.radius else None,
        radius=zone.radius or None,
        clearance=zone.clearance,
        floor=zone.floor if zone.has_floor else None,
        floor_datum=_DATUMS[zone.floor_datum],
        top=zone.top if zone.has_top else None,
        top_datum=_DATUMS[zone.top_datum],
        name=zone.name,
        kinds=tuple(zone.kinds),
    )


def _polygon_from(zone: msg.NoFlyZone, frame: LocalFrame | None) -> Ring:
    if not len(zone.corners):
        return tuple(place_from(corner, frame) for corner in zone.polygon)
    if zone.polygon:
        raise InputError("give polygon or corners, not both")
    if len(zone.corners) % 2:
        raise InputError(f"corners must hold pairs of numbers, but has {len(zone.corners)}")
    pairs = np.asarray(zone.corners).reshape(-1, 2)
    if frame is None:
        return points(pairs)
    if not (np.abs(pairs) <= (90, 180)).all():
        raise InputError("corners must hold each corner's latitude, and then its longitude, in degrees")
    latitude, longitude = pairs.T
    return points(np.column_stack(frame.project(latitude, longitude)))


def zones_message(zones: Sequence[NoFlyZone], frame: LocalFrame | None) -> msg.NoFlyZoneArray:
    as_numbers = sum(len(zone.polygon) for zone in zones) > _MOST_PLACES
    entries = [_zone_message(zone, frame, as_numbers) for zone in zones]
    return msg.NoFlyZoneArray(header=input_header(frame), zones=entries)


def _zone_message(zone: NoFlyZone, frame: LocalFrame | None, as_numbers: bool) -> msg.NoFlyZone:
    message = msg.NoFlyZone(
        id=zone.id,
        radius=zone.radius or 0.0,
        clearance=zone.clearance,
        has_floor=zone.floor is not None,
        floor=zone.floor or 0.0,
        floor_datum=getattr(msg.NoFlyZone, zone.floor_datum.name),
        has_top=zone.top is not None,
        top=zone.top or 0.0,
        top_datum=getattr(msg.NoFlyZone, zone.top_datum.name),
        name=zone.name,
        kinds=list(zone.kinds),
    )
    if zone.center:
        message.center = place_message(zone.center, frame)
    elif as_numbers:
        table = coordinates(zone.polygon)
        if frame:
            table = np.column_stack(frame.unproject(table[:, 0], table[:, 1]))
        message.corners = array.array("d", table.tobytes())
    else:
        message.polygon = [place_message(corner, frame) for corner in zone.polygon]
    return message
