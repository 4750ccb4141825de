"""The waypoints on a slope at which a PX4 multirotor must stop.

It counts a waypoint as reached only within NAV_MC_ALT_RAD of its height, 0.8 m by default. At its full climb or sink
rate it falls behind in height and cannot catch up. If it then passes a waypoint at speed, it misses it, and flies on
along that line without end. At a waypoint with a hold time it brakes, and waits for the height.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from murarp_planner.autopilot.building.polyline import Vertex
from murarp_planner.autopilot.mission.items import Command, Item
from murarp_planner.model.uav import Uav

HOLD_TIME = 0.1  # s; any above 0 makes it stop

_STEEP_SHARE = 0.8  # of its rate, above which it may fall behind
_SAFE_RISE = 15.0  # m at such a rate, over which it stays within reach of a waypoint; it loses about 5%
_BRAKING = 3.0  # m/s² at which it stops, and speeds up again
_SETTLING = 2.0  # s more for each stop


def slope_stops(line: Sequence[Vertex], speeds: Sequence[float], uav: Uav) -> set[int]:
    """The indices of those vertices. `speeds` has the ground speed on each edge."""
    climb_rate, sink_rate = uav.rates
    stops = set()
    steep_rise = 0.0  # m since it last had time to catch up
    for index, ((start, end), speed) in enumerate(zip(pairwise(line), speeds, strict=True), 1):
        rise = end.z - start.z
        at_full_rate = max(rise / climb_rate, -rise / sink_rate)  # s
        is_steep = start.distance(end) > 0 and at_full_rate > _STEEP_SHARE * start.distance(end) / speed
        steep_rise = steep_rise + abs(rise) if is_steep else 0.0
        if steep_rise > _SAFE_RISE:
            stops.add(index)
            steep_rise = 0.0
    return stops


def time_in_stops(items: Sequence[Item]) -> float:
    """The seconds that a mission's stops add. Those at targets are charged as corners already."""
    seconds = 0.0
    speed = 0.0
    for item, following in pairwise(items):
        if item.command == Command.SPEED:
            speed = item.param2
        elif item.command == Command.WAYPOINT and item.param1 and following.command != Command.PHOTO:
            seconds += speed / _BRAKING + _SETTLING
    return seconds
