"""Zones as the state file holds them. A country's corners would take long to write and read as JSON objects."""

import base64
import dataclasses
import operator
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import orjson

from murarp_planner.formats.airspace.points import corner_tables, points
from murarp_planner.formats.records import read_entries
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.errors import InputError

_NUMBER = "<f8"
_SETTINGS = [entry for entry in dataclasses.fields(NoFlyZone) if entry.init and entry.name not in ("polygon", "center")]


def packed(zones: Sequence[NoFlyZone]) -> list[dict[str, Any]]:
    """`points` has x and y of each corner, or of a circle's centre, in Base64. A setting at its default is left out."""
    entries = []
    for zone, table in zip(zones, corner_tables(zones).split(), strict=True):
        entry = {each.name: getattr(zone, each.name) for each in _SETTINGS if getattr(zone, each.name) != each.default}
        entry["points"] = base64.b64encode(table.astype(_NUMBER).tobytes()).decode()
        entries.append(entry)
    return entries


def digest(zones: Sequence[NoFlyZone], in_degrees: bool) -> int:
    """Unlike `hash`, it is the same after a restart."""
    rings = corner_tables(zones)
    settings = list(map(operator.attrgetter(*(each.name for each in _SETTINGS)), zones))
    described = orjson.dumps([settings, rings.sizes.tolist(), in_degrees])
    return zlib.crc32(described + rings.corners.astype(_NUMBER).tobytes())


def unpacked(key: str, data: object) -> tuple[NoFlyZone, ...]:
    return read_entries(key, data, _zone)


def _zone(entry: Any) -> NoFlyZone:
    try:
        settings = dict(entry)
        table = np.frombuffer(base64.b64decode(settings.pop("points"), validate=True), _NUMBER).reshape(-1, 2)
        ring = points(table)
        if "radius" in settings:
            [center] = ring
            return NoFlyZone(center=center, **settings)
        return NoFlyZone(polygon=ring, **settings)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"this is no zone: {error}") from None
