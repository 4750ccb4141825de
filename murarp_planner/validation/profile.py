"""A route's heights: from launch to landing, and within the UAV's climb and sink rates."""

import numpy as np

from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Route
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import columns, require, require_all
from murarp_planner.validation.track import Track


def check_profile(uav: Uav, route: Route, track: Track) -> None:
    require(route.heights, "it has no heights")
    time, distance, z = columns("height", route.heights, "time", "distance", "z")
    spans = np.diff(time)
    rises = np.diff(z)
    require_all(spans >= -track.time_slack, lambda i: f"height {i + 2} comes before the one ahead of it")
    require(
        max(abs(time[0] - route.launch_delay), abs(time[-1] - route.launch_delay - route.duration)) <= track.time_slack,
        "its heights do not run from launch to landing",
    )
    on, along = track.locate(time)
    # In wind the ground speed varies along an arc, so inside one only the arc itself is checked.
    loose = (track.curvature[on] != 0) & (along > 0) & (along < track.length[on]) & any(route.wind)
    require_all(
        np.abs(track.travelled[on] + along - distance) <= 2 * track.slack + loose * track.length[on],
        lambda i: f"height {i + 1} reports a wrong distance along the route",
    )
    for name, limit, change in zip(("climbs", "sinks"), uav.rates, (rises, -rises), strict=True):
        for i in np.flatnonzero(change > limit * (1 + 1e-6) * (spans + track.time_slack) + 1e-6):
            raise InvalidPlanError(f"it {name} at {change[i] / spans[i]:.4g} m/s of {limit:.4g} at {time[i]:.1f} s")
