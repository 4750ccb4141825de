"""Zones as the state file holds them. A country's corners would take long to write and read as JSON objects."""

import base64
import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from murarp_planner.formats.records import read_entries
from murarp_planner.geometry.zones import coordinates
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point

_NUMBER = "<f8"
_SETTINGS = [entry for entry in dataclasses.fields(NoFlyZone) if entry.init and entry.name not in ("polygon", "center")]


def packed(zones: Sequence[NoFlyZone]) -> list[dict[str, Any]]:
    """`points` has x and y of each corner, or of a circle's centre, in Base64. A setting at its default is left out."""
    entries = []
    for zone in zones:
        entry = {each.name: getattr(zone, each.name) for each in _SETTINGS if getattr(zone, each.name) != each.default}
        table = coordinates((zone.center,) if zone.center else zone.polygon)
        entry["points"] = base64.b64encode(table.astype(_NUMBER).tobytes()).decode()
        entries.append(entry)
    return entries


def unpacked(key: str, data: object) -> tuple[NoFlyZone, ...]:
    return read_entries(key, data, _zone)


def _zone(entry: Any) -> NoFlyZone:
    try:
        settings = dict(entry)
        x, y = np.frombuffer(base64.b64decode(settings.pop("points"), validate=True), _NUMBER).reshape(-1, 2).T
        points = tuple(map(Point, x.tolist(), y.tolist()))
        if "radius" in settings:
            [center] = points
            return NoFlyZone(center=center, **settings)
        return NoFlyZone(polygon=points, **settings)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"this is no zone: {error}") from None
