"""NoFlyZone. `frame` is the local frame of WGS84 positions, and None for frame "map"."""

import array
import itertools
from collections.abc import Sequence

import numpy as np

from murarp_planner import msg
from murarp_planner.formats.airspace.points import corner_tables, points, without_collection
from murarp_planner.formats.airspace.rings import Rings
from murarp_planner.formats.airspace.volume import Pairs
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.zones import Ring
from murarp_planner.model.environment import Datum, NoFlyZone
from murarp_planner.model.errors import InputError
from murarp_planner.ros.conversion.places import input_header, place_from, place_message

_DATUMS = {getattr(msg.NoFlyZone, datum.name): datum for datum in Datum}
_MOST_PLACES = 20_000  # corners in one list; more are sent as plain numbers, since a message for each is slow


def zone_from(zone: msg.NoFlyZone, frame: LocalFrame | None, polygon: Ring = ()) -> NoFlyZone:
    """`polygon` is its outline, if `all_polygons` has read that."""
    for name in ("floor", "top"):
        if getattr(zone, f"{name}_datum") not in _DATUMS:
            raise InputError(f"{name}_datum must be AGL or AMSL, not {getattr(zone, f'{name}_datum')}")
        if getattr(zone, name) and not getattr(zone, f"has_{name}"):
            raise InputError(f"{name} is given, but has_{name} is false")
    return NoFlyZone(
        id=zone.id,
        polygon=polygon or _polygon_from(zone, frame),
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
    return _placed(np.asarray(zone.corners).reshape(-1, 2), frame)


def all_polygons(zones: Sequence[msg.NoFlyZone], frame: LocalFrame | None) -> dict[int, Ring]:
    """The outlines that come as `corners`, by the `id()` of their message. This is far quicker than one by one.

    It leaves out what is faulty, for `zone_from` to name the cause.
    """
    listed = [zone for zone in zones if len(zone.corners) and len(zone.corners) % 2 == 0 and not zone.polygon]
    try:
        corners = iter(_placed(np.frombuffer(b"".join(zone.corners for zone in listed)).reshape(-1, 2), frame))
    except InputError:
        return {}
    return {id(zone): tuple(itertools.islice(corners, len(zone.corners) // 2)) for zone in listed}


def _placed(pairs: Pairs, frame: LocalFrame | None) -> Ring:
    if frame is None:
        return points(pairs)
    if not (np.abs(pairs) <= (90, 180)).all():
        raise InputError("corners must hold each corner's latitude, and then its longitude, in degrees")
    latitude, longitude = pairs.T
    return points(np.column_stack(frame.project(latitude, longitude)))


def zones_message(zones: Sequence[NoFlyZone], frame: LocalFrame | None) -> msg.NoFlyZoneArray:
    with without_collection():
        tables = _corner_numbers(zones, frame)
        entries = [_zone_message(zone, frame, table) for zone, table in zip(zones, tables, strict=True)]
    return msg.NoFlyZoneArray(header=input_header(frame), zones=entries)


def _corner_numbers(zones: Sequence[NoFlyZone], frame: LocalFrame | None) -> Sequence[Pairs | None]:
    """For each zone its `corners`, or None if the list is short enough for a `polygon`."""
    if sum(len(zone.polygon) for zone in zones) <= _MOST_PLACES:
        return [None] * len(zones)
    rings = corner_tables(zones)
    if frame:
        rings = Rings(np.column_stack(frame.unproject(*rings.corners.T)), rings.sizes)
    return rings.split()


def _zone_message(zone: NoFlyZone, frame: LocalFrame | None, table: Pairs | None) -> msg.NoFlyZone:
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
    elif table is not None:
        message.corners = array.array("d", table.tobytes())
    else:
        message.polygon = [place_message(corner, frame) for corner in zone.polygon]
    return message
