"""The same ground track for a UAV that is a little off the route's height, or in a slightly different wind."""

from dataclasses import replace

import numpy as np

from murarp_planner.airspace.trajectory.profile import Line, combine, corners
from murarp_planner.geometry.trajectory import track_at
from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Height, Route
from murarp_planner.model.uav import Uav, UavType

_SAME_HEIGHT = 1e-6  # m


def retime_route(route: Route, uav: Uav, wind: Wind | None) -> Route:
    """Time the route of a UAV in the air in `wind`, and let it start at the UAV's height. The result is not checked."""
    planned = route.heights[0].z
    start = planned if uav.airborne is None or uav.airborne.height is None else uav.airborne.height
    if wind or any(route.wind) or route.margin_time or route.airspeed != uav.speed:
        route = _retimed(route, uav, wind)
    elif abs(start - planned) <= _SAME_HEIGHT:
        return route
    if uav.sink_rate and (uav.type == UavType.MULTIROTOR or not uav.turn_radius):
        descent = (start - route.heights[-1].z) / uav.sink_rate
        route = _with_hover(route, max(0.0, descent + uav.landing_time - route.duration))
    times, heights = _profile(route, uav, start)
    distances = track_at(route.segments, times, route.airspeed, route.wind)[3]
    return replace(route, heights=tuple(Height(*row) for row in np.column_stack([times, distances, heights]).tolist()))


def _retimed(route: Route, uav: Uav, wind: Wind | None) -> Route:
    """Each segment takes the time that it needs now, and each pause what it did."""
    air = wind.velocity if wind and wind.speed else (0.0, 0.0)
    table = np.array([(s.heading, s.curvature, s.length, s.time, s.duration) for s in route.segments])
    heading, curvature, length, began, took = table.T
    takes = flight_time(heading, curvature, length, uav.speed, air)
    # Flying slower by the margin is as slow as the worst wind within it.
    slowest = flight_time(heading, curvature, length, uav.speed - wind.margin, air) if wind else takes
    lost = np.cumsum(takes - took)  # by the end of each segment
    knots = np.maximum.accumulate(np.column_stack([began, began + took]).ravel())
    shifts = np.column_stack([np.append(0.0, lost[:-1]), lost]).ravel()

    def later(time: float) -> float:
        return time + float(np.interp(time, knots, shifts))

    segments = zip(route.segments, takes.tolist(), strict=True)
    return replace(
        route,
        duration=later(route.duration),
        margin_time=max(0.0, float(slowest.sum() - takes.sum())),
        airspeed=uav.speed,
        wind=air,
        waypoints=tuple(replace(waypoint, eta=later(waypoint.eta)) for waypoint in route.waypoints),
        segments=tuple(replace(segment, time=later(segment.time), duration=seconds) for segment, seconds in segments),
        heights=tuple(replace(height, time=later(height.time)) for height in route.heights),
    )


def _with_hover(route: Route, seconds: float) -> Route:
    """The route with that much longer over its landing point."""
    end = route.duration + seconds
    return replace(
        route,
        duration=end,
        waypoints=(*route.waypoints[:-1], replace(route.waypoints[-1], eta=end)),
        heights=(*route.heights[:-1], replace(route.heights[-1], time=end)),
    )


def _profile(route: Route, uav: Uav, start: float) -> Line:
    """The route's heights where the UAV's rates allow them from `start`, and else the nearest, higher before lower."""
    climb, sink = uav.rates
    time = np.clip([height.time for height in route.heights], 0.0, route.duration)
    height = np.array([height.z for height in route.heights])
    climbs_early = np.maximum.accumulate((height - climb * time)[::-1])[::-1] + climb * time
    sinks_late = np.maximum.accumulate(height + sink * time) - sink * time
    line = time, np.maximum(climbs_early, sinks_late)
    ends = np.array([0.0, route.duration])
    line = combine(np.minimum, line, (ends, start + climb * ends))
    if uav.sink_rate:
        touchdown = max(0.0, route.duration - uav.landing_time)
        descent = np.array([0.0, touchdown, route.duration]), height[-1] + np.array([sink * touchdown, 0.0, 0.0])
        line = combine(np.minimum, line, descent)
    return corners(combine(np.maximum, line, (ends, start - sink * ends)))
