"""A route's height profile.

- Its points are in order of time, and run from launch to landing.
- Each gives the true distance along the ground track.
- Between two of them, the UAV keeps within its climb rate and its sink rate.
"""

import numpy as np

from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Route
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import finite_columns, require, require_all
from murarp_planner.validation.track import Track


def check_profile(uav: Uav, route: Route, track: Track) -> None:
    require(route.heights, "it has no heights")
    time, distance, z = finite_columns("height", route.heights, "time", "distance", "z")
    spans = np.diff(time)
    rises = np.diff(z)
    require_all(spans >= -track.time_slack, lambda i: f"height {i + 2} comes before the one ahead of it")
    start_error = abs(time[0] - route.launch_delay)
    end_error = abs(time[-1] - route.launch_delay - route.duration)
    require(max(start_error, end_error) <= track.time_slack, "its heights do not run from launch to landing")

    segment, along = track.locate(time)
    # In wind the ground speed varies along an arc, so a point inside one need only be somewhere on that arc.
    inside_arc = (track.curvature[segment] != 0) & (along > 0) & (along < track.length[segment])
    arc_slack = np.where(inside_arc & any(route.wind), track.length[segment], 0.0)
    require_all(
        np.abs(track.distance_before[segment] + along - distance) <= 2 * track.slack + arc_slack,
        lambda i: f"height {i + 1} reports a wrong distance along the route",
    )

    climb_rate, sink_rate = uav.rates
    for verb, rate, change in (("climbs", climb_rate, rises), ("sinks", sink_rate, -rises)):
        too_fast = change > rate * (1 + 1e-6) * (spans + track.time_slack) + 1e-6
        if too_fast.any():
            i = too_fast.argmax()
            raise InvalidPlanError(f"it {verb} at {change[i] / spans[i]:.4g} m/s of {rate:.4g} at {time[i]:.1f} s")
