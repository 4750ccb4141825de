"""The same ground track for a UAV that is a little off the route's height, or in a slightly different wind."""

from dataclasses import replace

import numpy as np

from murarp_planner.airspace.trajectory.height_lines import (
    HeightLine,
    corners_only,
    higher_of,
    lower_of,
    raised_to_rates,
    steady_change,
)
from murarp_planner.geometry.trajectory import durations_in, track_at
from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.environment import Wind
from murarp_planner.model.flight_model import hovers
from murarp_planner.model.plan import Height, Route
from murarp_planner.model.uav import Uav

_SAME_HEIGHT = 1e-6  # m


def retime_route(route: Route, uav: Uav, wind: Wind | None) -> Route:
    """Time the route of a UAV in the air in `wind`, and let it start at the UAV's height. The result is not checked."""
    planned = route.heights[0].z
    start = planned if uav.airborne is None or uav.airborne.height is None else uav.airborne.height
    if wind or any(route.wind) or route.margin_time or route.airspeed != uav.speed:
        route = _retimed(route, uav, wind)
    elif abs(start - planned) <= _SAME_HEIGHT:
        return route
    if uav.sink_rate and hovers(uav):
        descent = (start - route.heights[-1].z) / uav.sink_rate
        route = _with_hover(route, max(0.0, descent + uav.landing_time - route.duration))
    times, heights = _profile_from(route, uav, start)
    distances = track_at(route.segments, times, route.airspeed, route.wind).distance
    return replace(route, heights=tuple(Height(*row) for row in np.column_stack([times, distances, heights]).tolist()))


def _retimed(route: Route, uav: Uav, wind: Wind | None) -> Route:
    """Each segment takes the time that it needs now, and each pause what it did."""
    air = wind.velocity if wind and wind.speed else (0.0, 0.0)
    table = np.array([(s.heading, s.curvature, s.length, s.time, s.duration) for s in route.segments])
    heading, curvature, length, old_start, old_duration = table.T
    duration = durations_in(route, uav.speed, air)
    # Flying slower by the margin is as slow as the worst wind within it.
    budget_time = flight_time(heading, curvature, length, uav.speed - (wind.margin if wind else 0.0), air)
    at_full_speed = flight_time(heading, curvature, length, uav.speed, air)
    lost = np.cumsum(duration - old_duration)  # by the end of each segment
    old_times = np.maximum.accumulate(np.column_stack([old_start, old_start + old_duration]).ravel())
    shifts = np.column_stack([np.append(0.0, lost[:-1]), lost]).ravel()

    def new_time(time: float) -> float:
        return time + float(np.interp(time, old_times, shifts))

    segments = zip(route.segments, duration.tolist(), strict=True)
    return replace(
        route,
        duration=new_time(route.duration),
        margin_time=max(0.0, float(budget_time.sum() - at_full_speed.sum())),
        airspeed=uav.speed,
        wind=air,
        waypoints=tuple(replace(waypoint, eta=new_time(waypoint.eta)) for waypoint in route.waypoints),
        segments=tuple(
            replace(segment, time=new_time(segment.time), duration=seconds) for segment, seconds in segments
        ),
        heights=tuple(replace(height, time=new_time(height.time)) for height in route.heights),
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


def _profile_from(route: Route, uav: Uav, start_height: float) -> HeightLine:
    """The route's heights where the UAV's rates allow them from its start, or the nearest, higher before lower."""
    climb_rate, sink_rate = uav.rates
    planned = HeightLine(
        np.clip([height.time for height in route.heights], 0.0, route.duration),
        np.array([height.z for height in route.heights]),
    )
    profile = raised_to_rates(planned, climb_rate, sink_rate)
    profile = lower_of(profile, steady_change(start_height, climb_rate, route.duration))
    if uav.sink_rate:
        touchdown = max(0.0, route.duration - uav.landing_time)
        above_landing = np.array([sink_rate * touchdown, 0.0, 0.0])
        latest_descent = HeightLine(np.array([0.0, touchdown, route.duration]), planned.height[-1] + above_landing)
        profile = lower_of(profile, latest_descent)
    profile = higher_of(profile, steady_change(start_height, -sink_rate, route.duration))
    return corners_only(profile)
