"""Separation between UAVs. Traffic is the UAVs that are flying but are not in the plan's fleet.

- While two UAVs both fly, they are apart by the horizontal or the vertical distance, except during a reported conflict.
  This holds within the fleet, and between the fleet and the traffic.
- A conflict is reported only between two UAVs that are in the air already, and at the place where the first then is.
- No UAV is both in the fleet and among the traffic, and the traffic's heights have the same datum as the plan's.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from murarp_planner.geometry.trajectory import route_at, sample_route
from murarp_planner.model.environment import Separation
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic, over_datum
from murarp_planner.validation.faults import Flags, Floats, Indices, finite_columns, require

_RESOLUTION = 1 / 240  # the share of either distance by which a loss of separation may go unnoticed
_SHORTEST_INTERVAL = 1e-6  # s; a shorter one is not halved again
_REPORT_TIME_SLACK = 1e-3  # s before and after a reported conflict that belong to it
_REPORT_PLACE_SLACK = 1.0  # m


class _Intervals(NamedTuple):
    """Intervals of time in which two routes must be apart."""

    first: Indices  # of one route
    second: Indices  # of the other
    begin: Floats
    end: Floats

    def halves(self, chosen: Flags) -> "_Intervals":
        begin = self.begin[chosen]
        end = self.end[chosen]
        middle = (begin + end) / 2
        return _Intervals(
            first=np.tile(self.first[chosen], 2),
            second=np.tile(self.second[chosen], 2),
            begin=np.append(begin, middle),
            end=np.append(middle, end),
        )


class _Whereabouts(NamedTuple):
    """Where a UAV is in the middle of each interval, and the farthest that it can be from there within it."""

    x: Floats
    y: Floats
    z: Floats
    horizontal_travel: Floats
    vertical_travel: Floats


def traffic_routes(scenario: Scenario, traffic: Traffic, *, terrain_known: bool) -> list[Route]:
    """The routes to keep clear of. They are not the plan's, so they need only say where each UAV is."""
    if scenario.separation is None:
        return []
    routes = [over_datum(scenario.terrain, uav, route) for uav, route in traffic if route.waypoints]
    fleet = {uav.id for uav in scenario.fleet}
    over_terrain = scenario.terrain is not None or not terrain_known
    for route in routes:
        require(route.uav not in fleet, f"{route.uav} is both in the fleet and among the traffic")
        finite_columns(
            f"segment of {route.uav}", route.segments, "x", "y", "heading", "length", "curvature", "duration"
        )
        finite_columns(f"height of {route.uav}", route.heights, "time", "z")
        elevation = route.home_elevation
        has_elevation = elevation is not None and math.isfinite(elevation)
        comparable = has_elevation if over_terrain else elevation is None
        require(comparable, f"the heights of {route.uav} cannot be compared: its home elevation is {elevation}")
    return routes


def check_reports(scenario: Scenario, plan: Plan, traffic: Sequence[Route]) -> None:
    """Check the conflicts that the plan reports."""
    airborne = [uav.id for uav in scenario.fleet if uav.airborne]
    others = airborne + [route.uav for route in traffic]
    for conflict in plan.conflicts:
        pair = f"the conflict of {conflict.uav} and {conflict.other}"
        require(scenario.separation, f"{pair} is reported, but the scenario asks for no separation")
        require(
            conflict.uav != conflict.other and conflict.uav in airborne and conflict.other in others,
            f"{pair} is not between two UAVs in the air, so a launch delay would resolve it",
        )
        time, until, *place = finite_columns("conflict", [conflict], "time", "until", "x", "y", "z")[:, 0]
        at = route_at(plan.route(conflict.uav), time)
        at_that_place = math.dist(place, (at.x[0], at.y[0], at.z[0])) <= _REPORT_PLACE_SLACK
        require(at_that_place and time <= until, f"{pair} is reported at a wrong time or place")


