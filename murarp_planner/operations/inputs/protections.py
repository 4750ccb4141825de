"""What a newly published scenario would take away from the routes' safety, and how to keep it."""

from dataclasses import dataclass, replace

from murarp_planner.formats.text import listing
from murarp_planner.model.environment import NoFlyZone, OperatingArea, Permissions, Separation, Wind
from murarp_planner.model.scenario import Scenario
from murarp_planner.operations.inputs.store import Inputs
from murarp_planner.operations.inputs.terrain import TerrainSource
from murarp_planner.operations.inputs.zone_shapes import common_area, lies_within, merged_zones, not_covered
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.tracking.changes import is_lower, is_stricter


@dataclass(frozen=True, kw_only=True)
class Protections:
    """The parts of a scenario that keep routes safe."""

    zones: tuple[NoFlyZone, ...] = ()
    wind: Wind | None = None
    separation: Separation | None = None
    terrain: TerrainSource | None = None
    max_height: float | None = None
    operating_area: OperatingArea | None = None
    permissions: Permissions | None = None  # never kept: they protect nothing, but say which zones do

    @classmethod
    def of(cls, scenario: Scenario) -> "Protections":
        return cls(
            zones=scenario.no_fly_zones,
            wind=scenario.wind,
            separation=scenario.separation,
            terrain=TerrainSource.of(scenario.terrain),
            max_height=scenario.max_height,
            operating_area=scenario.operating_area,
            permissions=scenario.permissions,
        )

    def applied_to(self, scenario: Scenario) -> Scenario:
        """The scenario with these in place of its own. It loses its terrain, which reaches the planner as a path."""
        return replace(
            scenario,
            no_fly_zones=self.zones,
            wind=self.wind,
            separation=self.separation,
            terrain=None,
            max_height=self.max_height,
            operating_area=self.operating_area,
        )


def held_protections(inputs: Inputs, settings: ControllerSettings) -> Protections:
    area = inputs.operating_area
    return Protections(
        zones=inputs.zones.items,
        wind=inputs.wind.mean,
        separation=settings.separation_rule,
        terrain=settings.terrain_source,
        max_height=settings.max_height or None,
        operating_area=area.area if area and area.in_degrees == inputs.fleet_in_degrees else None,
    )


def with_all_kept(held: Protections, new: Protections) -> tuple[Protections, list[str]]:
    """Return `new` with whatever `held` protects better, and a name for each such thing."""
    kept = []
    if lifted := not_covered(held.zones, new.zones, new.permissions):
        noun = "zones" if len(lifted) > 1 else "zone"
        kept.append(f"the no-fly {noun} {listing(repr(zone.id) for zone in lifted)}")
        new = replace(new, zones=merged_zones(new.zones, lifted))
    if held.operating_area and not lies_within(new.operating_area, held.operating_area):
        kept.append("the operating area")
        new = replace(new, operating_area=common_area(held.operating_area, new.operating_area))
    if held.separation and is_stricter(held.separation, new.separation):
        old = held.separation
        other = new.separation or held.separation
        kept.append(f"the separation of {old.horizontal:g} m across and {old.vertical:g} m in height")
        widest = Separation(max(old.horizontal, other.horizontal), max(old.vertical, other.vertical), other.layers)
        new = replace(new, separation=widest)
    if held.terrain and not new.terrain:
        kept.append(f"the terrain model {held.terrain.file}")
        new = replace(new, terrain=held.terrain)
    elif held.terrain and new.terrain and new.terrain.clearance < held.terrain.clearance:
        kept.append(f"the terrain clearance of {held.terrain.clearance:g} m")
        new = replace(new, terrain=replace(held.terrain, file=new.terrain.file, sea_level=new.terrain.sea_level))
    if is_lower(held.max_height, new.max_height):
        kept.append(f"the max_height of {held.max_height:g} m")
        new = replace(new, max_height=held.max_height)
    if held.wind and not new.wind:
        kept.append(f"the wind of {held.wind.speed:g} m/s")
        new = replace(new, wind=held.wind)
    elif held.wind and new.wind and new.wind.margin < held.wind.margin:
        kept.append(f"the wind's margin of {held.wind.margin:g} m/s")
        new = replace(new, wind=replace(new.wind, margin=held.wind.margin))
    return new, kept
