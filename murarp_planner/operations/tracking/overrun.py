"""Whether the rest of a route still fits the battery, in the wind as it is now."""

import math
from dataclasses import replace

import numpy as np

from murarp_planner.geometry.trajectory import durations_in
from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Route
from murarp_planner.operations.tracking.route_parts import end_time

_TIMING_NOISE = 1.0  # s of lateness that telemetry cannot tell from none
_RESERVE_SLACK = 0.1  # share of the reserve that lateness may take before the plan must change
_WIND_NOISE = 0.01  # share of the flight time left that a measured wind may add unheeded


def route_overrun(route: Route, progress: float, wind_delay: float, battery_left: float, reserve: float) -> float:
    """How much of the reserve the route takes from its time `progress` on; 0 within the noise. All are in seconds."""
    needed = end_time(route) - progress
    margin = route.margin_time * min(1.0, needed / route.duration) if route.duration else 0.0
    needed += max(margin, wind_delay - _WIND_NOISE * needed)
    overrun = needed - (battery_left - reserve)
    return overrun if overrun > max(_TIMING_NOISE, _RESERVE_SLACK * reserve) else 0.0


def wind_delay_of(route: Route, progress: float, wind: Wind | None) -> float:
    """Seconds more than planned that a route takes from its time `progress` on, in this wind."""
    velocity = wind.velocity if wind else (0.0, 0.0)
    if velocity == tuple(route.wind) or max(math.hypot(*velocity), math.hypot(*route.wind)) >= route.airspeed:
        return 0.0
    ahead = [segment for segment in route.segments if segment.duration and segment.time + segment.duration > progress]
    if not ahead:
        return 0.0
    time, duration = np.array([(segment.time, segment.duration) for segment in ahead]).T
    share_left = np.minimum(1.0, (time + duration - progress) / duration)
    needed = durations_in(replace(route, segments=tuple(ahead)), route.airspeed, velocity)
    return float(share_left @ (needed - duration))
