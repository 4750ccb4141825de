"""How high a route is above the ground. Without terrain, the ground is level with the UAV's home."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.trajectory import Trajectory, sample_route
from murarp_planner.model.cruise import cruise_agl
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain
from murarp_planner.model.uav import Uav

USUAL_LIMIT = 120.0  # m above the ground, which most countries allow without a permit

_TOLERANCE = 0.5  # m
_SAMPLE_INTERVAL = 0.5  # s


class FlownHeights(NamedTuple):
    lowest: float  # m above the ground, between the climb-out and the approach
    highest: float
    share_above_usual: float  # of the flight time, above USUAL_LIMIT


def heights_above_ground(terrain: Terrain | None, route: Route, samples: Trajectory) -> NDArray[np.float64]:
    """The height of each sample of the route. It is NaN over unknown ground."""
    if terrain is None:
        return samples.z
    return samples.z + (route.home_elevation or 0.0) - terrain.elevation(samples.x, samples.y)


def flown_heights(scenario: Scenario, uav: Uav, route: Route) -> FlownHeights | None:
    """None for a UAV that stays on the ground, or is never over known ground."""
    terrain = scenario.terrain
    samples = sample_route(route, max_interval=_SAMPLE_INTERVAL if terrain else np.inf, max_error=1.0)
    agl = heights_above_ground(terrain, route, samples)
    time = samples.t[np.isfinite(agl)]
    agl = agl[np.isfinite(agl)]
    if not len(agl):
        return None
    highest = float(agl.max())
    # The climb-out ends, and the approach begins, at the cruise height or as near to it as the route gets.
    cruising = np.flatnonzero(agl >= min(cruise_agl(scenario, uav) + route.lift, highest) - _TOLERANCE)
    lowest = float(agl[cruising[0] : cruising[-1] + 1].min())
    if terrain:  # it may stay under its cruise height for long, so its dips count as soon as it has its clearance
        clear = np.flatnonzero(agl >= min(terrain.clearance, highest))
        between = agl[clear[0] : clear[-1] + 1]
        is_dip = (between[1:-1] <= between[:-2]) & (between[1:-1] <= between[2:])
        lowest = float(between[1:-1][is_dip].min(initial=lowest))
    share = _share_above(time, agl, USUAL_LIMIT) if highest > USUAL_LIMIT + _TOLERANCE else 0.0
    return FlownHeights(lowest, highest, share)


def _share_above(time: NDArray[np.float64], agl: NDArray[np.float64], limit: float) -> float:
    """The height is taken to change steadily between two samples."""
    if time[-1] == time[0]:
        return 1.0
    low = np.minimum(agl[:-1], agl[1:])
    high = np.maximum(agl[:-1], agl[1:])
    above = np.clip((high - limit - _TOLERANCE) / np.maximum(high - low, 1e-9), 0, 1)
    return float(above @ np.diff(time) / (time[-1] - time[0]))
