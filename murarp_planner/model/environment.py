"""The conditions that a fleet flies in: wind, zones, its operating area and separation. The ground is in terrain.py."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from murarp_planner.model.checks import identifier, instance, number_field, whole_number
from murarp_planner.model.compat import StrEnum
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point

VERTICAL_MARGIN = 10.0  # m that a route keeps under a zone's floor, or over its top


@dataclass(frozen=True, slots=True)
class Wind:
    speed: float  # m/s
    from_deg: float  # compass bearing that it blows from
    margin: float = 0.0  # m/s of error, in any direction, within which every UAV still gets home

    def __post_init__(self) -> None:
        number_field(self, "speed", at_least=0)
        number_field(self, "from_deg", at_least=0, at_most=360)
        number_field(self, "margin", at_least=0)

    @property
    def velocity(self) -> tuple[float, float]:
        """The air's motion east and north, m/s."""
        bearing = math.radians(self.from_deg)
        return -self.speed * math.sin(bearing), -self.speed * math.cos(bearing)


class Datum(StrEnum):
    """What a zone's floor or top is measured from."""

    AGL = "agl"  # the ground below
    AMSL = "amsl"  # mean sea level


@dataclass(frozen=True, slots=True, kw_only=True)
class NoFlyZone:
    """A polygon or a circle, closed from its floor to its top."""

    id: str
    polygon: tuple[Point, ...] = ()
    center: Point | None = None
    radius: float | None = None  # m
    clearance: float = 0.0  # m to keep from its edge
    floor: float | None = None  # m; None is the ground
    floor_datum: Datum = Datum.AGL
    top: float | None = None  # m; None is unlimited
    top_datum: Datum = Datum.AGL
    name: str = ""  # what people call it, where the id is a code
    kinds: tuple[str, ...] = ()  # as its source classes it, such as REQ_AUTHORIZATION, NATURE or CTR
    # West, south, east and north, with the clearance. It is kept, since a country's zones are sifted for every plan.
    bounds: tuple[float, float, float, float] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        identifier(self.id)
        _check_outline(self, "a zone")
        number_field(self, "clearance", at_least=0)
        instance("name", self.name, str)
        _check_texts(self, "kinds")
        self._check_heights()
        points = (self.center,) if self.center else self.polygon
        x = [point.x for point in points]
        y = [point.y for point in points]
        keep = self.clearance + (self.radius or 0.0)
        object.__setattr__(self, "bounds", (min(x) - keep, min(y) - keep, max(x) + keep, max(y) + keep))

    def _check_heights(self) -> None:
        number_field(self, "floor", optional=True)
        number_field(self, "top", optional=True)
        for name in ("floor_datum", "top_datum"):
            datum = getattr(self, name)
            if isinstance(datum, Datum):
                continue
            if datum not in tuple(Datum):
                raise InputError(f"{name} must be one of {', '.join(Datum)}, not {datum!r}")
            object.__setattr__(self, name, Datum(datum))
        if self.floor is None or self.top is None or self.floor_datum != self.top_datum:
            return
        if self.floor > self.top:
            raise InputError(f"floor must not be above top, but {self.floor:g} is above {self.top:g}")


@dataclass(frozen=True, slots=True, kw_only=True)
class Permissions:
    """The no-fly zones that the fleet may enter. Letter case does not count."""

    zones: tuple[str, ...] = ()  # ids or names
    kinds: tuple[str, ...] = ()  # a zone is permitted if any of its kinds is

    def __post_init__(self) -> None:
        for name in ("zones", "kinds"):
            _check_texts(self, name)
            if not all(entry.strip() for entry in getattr(self, name)):
                raise InputError(f"an entry of {name} is empty")


@dataclass(frozen=True, slots=True, kw_only=True)
class OperatingArea:
    """A polygon or a circle that the fleet stays inside."""

    polygon: tuple[Point, ...] = ()
    center: Point | None = None
    radius: float | None = None  # m

    def __post_init__(self) -> None:
        _check_outline(self, "an operating area")


def _check_outline(shape: NoFlyZone | OperatingArea, noun: str) -> None:
    object.__setattr__(shape, "polygon", tuple(shape.polygon))
    if set(map(type, shape.polygon)) != {Point}:  # quicker than a call for each of a country's corners
        for corner in shape.polygon:
            instance("a corner of polygon", corner, Point)
    instance("center", shape.center, Point, optional=True)
    number_field(shape, "radius", optional=True, above=0)
    if bool(shape.polygon) == (shape.center is not None) or (shape.center is None) != (shape.radius is None):
        raise InputError(f"{noun} needs either polygon, or center and radius")
    if shape.polygon and len(set(shape.polygon[:3])) < 3 and len(set(shape.polygon)) < 3:
        raise InputError("polygon needs at least 3 different corners")


def _check_texts(record: object, name: str) -> None:
    """Check that a field is a list of texts, and store it as a tuple."""
    given = getattr(record, name)
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list of texts, not {given!r}")
    object.__setattr__(record, name, tuple(given))
    for entry in getattr(record, name):
        instance(f"an entry of {name}", entry, str)


@dataclass(frozen=True, slots=True)
class Separation:
    """Two airborne UAVs are in conflict while they are nearer than both distances."""

    horizontal: float = 60.0  # m
    vertical: float = 15.0  # m
    layers: int = 8  # cruise layers that a UAV may be given, from its own altitude upwards; 1 changes no height

    def __post_init__(self) -> None:
        number_field(self, "horizontal", above=0)
        number_field(self, "vertical", above=0)
        whole_number("layers", self.layers, at_least=1)
