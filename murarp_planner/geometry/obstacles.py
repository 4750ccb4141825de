"""Which of a scenario's zones are obstacles for a UAV. The planner, the fences and the report all ask here.

A zone is none if it is permitted, if no UAV can reach it, or if the UAV stays under or over it. The scenario keeps all
its zones, so the answer is worked out again for every new fleet.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from murarp_planner.geometry.reach import reach_of
from murarp_planner.geometry.zone_heights import closed_heights, ground_at, has_band
from murarp_planner.geometry.zone_parts import ZoneCutter
from murarp_planner.geometry.zones import Box, parts_within, zone_bounds
from murarp_planner.model.cruise import cruise_agl
from murarp_planner.model.environment import NoFlyZone, Permissions
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_MANY_CORNERS = 200  # a polygon with more is cut down to the fleet's reach
# Why a zone exists, in the words of ED-318 and ED-269. Each reason may have an authority of its own.
_REASONS = frozenset(
    (
        "air_traffic",
        "dar",
        "emergency",
        "foreign_territory",
        "nature",
        "noise",
        "other",
        "population",
        "privacy",
        "sensitive",
    )
)


def without_permitted(zones: Sequence[NoFlyZone], permissions: Permissions | None) -> tuple[NoFlyZone, ...]:
    if permissions is None:
        return tuple(zones)
    names = set(map(_folded, permissions.zones))
    kinds = set(map(_folded, permissions.kinds))
    opened = {written for written in {zone.kinds for zone in zones} if _is_opened(set(map(_folded, written)), kinds)}
    return tuple(zone for zone in zones if zone.kinds not in opened and names.isdisjoint(_names(zone)))


def _is_opened(kinds: set[str], permitted: set[str]) -> bool:
    """A zone's class or type opens it alone, but its reasons only all together."""
    reasons = kinds & _REASONS
    return bool((kinds - reasons) & permitted) or (bool(reasons) and reasons <= permitted)


def unmatched_permissions(zones: Sequence[NoFlyZone], permissions: Permissions) -> Permissions:
    """Those that permit none of these zones."""
    names = {name for zone in zones for name in _names(zone)}
    kinds = {kind for zone in zones for kind in _kinds(zone)}
    return Permissions(
        zones=tuple(name for name in permissions.zones if _folded(name) not in names),
        kinds=tuple(kind for kind in permissions.kinds if _folded(kind) not in kinds),
    )


def _folded(text: str) -> str:
    return text.strip().casefold()


def _names(zone: NoFlyZone) -> tuple[str, str]:
    return _folded(zone.id), _folded(zone.name)


def _kinds(zone: NoFlyZone) -> Iterator[str]:
    return map(_folded, zone.kinds)


class SiteZones:
    """The zones that the scenario's fleet can reach. Keep one to ask about several UAVs."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._cutter = ZoneCutter(scenario)
        self._reach = [region for uav in scenario.fleet for region in reach_of(scenario, uav)]
        bounds = zone_bounds(scenario.no_fly_zones)
        near = np.any([region.touches(bounds) for region in self._reach], axis=0)
        self.in_reach = tuple(itertools.compress(scenario.no_fly_zones, near))  # whole, and permitted ones too
        self.far_count = len(scenario.no_fly_zones) - len(self.in_reach)

    @cached_property
    def near_parts(self) -> tuple[NoFlyZone, ...]:
        """`in_reach`, with the polygons of many corners cut down to a box about the fleet's reach."""
        west, south, east, north = zip(*(region.box for region in self._reach), strict=True)
        box = (min(west), min(south), max(east), max(north))
        return tuple(part for zone in self.in_reach for part in _cut_to(zone, box))

    @cached_property
    def closed(self) -> tuple[NoFlyZone, ...]:
        """Those of `near_parts` that are not permitted."""
        return without_permitted(self.near_parts, self._scenario.permissions)

    def obstacles(self, uav: Uav) -> tuple[NoFlyZone, ...]:
        """The zones, and the `ZonePart`s of zones, that this UAV must fly round at any height. Ids may repeat.

        `uav.altitude` must include the lift of its layer. Its operating area and its radio range are in limits.py.
        """
        return tuple(part for zone in self.closed for part in self._cutter.parts_in_the_way(zone, uav))

    def highest_cruise_under_floors(self, uav: Uav) -> float:
        """The most that its cruise height may be, if it is to stay under all zones that it is under now."""
        scenario = self._scenario
        cruise = cruise_agl(scenario, uav)
        highest = math.inf
        for zone, depot in itertools.product(filter(has_band, self.closed), {uav.home, uav.end}):
            grounds = (float(ground_at(scenario, depot.x, depot.y)), self._cutter.highest_ground_near(depot))
            over_depot, over_slopes = closed_heights(zone, grounds).low
            if over_depot >= cruise:
                highest = min(highest, max(over_slopes, cruise))
        return highest


def _cut_to(zone: NoFlyZone, box: Box) -> list[NoFlyZone]:
    if len(zone.polygon) <= _MANY_CORNERS:
        return [zone]
    import shapely  # slow to import

    region = shapely.box(*box)
    return [zone] if region.covers(shapely.box(*zone.bounds)) else parts_within(zone, region)
