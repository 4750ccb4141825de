"""The relaxation for a route that is above `max_height`, measured on the finished route."""

import math

import numpy as np

from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.flight_model import HEIGHT_EXIT_SINK_SHARE
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_SAMPLE_STEP = 1.0  # m along the route
_SAMPLING_ERROR = 1.0  # m by which the ground between two samples may be lower than they are
_ROUNDING = 1e-3  # m


def height_relaxations(scenario: Scenario, uav: Uav, route: Route, descent: float | None) -> tuple[Relaxation, ...]:
    """What excuses the route of a UAV in the air from `max_height`, if it needs that.

    It was planned to be under the limit after `descent` metres, or with None, with no regard to the limit.
    """
    if scenario.max_height is None:
        return ()
    if scenario.terrain is None:
        start = route.heights[0].z
        too_high = start > scenario.max_height + _ROUNDING
        return (Relaxation(RelaxationKind.HEIGHT_EXIT, limit=start),) if too_high else ()
    fastest = uav.speed + math.hypot(*route.wind)
    samples = sample_route(route, max_interval=_SAMPLE_STEP / fastest)
    ground = scenario.terrain.elevation(samples.x, samples.y)
    agl = samples.z + (route.home_elevation or 0.0) - ground + _SAMPLING_ERROR
    above = agl > scenario.max_height
    if descent is not None:
        above &= samples.distance <= descent + _SAMPLE_STEP
    if not above.any():
        return ()
    if descent is None:
        return (Relaxation(RelaxationKind.ABOVE_MAX_HEIGHT, limit=float(agl[above].max())),)
    _, sink_rate = uav.rates
    at_start = agl + HEIGHT_EXIT_SINK_SHARE * sink_rate * samples.t
    return (Relaxation(RelaxationKind.HEIGHT_EXIT, limit=float(np.max(at_start[above]))),)
