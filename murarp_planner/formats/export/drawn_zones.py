"""The zones and limits that the report, the exports and RViz show. Most that no UAV can reach are left out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.export.wording import format_distance
from murarp_planner.geometry.limits import Limit, LimitKind, limits_of
from murarp_planner.geometry.obstacles import SiteZones, without_permitted
from murarp_planner.geometry.zone_heights import has_band, uses_sea_level
from murarp_planner.geometry.zones import coordinates
from murarp_planner.model.compat import StrEnum
from murarp_planner.model.cruise import cruise_agl
from murarp_planner.model.environment import Datum, NoFlyZone
from murarp_planner.model.scenario import Scenario

# Beyond the fleet's reach, zones are still drawn if they are few and near, as those that somebody typed in are.
_FEW_ZONES = 50
_NEARBY = 30_000.0  # m east or north of a home

_DATUM_WORDS = {Datum.AGL: "above the ground", Datum.AMSL: "above sea level"}


class ZoneRole(StrEnum):
    OBSTACLE = "obstacle"
    PARTLY_CLEAR = "partly_clear"
    CLEAR = "clear"
    PERMITTED = "permitted"
    BEYOND_REACH = "beyond_reach"


ROLE_WORDS = {
    ZoneRole.OBSTACLE: "Routes go round it",
    ZoneRole.PARTLY_CLEAR: "Routes may pass under or over some of it",
    ZoneRole.CLEAR: "No obstacle: routes pass under or over it",
    ZoneRole.PERMITTED: "No obstacle: the fleet has permission",
    ZoneRole.BEYOND_REACH: "No UAV can reach it",
}


@dataclass(frozen=True)
class DrawnZone:
    zone: NoFlyZone  # of a huge one, a part near the fleet
    role: ZoneRole
    band: str  # its floor and its top, in words

    @property
    def is_obstacle(self) -> bool:
        return self.role in (ZoneRole.OBSTACLE, ZoneRole.PARTLY_CLEAR, ZoneRole.BEYOND_REACH)

    @property
    def description(self) -> str:
        return f"{self.band}. {ROLE_WORDS[self.role]}."


@dataclass(frozen=True)
class DrawnLimit:
    kind: LimitKind
    name: str
    outline: NDArray[np.float64]  # x and y of its corners


def drawn_zones(scenario: Scenario, lifts: Mapping[str, float]) -> list[DrawnZone]:
    """`lifts` holds, by UAV, what its layer adds to its cruise height."""
    site = SiteZones(scenario)
    fleet = [
        replace(uav, altitude=cruise_agl(scenario, uav) + lifts[uav.id]) if lifts.get(uav.id) else uav
        for uav in scenario.fleet
    ]
    obstacles = [site.obstacles(uav) for uav in fleet]
    for_any = {zone.id for zones in obstacles for zone in zones}
    for_all = set.intersection(*({id(zone) for zone in zones} for zones in obstacles))
    closed = {zone.id for zone in without_permitted(site.in_reach, scenario.permissions)}

    def role(zone: NoFlyZone) -> ZoneRole:
        if zone.id not in closed:
            return ZoneRole.PERMITTED
        if id(zone) in for_all:
            return ZoneRole.OBSTACLE
        return ZoneRole.PARTLY_CLEAR if zone.id in for_any else ZoneRole.CLEAR

    drawn = [DrawnZone(zone, role(zone), _band(scenario, zone)) for zone in site.near_parts]
    if len(scenario.no_fly_zones) <= _FEW_ZONES:
        in_reach = {zone.id for zone in site.near_parts}
        beyond = [zone for zone in scenario.no_fly_zones if zone.id not in in_reach and _is_nearby(scenario, zone)]
        drawn += [DrawnZone(zone, ZoneRole.BEYOND_REACH, _band(scenario, zone)) for zone in beyond]
    return drawn


def _is_nearby(scenario: Scenario, zone: NoFlyZone) -> bool:
    corners = np.reshape(zone.bounds, (2, 2))
    return any(np.abs(corners - (uav.home.x, uav.home.y)).max() <= _NEARBY for uav in scenario.fleet)


def drawn_limits(scenario: Scenario) -> list[DrawnLimit]:
    """UAVs with one home and one radio range share a circle."""
    uavs: dict[Limit, list[str]] = {}
    for uav in scenario.fleet:
        for limit in limits_of(scenario, uav):
            uavs.setdefault(limit, []).append(uav.id)
    drawn = []
    for limit, names in uavs.items():
        name = "Operating area"
        if limit.kind == LimitKind.RADIO_RANGE:
            name = f"Radio range of {', '.join(names)}: {format_distance(limit.area.radius or 0.0)}"
        drawn.append(DrawnLimit(limit.kind, name, coordinates(limit.outline)))
    return drawn


def _band(scenario: Scenario, zone: NoFlyZone) -> str:
    if not has_band(zone):
        return "Closed at every height"
    floor = "the ground" if zone.floor is None else f"{zone.floor:,.0f} m {_DATUM_WORDS[zone.floor_datum]}"
    top = "upwards" if zone.top is None else f"to {zone.top:,.0f} m {_DATUM_WORDS[zone.top_datum]}"
    unresolved = uses_sea_level(zone) and scenario.terrain is None and scenario.ground_elevation is None
    return f"From {floor} {top}" + (", but sea level is not known" if unresolved else "")
