"""What a feature's properties say of its zone, in the words of ED-318 and ED-269 and of files made from them."""

import functools
import re
from typing import Any

from murarp_planner.formats.airspace.heights import HeightRange, height_range, read_level
from murarp_planner.formats.airspace.times import UNKNOWN_PERIOD, TimeSpan, read_period
from murarp_planner.formats.text import fold

Members = dict[str, Any]  # by folded key

_KIND_KEYS = ("restriction", "type", "reason", "reasons", "category", "class", "typeofarea", "kinds")
_NO_KINDS = ("common", "customized")  # ED-269's `type` says how the record is laid out
_UNIT_KEYS = ("uom", "uomdimensions", "unit")
_LOWER_KEYS = ("lowerlimit", "lower")
_UPPER_KEYS = ("upperlimit", "upper")
_LEVEL_KEYS = frozenset((*_LOWER_KEYS, *_UPPER_KEYS))
# As in the description of each placemark in the United Kingdom's KML.
_DESCRIBED_LEVEL = re.compile(r"\b(upper|lower) limit: *([^<\n]*)", re.IGNORECASE)


def members(data: object) -> Members:
    if not isinstance(data, dict):
        return {}
    return {fold(key): value for key, value in data.items() if value is not None}


def as_list(data: object) -> list[Any]:
    if data is None:
        return []
    return data if isinstance(data, list) else [data]


def in_one_language(text: object) -> object:
    """Of ED-318's texts in several languages, return the English one or else the first."""
    if not isinstance(text, list | dict):
        return text
    versions = [members(version) or {"text": version} for version in as_list(text)]
    versions.sort(key=lambda version: not str(version.get("lang")).lower().startswith("en"))
    return next((version["text"] for version in versions if version.get("text")), "")


def read_kinds(properties: Members) -> tuple[str, ...]:
    entries = [entry for key in _KIND_KEYS if key in properties for entry in as_list(properties[key])]
    return _kinds(",".join([entry for entry in entries if isinstance(entry, str)]))


@functools.lru_cache(maxsize=1024)
def _kinds(written: str) -> tuple[str, ...]:
    kinds = (kind.strip() for kind in written.split(","))
    return tuple(dict.fromkeys(kind for kind in kinds if kind and kind.isprintable() and fold(kind) not in _NO_KINDS))


def restricts(properties: Members) -> bool:
    return fold(str(properties.get("restriction", properties.get("type")))) != "norestriction"


def read_periods(properties: Members) -> tuple[TimeSpan, ...]:
    """The periods in which a zone applies; none if it always does."""
    periods = []
    for entry in as_list(properties.get("limitedapplicability") or properties.get("applicability")):
        given = members(entry)
        if fold(str(given.get("permanent"))) in ("yes", "true"):
            return ()
        scheduled = bool(given.get("schedule") or given.get("dailyperiod"))
        period = read_period(given.get("startdatetime"), given.get("enddatetime"), scheduled=scheduled)
        periods.append(UNKNOWN_PERIOD if period == TimeSpan() else period)
    return tuple(periods)


def read_heights(properties: Members) -> HeightRange:
    """The band that a feature's properties give to all of its shapes."""
    volume = members(properties.get("geometry") or properties.get("layer"))
    for source in (volume, properties):
        if not _LEVEL_KEYS.isdisjoint(source):
            return read_layer_heights(source)
    if "floor" in properties or "top" in properties:  # as in a scenario; without a datum, a floor may be a storey
        floor, top = (read_level(properties.get(key), "m", properties.get(key + "datum")) for key in ("floor", "top"))
        return height_range(floor, top)
    if "description" not in properties:
        return HeightRange()
    described = _DESCRIBED_LEVEL.findall(str(properties["description"]))
    levels = {side.lower(): level.strip() for side, level in described}
    return read_layer_heights(levels) if len(levels) == len(described) else HeightRange()


def read_layer_heights(layer: Members, usual_unit: str | None = None) -> HeightRange:
    unit = _first(layer, _UNIT_KEYS) or usual_unit
    lower_reference = _first(layer, ("lowerreference", "lowerverticalreference", "lowerref"))
    upper_reference = _first(layer, ("upperreference", "upperverticalreference", "upperref"))
    lower = read_level(_first(layer, _LOWER_KEYS), unit, lower_reference)
    upper = read_level(_first(layer, _UPPER_KEYS), unit, upper_reference)
    return height_range(lower, upper)


def _first(given: Members, keys: tuple[str, ...]) -> Any:
    for key in keys:
        if key in given:
            return given[key]
    return None
