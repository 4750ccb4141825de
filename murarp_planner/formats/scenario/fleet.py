"""`fleet` and `aircraft_types`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from murarp_planner.formats import values
from murarp_planner.formats.document import Section
from murarp_planner.formats.files import located
from murarp_planner.formats.places import PositionConverter, great_circle_distance
from murarp_planner.formats.records import Record, keys_of, read_entries, read_keys, read_place
from murarp_planner.formats.scenario.context import ScenarioContext
from murarp_planner.formats.text import ListWarning, fold, suggestion
from murarp_planner.model import checks
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.uav import Airborne, Uav

# Each heading, in radians, and the key that may give it as a compass bearing instead.
_BEARINGS = {"takeoff_heading": "takeoff_bearing_deg", "landing_heading": "landing_bearing_deg"}
_TYPE_KEYS = (*(key for key in keys_of(Uav) if key not in ("id", "airborne")), *_BEARINGS.values())
_UAV_KEYS = ("id", *_TYPE_KEYS, "airborne", "aircraft", "enabled")
_MAX_SPREAD = 2000e3  # m between homes; one flat frame cannot serve more
_HIGHEST_LIKELY_SPEED = 60.0  # m/s; a higher one is probably in km/h
_SHORTEST_LIKELY_ENDURANCE = 180.0  # s; a shorter one is probably in minutes


def read_fleet(
    fleet: object, types: object, own_origin: GeoPoint | None, origin: GeoPoint | None, context: ScenarioContext
) -> tuple[Uav, ...]:
    """Read the enabled UAVs. Their homes fix the scenario's frame, in `context.converter`.

    `origin` overrides the scenario's own, but only where positions are in degrees: it would move any others.
    """
    if fleet is None:
        raise InputError("fleet is missing")
    defaults = _aircraft_types(types)
    settings = read_entries("fleet", fleet, lambda entry: _settings(entry, defaults))
    disabled = [entry.get("id") for entry in settings if not entry["enabled"]]
    if disabled:
        context.warn(ListWarning("disabled, and left out: ", disabled))

    def read_enabled(read: Callable[[Section], Record]) -> list[Record]:
        # Disabled entries stay in the list, so that a message gives each entry its number in the file.
        results = read_entries("fleet", list(settings), lambda entry: read(entry) if entry["enabled"] else None)
        return [result for result in results if result is not None]

    homes: list[Point | GeoPoint] = read_enabled(_home)
    if not homes:
        raise InputError("fleet has no UAV" + (" that is enabled" if disabled else ""))
    overrides = origin and isinstance(homes[0], GeoPoint)
    context.converter = PositionConverter(homes, origin if overrides else own_origin)
    return tuple(read_enabled(lambda entry: _uav(entry, homes[0], context)))


def _aircraft_types(data: object) -> dict[str, Section]:
    if data is not None and not isinstance(data, Mapping):
        raise InputError("aircraft_types must map each type's name to its settings")
    types = {}
    for name, settings in (data or {}).items():
        with located(f"aircraft_types: {name}"):
            types[name] = read_keys(settings, _TYPE_KEYS)
    return types


def _settings(entry: object, types: Mapping[str, Section]) -> Section:
    """An entry's own settings, over those of its aircraft type."""
    settings = read_keys(entry, _UAV_KEYS)
    settings["enabled"] = values.yes_or_no("enabled", settings.get("enabled", True))
    if "aircraft" in settings:
        name = values.text("aircraft", settings.pop("aircraft"))
        defaults = dict(_aircraft_type(name, types))
        for heading, bearing in _BEARINGS.items():
            if heading in settings or bearing in settings:  # either form overrides both
                defaults.pop(heading, None)
                defaults.pop(bearing, None)
        settings.update(defaults | settings)
    return settings


def _aircraft_type(name: str, types: Mapping[str, Section]) -> Section:
    if name in types:
        return types[name]
    for known, settings in types.items():
        if fold(known) == fold(name):
            return settings
    hint = suggestion(name, types) if types else "describe it under aircraft_types"
    raise InputError(f"unknown aircraft {name!r}; {hint}")


