"""The conditions that a fleet flies in: wind, no-fly zones and separation. The ground is in terrain.py."""

import math
from dataclasses import dataclass

from murarp_planner.model.checks import identifier, instance, number_field, whole_number
from murarp_planner.model.compat import StrEnum
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import Point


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

    def __post_init__(self) -> None:
        identifier(self.id)
        object.__setattr__(self, "polygon", tuple(self.polygon))
        for corner in self.polygon:
            instance("a corner of polygon", corner, Point)
        instance("center", self.center, Point, optional=True)
        number_field(self, "radius", optional=True, above=0)
        number_field(self, "clearance", at_least=0)
        if bool(self.polygon) == (self.center is not None) or (self.center is None) != (self.radius is None):
            raise InputError("a zone needs either polygon, or center and radius")
        if self.polygon and len(set(self.polygon)) < 3:
            raise InputError("polygon needs at least 3 different corners")
        instance("name", self.name, str)
        object.__setattr__(self, "kinds", tuple(self.kinds))
        for kind in self.kinds:
            instance("an entry of kinds", kind, str)
        self._check_heights()

    def _check_heights(self) -> None:
        number_field(self, "floor", optional=True)
        number_field(self, "top", optional=True)
        for name in ("floor_datum", "top_datum"):
            datum = getattr(self, name)
            if datum not in tuple(Datum):
                raise InputError(f"{name} must be one of {', '.join(Datum)}, not {datum!r}")
            object.__setattr__(self, name, Datum(datum))
        if self.floor is None or self.top is None or self.floor_datum != self.top_datum:
            return
        if self.floor > self.top:
            raise InputError(f"floor must not be above top, but {self.floor:g} is above {self.top:g}")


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
