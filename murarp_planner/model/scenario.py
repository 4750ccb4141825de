"""Everything that a plan is made from."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

from murarp_planner.model.checks import instance, number_field, unique_ids
from murarp_planner.model.environment import NoFlyZone, OperatingArea, Permissions, Separation, Wind
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.target import Target
from murarp_planner.model.terrain import HIGHEST_GROUND, LOWEST_GROUND, Terrain
from murarp_planner.model.uav import MAX_HEIGHT, Uav

MAX_TARGETS = 20_000
MAX_UAVS = 200
MAX_ZONES = 500  # that are obstacles within the fleet's reach
MAX_LISTED_ZONES = 50_000  # wherever they are
NARROWEST_BAND = 10.0  # m between the terrain's clearance and max_height


@dataclass(frozen=True, slots=True)
class Scenario:
    """Positions are always local metres. A WGS84 scenario has an `origin`, which ties them to the Earth."""

    fleet: tuple[Uav, ...]
    targets: tuple[Target, ...]
    _: KW_ONLY
    origin: GeoPoint | None = None
    wind: Wind | None = None
    no_fly_zones: tuple[NoFlyZone, ...] = ()
    permissions: Permissions | None = None
    operating_area: OperatingArea | None = None
    terrain: Terrain | None = None
    ground_elevation: float | None = None  # m above sea level of the flat ground, where there is no terrain
    separation: Separation | None = None
    max_height: float | None = None  # m above the ground, or above home without terrain, that nothing exceeds
    revisit_threshold: float = 0.001  # no more passes once the chance of having missed a target is below this

    def __post_init__(self) -> None:
        for name, kind, limit in (
            ("fleet", Uav, MAX_UAVS),
            ("targets", Target, MAX_TARGETS),
            ("no_fly_zones", NoFlyZone, MAX_LISTED_ZONES),
        ):
            if not isinstance(given := getattr(self, name), Iterable):
                raise InputError(f"{name} must be a list of {kind.__name__}, not {given!r}")
            entries = tuple(given)
            object.__setattr__(self, name, entries)
            if len(entries) > limit:
                raise LimitError(f"{name} has {len(entries):,} entries; the limit is {limit:,}")
            for entry in entries:
                instance(f"an entry of {name}", entry, kind)
            unique_ids(name, (entry.id for entry in entries))
        if not self.fleet:
            raise InputError("fleet has no UAV")
        instance("origin", self.origin, GeoPoint, optional=True)
        instance("wind", self.wind, Wind, optional=True)
        instance("terrain", self.terrain, Terrain, optional=True)
        instance("permissions", self.permissions, Permissions, optional=True)
        instance("operating_area", self.operating_area, OperatingArea, optional=True)
        number_field(self, "ground_elevation", optional=True, at_least=LOWEST_GROUND, at_most=HIGHEST_GROUND)
        if self.terrain and self.ground_elevation is not None:
            raise InputError("give terrain or ground_elevation, not both: the second is for flat ground")
        instance("separation", self.separation, Separation, optional=True)
        number_field(self, "revisit_threshold", above=0, at_most=1)
        number_field(self, "max_height", optional=True, above=0, at_most=MAX_HEIGHT)
        if self.terrain and self.max_height is not None and self.max_height < self.terrain.clearance + NARROWEST_BAND:
            raise InputError(
                f"max_height must be at least {NARROWEST_BAND:g} m above the terrain's clearance of "
                f"{self.terrain.clearance:g} m, not {self.max_height:g}"
            )