def check_separation(separation: Separation, plan: Plan, traffic: Sequence[Route]) -> None:
    """Fail on any loss of separation that the plan does not report.

    Each pair is tested in the middle of its time in the air together. Where the two could move far enough within that
    interval to come too close, it is halved, and both halves are tested in turn.
    """
    planned = [route for route in plan.routes if route.waypoints]
    routes = [*planned, *traffic]
    if not planned or len(routes) < 2:
        return
    sampled = _SampledRoutes(routes, max_error=_RESOLUTION * separation.horizontal)
    intervals = _unreported_intervals(plan, routes, len(planned))
    while len(intervals.begin):
        middle = (intervals.begin + intervals.end) / 2
        times = np.array([intervals.begin, middle, intervals.end])
        first = sampled.whereabouts(intervals.first, times)
        second = sampled.whereabouts(intervals.second, times)
        horizontal = np.hypot(first.x - second.x, first.y - second.y)
        vertical = np.abs(first.z - second.z)
        clear = (horizontal >= separation.horizontal) | (vertical >= separation.vertical * (1 - 1e-6))
        if not clear.all():
            i = clear.argmin()
            pair = f"{routes[intervals.first[i]].uav} and {routes[intervals.second[i]].uav}"
            raise InvalidPlanError(
                f"{pair} are {horizontal[i]:.1f} m apart, and {vertical[i]:.1f} m in height, "
                f"at {middle[i]:.1f} s near ({first.x[i]:.1f}, {first.y[i]:.1f})",
            )
        least_horizontal = horizontal - (first.horizontal_travel + second.horizontal_travel)
        least_vertical = vertical - (first.vertical_travel + second.vertical_travel)
        undecided = least_horizontal < separation.horizontal * (1 - _RESOLUTION)
        undecided &= least_vertical < separation.vertical * (1 - _RESOLUTION)
        undecided &= intervals.end - intervals.begin > _SHORTEST_INTERVAL
        intervals = intervals.halves(undecided)


def _unreported_intervals(plan: Plan, routes: list[Route], planned: int) -> _Intervals:
    """Return the intervals in which two routes are both flown, and no conflict of theirs is reported.

    The first `planned` routes are the plan's. What the rest do to each other is not its fault.
    """
    reported: dict[frozenset[str], list[tuple[float, float]]] = {}
    for conflict in plan.conflicts:
        pair = frozenset((conflict.uav, conflict.other))
        reported.setdefault(pair, []).append((conflict.time, conflict.until))
    rows = []
    for (index, route), (other_index, other) in combinations(enumerate(routes), 2):
        if index >= planned:
            break
        begin = max(route.launch_delay, other.launch_delay)
        end = min(route.waypoints[-1].eta, other.waypoints[-1].eta)
        pair = frozenset((route.uav, other.uav))
        for time, until in sorted(reported.get(pair, ())):
            rows.append((index, other_index, begin, min(end, time - _REPORT_TIME_SLACK)))
            begin = max(begin, until + _REPORT_TIME_SLACK)
        rows.append((index, other_index, begin, end))
    first, second, begins, ends = np.array(rows).T
    kept = begins <= ends
    return _Intervals(first[kept].astype(int), second[kept].astype(int), begins[kept], ends[kept])


class _SampledRoutes:
    """All routes on one time line, one after the other, so that one interpolation serves any mix of them."""

    def __init__(self, routes: list[Route], max_error: float) -> None:
        tracks = [sample_route(route, max_interval=math.inf, max_error=max_error) for route in routes]
        self._launch = np.array([track.t[0] for track in tracks])
        self._landing = np.array([track.t[-1] for track in tracks])
        # What is added to a route's times, so that it begins a second after the one before it ends.
        self._offset = np.cumsum(self._landing - self._launch + 1) - self._landing
        self._time = np.concatenate([track.t + offset for track, offset in zip(tracks, self._offset, strict=True)])
        self._x = np.concatenate([track.x for track in tracks])
        self._y = np.concatenate([track.y for track in tracks])
        altitudes = [track.z + (route.home_elevation or 0.0) for track, route in zip(tracks, routes, strict=True)]
        self._z = np.concatenate(altitudes)
        step_x, step_y, step_z = (np.diff(values, prepend=values[0]) for values in (self._x, self._y, self._z))
        self._horizontal_flown = np.cumsum(np.hypot(step_x, step_y))
        self._vertical_flown = np.cumsum(np.abs(step_z))

    def whereabouts(self, route: Indices, times: Floats) -> _Whereabouts:
        """`times` has three rows: the beginning, the middle and the end of an interval for each entry of `route`."""
        times = np.clip(times, self._launch[route], self._landing[route]) + self._offset[route]
        _, middle, _ = times

        def in_longer_half(flown: Floats) -> Floats:
            return np.diff(np.interp(times, self._time, flown), axis=0).max(axis=0)

        return _Whereabouts(
            x=np.interp(middle, self._time, self._x),
            y=np.interp(middle, self._time, self._y),
            z=np.interp(middle, self._time, self._z),
            horizontal_travel=in_longer_half(self._horizontal_flown),
            vertical_travel=in_longer_half(self._vertical_flown),
        )
