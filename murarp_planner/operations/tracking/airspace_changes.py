"""Which routes a change of the zones, the permissions or the operating area touches."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from murarp_planner.geometry.limits import Limit, LimitKind
from murarp_planner.geometry.obstacles import without_permitted
from murarp_planner.geometry.zone_heights import RouteSteps, uses_sea_level
from murarp_planner.geometry.zones import overlapping, zone_bounds
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.operations.inputs.zone_shapes import lies_within, not_covered

_MISSION_WIDTH = 30.0  # m; a mission's straight legs run up to 25 m beside the route that they stand for
_AROUND = _MISSION_WIDTH * np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])


def same_airspace(before: Scenario, after: Scenario) -> bool:
    names = ("no_fly_zones", "permissions", "operating_area", "ground_elevation")
    return all(getattr(before, name) == getattr(after, name) for name in names)


def airspace_change(planned: Scenario, given: Scenario) -> str:
    """The words for a change that touches a route."""
    if planned.operating_area != given.operating_area:
        return "the operating area changed"
    if planned.permissions != given.permissions:
        return "the permissions changed"
    if planned.ground_elevation != given.ground_elevation:
        return "ground_elevation changed"
    return "the no-fly zones changed"


def routes_touched(
    planned: Scenario, given: Scenario, routes: Mapping[str, Route], times: Mapping[str, float]
) -> frozenset[str]:
    """The UAVs whose routes, from their `times` on, come near airspace that was open when they were planned."""
    if same_airspace(planned, given):
        return frozenset()
    zones = _newly_closed(planned, given)
    bounds = zone_bounds(zones)
    area = None if lies_within(planned.operating_area, given.operating_area) else given.operating_area
    if not (zones or area):
        return frozenset()
    touched = set()
    for name, route in routes.items():
        # Only the planned scenario has its terrain read.
        steps = RouteSteps(given if route.home_elevation is None else planned, route)
        ahead = steps.end_time >= min(times.get(name, -math.inf), steps.end_time[-1])
        places = steps.ends[ahead, -1]
        west, south = steps.ends.min(axis=(0, 1)) - _MISSION_WIDTH
        east, north = steps.ends.max(axis=(0, 1)) + _MISSION_WIDTH
        near = itertools.compress(zones, overlapping(bounds, (west, south, east, north)))
        leaves_area = area and not Limit(LimitKind.OPERATING_AREA, area).holds(places[:, None] + _AROUND).all()
        if leaves_area or any(steps.in_zone(zone, _MISSION_WIDTH)[ahead].any() for zone in near):
            touched.add(name)
    return frozenset(touched)


def _newly_closed(planned: Scenario, given: Scenario) -> list[NoFlyZone]:
    """The zones that are new, have moved or grown, or are no longer permitted."""
    before = without_permitted(planned.no_fly_zones, planned.permissions)
    if planned.ground_elevation != given.ground_elevation:  # that moves their floors and tops
        before = tuple(zone for zone in before if not uses_sea_level(zone))
    return not_covered(without_permitted(given.no_fly_zones, given.permissions), before)
