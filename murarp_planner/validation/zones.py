"""No-fly zones, the operating area and the radio range.

- No part of a route is in a zone or within its clearance, unless the zone is permitted, or the route is under the
  zone's floor or over its top by the vertical margin. This holds for every zone, also one that the planner set aside.
- No part of a route is outside the operating area, or farther from its home than the UAV's radio range.
- With ZONE_EXIT a route may be in that zone on its way out: one stretch from its start, with no visit on it. It must
  land outside the zone. AREA_ENTRY and RANGE_ENTRY do the same for the two limits, on that same stretch.
- With ZONE_CROSSING or LANDING_IN_ZONE it may enter that zone anywhere. For the second, the zone must hold the landing
  point. OUTSIDE_AREA and OUTSIDE_RANGE waive their limit.

A version 1 plan does not name its zones. UNNAMED_EXIT and UNNAMED_LANDING apply to every zone that fits, and
UNNAMED_CROSSING waives them all.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from murarp_planner.geometry.limits import limits_of
from murarp_planner.geometry.obstacles import without_permitted
from murarp_planner.geometry.zone_heights import RouteSteps, has_band
from murarp_planner.geometry.zones import overlapping, zone_bounds
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import require
from murarp_planner.validation.intrusions import Stretches, ZoneOutline, marked_stretches, steps_outside, track_box
from murarp_planner.validation.track import Track


class _Breach(NamedTuple):
    """Where a route breaks one zone or limit."""

    words: str
    stretches: Stretches
    way_out: Stretches | None  # if it may be on its way out: where it is within the outline, at any height


class ZoneChecker:
    """Keeps the shapes of the zones that it has needed, for the next route."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._bounds = zone_bounds(scenario.no_fly_zones)
        self._outlines: dict[str, ZoneOutline] = {}

    def check_route(self, uav: Uav, route: Route, track: Track) -> None:
        self._check_landing_claims(uav, route)
        breaches = [*self._in_zones(uav, route, track), *self._outside_limits(uav, route)]
        way_out_ends = _end_of_way_out(uav, route, track, [each.way_out for each in breaches if each.way_out])
        faults = []  # the metres along the route, and what is wrong there
        has_left = 0.0
        for breach in breaches:
            begin, end = breach.stretches
            excused = (begin <= way_out_ends) & (breach.way_out is not None)
            has_left = max(has_left, end[excused].max(initial=0.0))
            if not excused.all():
                faults.append((begin[~excused].min(), breach.words))
        for waypoint in route.waypoints[1:-1]:
            in_time = waypoint.distance >= has_left - track.slack
            require(in_time, f"it visits {waypoint.target} before it has left the no-fly zones or regained its limits")
        if faults:
            distance, words = min(faults)
            segment = max(int(np.searchsorted(track.distance_before, distance, side="right")) - 1, 0)
            place = f"after {distance:.0f} m, on the segment that begins {track.place(segment)}"
            raise InvalidPlanError(f"it {words} {place}")

    def _outline(self, zone: NoFlyZone) -> ZoneOutline:
        if zone.id not in self._outlines:
            self._outlines[zone.id] = ZoneOutline(zone)
        return self._outlines[zone.id]

    def _check_landing_claims(self, uav: Uav, route: Route) -> None:
        claimed = {entry.zone for entry in route.relaxations if entry.kind == RelaxationKind.LANDING_IN_ZONE}
        for zone in self._scenario.no_fly_zones if claimed else ():
            is_true = zone.id not in claimed or self._outline(zone).holds(uav.end.x, uav.end.y)
            require(is_true, f"it says that no-fly zone {zone.id} holds its landing point, which is not so")

    def _in_zones(self, uav: Uav, route: Route, track: Track) -> Iterator[_Breach]:
        scenario = self._scenario
        near = [scenario.no_fly_zones[index] for index in np.flatnonzero(overlapping(self._bounds, track_box(track)))]
        zones = without_permitted(near, scenario.permissions)
        steps = RouteSteps(scenario, route) if any(map(has_band, zones)) else None
        whole_route = Stretches(np.zeros(1), np.full(1, math.inf))
        for zone in zones:
            in_band = steps.in_band(zone) if steps and has_band(zone) else np.ones(1, bool)
            if not in_band.any() or self._may_enter(uav, route, zone):
                continue
            outline = self._outline(zone)
            at_its_heights = marked_stretches(steps, in_band) if steps and not in_band.all() else whole_route
            stretches = outline.intrusions(track, at_its_heights)
            way_out = None
            may_exit = zone.id in route.exit_zones or route.relaxation(RelaxationKind.UNNAMED_EXIT)
            if may_exit and (not in_band[-1] or outline.is_clear_of(uav.end.x, uav.end.y)):
                way_out = stretches if in_band.all() else outline.intrusions(track, whole_route)
            yield _Breach(f"comes too near no-fly zone {zone.id}", stretches, way_out)

    def _may_enter(self, uav: Uav, route: Route, zone: NoFlyZone) -> bool:
        if zone.id in route.waived_zones or route.relaxation(RelaxationKind.UNNAMED_CROSSING):
            return True
        may_land_in_any = route.relaxation(RelaxationKind.UNNAMED_LANDING) is not None
        return may_land_in_any and self._outline(zone).holds(uav.end.x, uav.end.y)

    def _outside_limits(self, uav: Uav, route: Route) -> Iterator[_Breach]:
        limits = [limit for limit in limits_of(self._scenario, uav) if not route.relaxation(limit.kind.waiver)]
        if not limits:
            return
        steps = RouteSteps(self._scenario, route)
        for limit in limits:
            outside = steps_outside(limit, steps)
            stretches = marked_stretches(steps, outside)
            may_return = route.relaxation(limit.kind.entry) and limit.holds(steps.ends[-1, -1]).all()
            yield _Breach(f"is outside {limit.kind.words}", stretches, stretches if may_return else None)


def _end_of_way_out(uav: Uav, route: Route, track: Track, stretches: list[Stretches]) -> float:
    """The metres along the route up to which these form one stretch from the start; minus infinity if none do.

    A UAV that is too near to turn away is outside at first, so the stretch may have gaps of up to a turning circle.
    """
    begin, end = np.hstack([np.empty((2, 0)), *stretches])
    order = np.argsort(begin)
    ground_radius = uav.turn_radius * (1 + math.hypot(*route.wind) / uav.speed) ** 2
    farthest = np.maximum.accumulate(np.append(0.0, end[order]))  # m along the route at which the first n end
    unbroken = begin[order] <= farthest[:-1] + math.tau * ground_radius + track.slack
    count = int(np.argmin(np.append(unbroken, False)))
    return float(farthest[count]) if count else -math.inf
