"""The targets that no UAV may visit, and why."""

import itertools

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.obstacles.closures import Closures
from murarp_planner.geometry.limits import LimitKind, limits_of
from murarp_planner.geometry.obstacles import without_permitted
from murarp_planner.geometry.zone_heights import has_band
from murarp_planner.geometry.zones import box_around, overlapping, zone_bounds
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.plan import SkipReason
from murarp_planner.model.scenario import Scenario


def barred_targets(scenario: Scenario, closures: Closures, targets: NDArray[np.float64]) -> list[SkipReason | None]:
    """For each target's position, the rule that keeps every UAV away, if one does."""
    in_area = np.ones(len(targets), bool)
    in_any_range = np.zeros(len(targets), bool)
    open_to_any = np.zeros(len(targets), bool)
    in_zones: dict[tuple[int, ...], NDArray[np.bool_]] = {}  # most UAVs have the very same zones
    for uav in scenario.fleet:
        zones = closures.zones(uav)
        key = tuple(map(id, zones))
        if key not in in_zones:
            in_zones[key] = _in_zones(zones, targets)
        inside = {limit.kind: limit.holds(targets) for limit in limits_of(scenario, uav)}
        in_area = inside.get(LimitKind.OPERATING_AREA, in_area)
        in_range = inside.get(LimitKind.RADIO_RANGE, np.True_)
        in_any_range |= in_range
        open_to_any |= in_range & ~in_zones[key]
    open_to_any &= ~_in_zones(_always_closed(scenario, targets[open_to_any]), targets)
    reasons: list[SkipReason | None] = [None] * len(targets)
    for reason, allowed in (  # a later one overrides an earlier one
        (SkipReason.IN_NO_FLY_ZONE, open_to_any),
        (SkipReason.BEYOND_RADIO_RANGE, in_any_range),
        (SkipReason.OUTSIDE_OPERATING_AREA, in_area),
    ):
        for index in np.flatnonzero(~allowed):
            reasons[index] = reason
    return reasons


def _always_closed(scenario: Scenario, places: NDArray[np.float64]) -> tuple[NoFlyZone, ...]:
    """The zones about these places that are closed at every height, also those that are set aside as out of reach."""
    if not (len(places) and scenario.no_fly_zones):
        return ()
    about = overlapping(zone_bounds(scenario.no_fly_zones), box_around(places[:, 0], places[:, 1], margin=0.0))
    zones = [zone for zone in itertools.compress(scenario.no_fly_zones, about) if not has_band(zone)]
    return without_permitted(zones, scenario.permissions)


def _in_zones(zones: tuple[NoFlyZone, ...], places: NDArray[np.float64]) -> NDArray[np.bool_]:
    if not zones:
        return np.zeros(len(places), bool)
    from murarp_planner.airspace.obstacles.zones import ZoneShapes  # shapely is slow to import

    return ZoneShapes(zones).contains(places)
