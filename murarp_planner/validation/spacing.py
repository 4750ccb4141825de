"""Separation: every loss of it must be one that the plan reports, between UAVs that could not be delayed."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from murarp_planner.geometry.trajectory import route_at, sample_route
from murarp_planner.model.environment import Separation
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic, over_datum
from murarp_planner.validation.faults import Floats, columns, require

_RESOLUTION = 1 / 240  # of either distance


def traffic_routes(scenario: Scenario, traffic: Traffic, *, terrain_known: bool) -> list[Route]:
    """The routes to keep clear of. They are not the plan's, so they need only say where each UAV is."""
    if scenario.separation is None:
        return []
    routes = [over_datum(scenario.terrain, uav, route) for uav, route in traffic if route.waypoints]
    fleet = {uav.id for uav in scenario.fleet}
    over_terrain = scenario.terrain is not None or not terrain_known
    for route in routes:
        require(route.uav not in fleet, f"{route.uav} is both in the fleet and among the traffic")
        columns(f"segment of {route.uav}", route.segments, "x", "y", "heading", "length", "curvature", "duration")
        columns(f"height of {route.uav}", route.heights, "time", "z")
        elevation = route.home_elevation
        comparable = (elevation is not None and math.isfinite(elevation)) if over_terrain else elevation is None
        require(comparable, f"the heights of {route.uav} cannot be compared: its home elevation is {elevation}")
    return routes


def check_reports(scenario: Scenario, plan: Plan, traffic: Sequence[Route]) -> None:
    aloft = [uav.id for uav in scenario.fleet if uav.airborne]
    others = aloft + [route.uav for route in traffic]
    for conflict in plan.conflicts:
        pair = f"the conflict of {conflict.uav} and {conflict.other}"
        require(scenario.separation, f"{pair} is reported, but the scenario asks for no separation")
        require(
            conflict.uav != conflict.other and conflict.uav in aloft and conflict.other in others,
            f"{pair} is not between two UAVs in the air, so a launch delay would resolve it",
        )
        time, until, *place = columns("conflict", [conflict], "time", "until", "x", "y", "z")[:, 0]
        at = route_at(plan.route(conflict.uav), time)
        true = math.dist(place, (at.x[0], at.y[0], at.z[0])) <= 1.0
        require(true and time <= until, f"{pair} is reported at a wrong time or place")


def check_separation(separation: Separation, plan: Plan, traffic: Sequence[Route]) -> None:
    """Halve each pair's time in the air together, until neither can move far enough in a part to reach the other."""
    planned = [route for route in plan.routes if route.waypoints]
    routes = [*planned, *traffic]
    if not planned or len(routes) < 2:
        return
    fleet = _Fleet(routes, _RESOLUTION * separation.horizontal)
    one, two, begin, end = _unreported_spells(plan, routes, len(planned))
    while len(one):
        middle = (begin + end) / 2
        place, travel = fleet.at(one, begin, middle, end)
        other, other_travel = fleet.at(two, begin, middle, end)
        apart = np.hypot(*(place - other)[:2])
        above = np.abs(place - other)[2]
        clear = (apart >= separation.horizontal) | (above >= separation.vertical * (1 - 1e-6))
        for i in np.flatnonzero(~clear)[:1]:
            raise InvalidPlanError(
                f"{routes[one[i]].uav} and {routes[two[i]].uav} are {apart[i]:.1f} m apart, and {above[i]:.1f} m in "
                f"height, at {middle[i]:.1f} s near ({place[0, i]:.1f}, {place[1, i]:.1f})",
            )
        across, up = travel + other_travel
        unsure = (apart - across < separation.horizontal * (1 - _RESOLUTION)) & (end - begin > 1e-6)
        unsure &= above - up < separation.vertical * (1 - _RESOLUTION)
        one, two, begin, middle, end = (values[unsure] for values in (one, two, begin, middle, end))
        one = np.tile(one, 2)
        two = np.tile(two, 2)
        begin = np.append(begin, middle)
        end = np.append(middle, end)


def _unreported_spells(plan: Plan, routes: list[Route], planned: int) -> tuple[np.ndarray, np.ndarray, Floats, Floats]:
    """Return two routes, a beginning and an end for each time that both fly and no conflict is reported.

    The first `planned` routes are the plan's. What the rest do to each other is not its fault.
    """
    reported: dict[frozenset[str], list[tuple[float, float]]] = {}
    for conflict in plan.conflicts:
        reported.setdefault(frozenset((conflict.uav, conflict.other)), []).append((conflict.time, conflict.until))
    spells = []
    for (one, first), (two, second) in combinations(enumerate(routes), 2):
        if one >= planned:
            break
        begin = max(first.launch_delay, second.launch_delay)
        end = min(first.waypoints[-1].eta, second.waypoints[-1].eta)
        for time, until in sorted(reported.get(frozenset((first.uav, second.uav)), ())):
            spells.append((one, two, begin, min(end, time - 1e-3)))
            begin = max(begin, until + 1e-3)
        spells.append((one, two, begin, end))
    table = np.array(spells)
    table = table[table[:, 2] <= table[:, 3]].T
    return table[0].astype(int), table[1].astype(int), table[2], table[3]


class _Fleet:
    """All routes on one time line, one after the other, so that one look-up serves any mix of them."""

    def __init__(self, routes: list[Route], error: float) -> None:
        tracks = [sample_route(route, max_interval=math.inf, max_error=error) for route in routes]
        self._first, self._last = np.array([(track.t[0], track.t[-1]) for track in tracks]).T
        self._offset = np.cumsum(self._last - self._first + 1) - self._last
        self._time = np.concatenate([track.t + offset for track, offset in zip(tracks, self._offset, strict=True)])
        self._place = np.hstack(
            [
                (track.x, track.y, track.z + (route.home_elevation or 0.0))
                for track, route in zip(tracks, routes, strict=True)
            ]
        )
        steps = np.diff(self._place, prepend=self._place[:, :1])
        self._travel = np.cumsum([np.hypot(*steps[:2]), np.abs(steps[2])], axis=1)

    def at(self, route: np.ndarray, begin: Floats, middle: Floats, end: Floats) -> tuple[Floats, Floats]:
        """Return the place at `middle`, and how far from it the UAV can be, across and up, from `begin` to `end`."""
        times = np.clip([begin, middle, end], self._first[route], self._last[route]) + self._offset[route]
        place = np.array([np.interp(times[1], self._time, row) for row in self._place])
        travel = np.array([np.diff(np.interp(times, self._time, row), axis=0).max(axis=0) for row in self._travel])
        return place, travel
