"""The model's dataclasses as plain data, and back.

A field's name is its key and its annotation says how to read it, so files cannot fall behind the model. A field named
`position` is written inline: `{id: school, x: 1, y: 2}`.
"""

import dataclasses
import functools
import reprlib
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from enum import Enum
from typing import Any, TypeVar

from murarp_planner.formats import values
from murarp_planner.formats.document import Section
from murarp_planner.formats.places import geo_point
from murarp_planner.formats.text import fold, suggestion
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point

Record = TypeVar("Record")
Read = Callable[[str, Any], Any]  # (key, data) -> value

PLACE_KEYS = ("x", "y", "lat", "lon")
_ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "centre": "center"}
_ALIASES |= {"epicentre": "epicenter"}
_ENTRY = "it"  # stands for the key of a list's entry, which `read_entries` names
_SCALARS: dict[Any, Read] = {float: values.number, int: values.whole_number, str: values.text, bool: values.yes_or_no}


def to_data(value: Any) -> Any:
    """Return dicts, lists, text and numbers. Fields that are None, where that is their default, are left out."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, float | int | str | None):
        return value
    if isinstance(value, tuple | list):
        return [to_data(item) for item in value]
    if not dataclasses.is_dataclass(value):
        return value.tolist()  # NumPy's
    data = {}
    for field in _fields(typing.cast(type, type(value))).values():
        item = getattr(value, field.name)
        if type(item) is float:
            data[field.name] = item
        elif field.name == "position":
            data.update(to_data(item))
        elif item is not None or field.default is not None:
            data[field.name] = to_data(item)
    return data


def from_data(kind: type[Record], data: object) -> Record:
    return RecordReader().record(kind, data)


def check_version(data: Mapping[str, Any], newest: int) -> int:
    """Return the version of a file that this release can read."""
    if data.get("version") is None:
        raise InputError(f"version is missing; add `version: {newest}`")
    version = values.whole_number("version", data["version"])
    if not 1 <= version <= newest:
        raise InputError(f"version {version} is not supported; the newest that this release reads is {newest}")
    return version


def read_keys(data: object, known: Iterable[str]) -> Section:
    """Return a mapping with its keys in their proper spelling. Letter case and spacing do not count.

    A key that is not `known` is refused.
    """
    if not isinstance(data, Mapping):
        found = "nothing" if data is None else reprlib.repr(data)
        raise InputError(f"expected keys with values, such as `{next(iter(known))}: ...`, but found {found}")
    spellings = _spellings(tuple(known))
    result = Section()
    result.line = getattr(data, "line", 0)
    for written, value in data.items():
        key = spellings.get(fold(written))
        if key is None:
            split_number = written[:1].isdigit() and value is None  # YAML reads {x: 1,5} as x: 1 and a key 5
            hint = "inside { }, write numbers with no comma" if split_number else suggestion(written, known)
            raise InputError(f"unknown key {written!r}; {hint}")
        if key in result:
            raise InputError(f"the key {key!r} is given twice")
        result[key] = value
    return result


def entry_name(key: str, index: int, data: object) -> str:
    """How a message names one entry of a list: by number, id and line."""
    details = []
    if isinstance(data, Mapping):
        details = [reprlib.repr(value) for name, value in data.items() if fold(name) in ("id", "uav") and value]
    if line := getattr(data, "line", 0):
        details.append(f"line {line}")
    return f"{key} entry {index + 1}" + (f" ({', '.join(details)})" if details else "")


def read_entries(key: str, data: object, read: Callable[[Any], Record]) -> tuple[Record, ...]:
    """Apply `read` to each entry of the list under `key`. An error names the entry."""
    if not isinstance(data, list):
        raise InputError(f"{key} must be a list, not {reprlib.repr(data)}")
    results = []
    for index, item in enumerate(data):
        try:
            results.append(read(item))
        except InputError as error:
            raise error.within(entry_name(key, index, item)) from None
    return tuple(results)


def read_place(data: object) -> Point | GeoPoint:
    place = read_keys(data, PLACE_KEYS)
    if place.keys() == {"x", "y"}:
        return Point(values.number("x", place["x"]), values.number("y", place["y"]))
    if place.keys() == {"lat", "lon"}:
        return geo_point(values.degrees("lat", place["lat"]), values.degrees("lon", place["lon"]))
    given = " and ".join(place) or "neither"
    if len(place) == 1:
        given = f"only {given}"
    raise InputError(f"a position needs x and y, or lat and lon, but has {given}")


class RecordReader:
    """Reads dataclasses. `to_local` makes a local point of any position."""

    def __init__(self, to_local: Callable[[Point | GeoPoint], Point] | None = None) -> None:
        self._to_local = to_local
        self._readers: dict[type, dict[str, Read]] = {}

    def record(self, kind: type[Record], data: object, **ready: Any) -> Record:
        """`ready` holds fields that the caller has read already."""
        return kind(**self._arguments(kind, data, ready))

    def _arguments(self, kind: type, data: object, ready: dict[str, Any]) -> dict[str, Any]:
        if kind not in self._readers:
            hints = typing.get_type_hints(kind)
            self._readers[kind] = {name: self._reader(hints[name]) for name in _fields(kind)}
        readers = self._readers[kind]
        given = read_keys(data, keys_of(kind))
        if "position" in readers and "position" not in ready:
            ready["position"] = self.point({key: given.pop(key) for key in PLACE_KEYS if key in given})
        for name, field in _fields(kind).items():
            left_empty = given.get(name) is None and field.default in (None, "")
            if name in ready or left_empty:
                continue
            if name in given:
                ready[name] = readers[name](name, given[name])
            elif field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
                raise InputError(f"{name} is missing")
        return ready

    def point(self, data: object) -> Point:
        place = read_place(data)
        if self._to_local:
            return self._to_local(place)
        if isinstance(place, GeoPoint):
            raise InputError("the position must be x and y")
        return place

    def _reader(self, hint: Any) -> Read:
        """Return the function that reads a field with this annotation."""
        if hint in _SCALARS:
            return _SCALARS[hint]
        if typing.get_origin(hint) in (types.UnionType, typing.Union):
            present = self._reader(typing.get_args(hint)[0])
            return lambda key, data: None if data is None else present(key, data)
        if typing.get_origin(hint) is tuple:
            kinds = typing.get_args(hint)
            return functools.partial(_tuple, self._reader(kinds[0]), None if ... in kinds else len(kinds))
        if isinstance(hint, type) and issubclass(hint, Enum):
            return functools.partial(_choice, hint)
        if hint is Point:
            return functools.partial(_within, self.point)
        if hint is GeoPoint:
            return functools.partial(_within, read_geo_point)
        if dataclasses.is_dataclass(hint):
            return functools.partial(_within, functools.partial(self.record, typing.cast(type, hint)))
        return lambda _key, data: data  # the dataclass checks it


def read_geo_point(data: object) -> GeoPoint:
    place = read_place(data)
    if not isinstance(place, GeoPoint):
        raise InputError("the position must be lat and lon")
    return place


@functools.cache
def keys_of(kind: type) -> tuple[str, ...]:
    """The keys that a dataclass has in a file."""
    keys: list[str] = []
    for name in _fields(kind):
        keys += PLACE_KEYS if name == "position" else [name]
    return tuple(keys)


@functools.cache
def _fields(kind: type) -> dict[str, dataclasses.Field[Any]]:
    return {field.name: field for field in dataclasses.fields(kind) if field.init}


@functools.cache
def _spellings(known: tuple[str, ...]) -> dict[str, str]:
    return {alias: key for alias, key in _ALIASES.items() if key in known} | {fold(key): key for key in known}


def _within(read: Callable[[Any], Any], key: str, data: object) -> Any:
    try:
        return read(data)
    except InputError as error:
        raise (error if key == _ENTRY else error.within(key)) from None


def _tuple(read: Read, length: int | None, key: str, data: object) -> tuple[Any, ...]:
    items = read_entries(key, [] if data is None else data, functools.partial(read, _ENTRY))
    if length not in (None, len(items)):
        raise InputError(f"{key} must have {length} entries, not {len(items)}")
    return items


def _choice(kind: type[Enum], key: str, data: object) -> Enum:
    written = values.text(key, data)
    for member in kind:
        if fold(member.value) == fold(written):
            return member
    raise InputError(f"unknown {key} {written!r}; {suggestion(written, (member.value for member in kind))}")