def _home(settings: Section) -> Point | GeoPoint:
    if settings.get("home") is None:
        raise InputError("home is missing")
    with located("home"):
        return read_place(settings["home"])


def _uav(settings: Section, first_home: Point | GeoPoint, context: ScenarioContext) -> Uav:
    _check_home(_home(settings), first_home)
    given = {key: value for key, value in settings.items() if key != "enabled"}
    for key in ("sensor_error", "reserve"):
        _refuse_percentage(key, given.get(key))
    bearings = {heading: _take_bearing(given, heading, key) for heading, key in _BEARINGS.items()}
    uav = context.reader.record(Uav, given, airborne=_airborne(given.get("airborne"), context))
    for heading, at in zip(_BEARINGS, (uav.home, uav.end), strict=True):
        bearing = bearings[heading]
        if bearing is not None:
            changes: dict[str, Any] = {heading: _heading(bearing, at, context)}
            uav = replace(uav, **changes)
    _warn_of_unlikely_figures(uav, context)
    return uav


def _warn_of_unlikely_figures(uav: Uav, context: ScenarioContext) -> None:
    if context.converter.geographic and uav.speed > _HIGHEST_LIKELY_SPEED:
        context.warn(f"{uav.id}: speed is {uav.speed:g} m/s, or {uav.speed * 3.6:.0f} km/h; was km/h meant?")
    if context.converter.geographic and uav.endurance < _SHORTEST_LIKELY_ENDURANCE:
        context.warn(f"{uav.id}: endurance is {uav.endurance:g} seconds; were minutes meant?")
    if uav.endurance_left is not None and uav.endurance_left > uav.endurance:
        context.warn(
            f"{uav.id}: endurance_left is {uav.endurance_left:g} s, more than a full battery; "
            f"its endurance of {uav.endurance:g} s is used"
        )


def _check_home(home: Point | GeoPoint, first: Point | GeoPoint) -> None:
    if not isinstance(home, GeoPoint) or not isinstance(first, GeoPoint):
        return
    apart = great_circle_distance(first, home.lat, home.lon)
    if apart > _MAX_SPREAD:
        cause = "are latitude and longitude swapped in one, or is a sign missing?"
        if GeoPoint(0, 0) in (home, first):
            cause = "(0, 0) is a placeholder for a missing position"
        raise InputError(f"home is {apart / 1e3:,.0f} km from the first UAV's: {cause}")


def _refuse_percentage(key: str, written: object) -> None:
    if written is None:
        return
    marked = isinstance(written, str) and written.strip().endswith(("%", "％"))
    share = values.number(key, str(written).strip()[:-1] if marked else written)
    if marked or 1 <= share <= 100:
        raise InputError(
            f"{key} is {written}, which looks like a percentage; it must be a share, at least 0 and below 1"
            + (f": write {share / 100:g} for {share:g}%" if share < 100 else "")
        )


def _airborne(data: object, context: ScenarioContext) -> Airborne | None:
    if data is None:
        return None
    with located("airborne"):
        given = read_keys(data, (*keys_of(Airborne), "bearing_deg"))
        bearing = _take_bearing(given, "heading", "bearing_deg")
        if bearing is None:
            return context.reader.record(Airborne, given)
        state = context.reader.record(Airborne, given, heading=0.0)
        return replace(state, heading=_heading(bearing, state.position, context))


def _take_bearing(given: dict[str, Any], heading: str, key: str) -> float | None:
    """Remove and return the compass bearing that stands in for a heading."""
    bearing = given.pop(key, None)
    if given.get(heading) is None:
        return None if bearing is None else checks.number(key, values.number(key, bearing), at_least=0, at_most=360)
    if bearing is not None:
        raise InputError(f"give {heading} or {key}, not both")
    if abs(values.number(heading, given[heading])) > math.tau + 1e-3:
        raise InputError(f"{heading} is {given[heading]}, but is in radians; for a compass bearing use {key}")
    return None


def _heading(bearing: float, at: Point, context: ScenarioContext) -> float:
    frame = context.converter.frame
    return frame.heading(bearing, at) if frame else math.remainder(math.radians(90 - bearing), math.tau)
