"""Where a UAV can be at all, so that the rest of a country's zones can be set aside.

In a wind w, a UAV of airspeed v > |w| needs at least |d| / v - w.d / (v^2 - |w|^2) seconds for a displacement d. Add
this up for the way from its start s to any point p of its route, and on to its landing point e. Within T seconds,

    |p - s| + |e - p| <= v T + v |w| |e - s| / (v^2 - |w|^2),

and in any wind the left side is at most (v + |w|) T. So p is within half of either bound from the middle of s and e.
T is a full battery, reserve included. Only the way home of a UAV in the air may take longer, and airspace/ checks that
against all zones.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.limits import limits_of
from murarp_planner.geometry.zones import Box, overlapping
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_MARGIN = 1000.0  # m; an autopilot strays from its route, and a detour keeps away from zones that it never enters


class Reach(NamedTuple):
    """The part of a circle that lies in a box."""

    x: float
    y: float
    radius: float
    box: Box

    def touches(self, bounds: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Which rows of a table of boxes may have a point in it."""
        west, south, east, north = bounds.T
        nearest_x = np.clip(self.x, west, east)
        nearest_y = np.clip(self.y, south, north)
        in_circle = np.hypot(nearest_x - self.x, nearest_y - self.y) <= self.radius
        return np.asarray(in_circle & overlapping(bounds, self.box))


def reach_of(scenario: Scenario, uav: Uav) -> list[Reach]:
    """Regions that together hold every route of the UAV: now, and after a launch from home with a fresh battery."""
    limits = [limit.bounds for limit in limits_of(scenario, uav)]
    regions = [_between(uav.home, uav.end, _longest_trip(scenario, uav, uav.home, uav.endurance), limits)]
    if uav.airborne:
        regions.append(_between(uav.start, uav.end, _longest_trip(scenario, uav, uav.start, uav.battery_left), limits))
        regions.append(_between(uav.start, uav.end, _distance(uav.start, uav.end), []))  # it comes home regardless
    return regions


def _longest_trip(scenario: Scenario, uav: Uav, start: Point, seconds: float) -> float:
    wind = scenario.wind.speed if scenario.wind else 0.0
    downwind = (uav.speed + wind) * seconds
    if wind >= uav.speed:
        return downwind
    drift = wind * _distance(start, uav.end) / (uav.speed**2 - wind**2)
    return min(downwind, uav.speed * (seconds + drift))


def _between(start: Point, end: Point, length: float, limits: list[Box]) -> Reach:
    x = (start.x + end.x) / 2
    y = (start.y + end.y) / 2
    radius = length / 2
    west, south, east, north = zip((x - radius, y - radius, x + radius, y + radius), *limits, strict=True)
    box = (max(west) - _MARGIN, max(south) - _MARGIN, min(east) + _MARGIN, min(north) + _MARGIN)
    return Reach(x, y, radius + _MARGIN, box)


def _distance(start: Point, end: Point) -> float:
    return math.hypot(end.x - start.x, end.y - start.y)
