"""The height limit.

- No part of a route is more than `max_height` above the ground, or above home without terrain.

ABOVE_MAX_HEIGHT raises the limit to its own. HEIGHT_EXIT does so at the route's start, from where the limit falls back
to `max_height` at a share of the UAV's sink rate.
"""

import numpy as np

from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.flight_model import HEIGHT_EXIT_SINK_SHARE
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import Floats, require_all
from murarp_planner.validation.ground import ground_samples

_SLACK = 0.01  # m of height that is forgiven


def check_max_height(scenario: Scenario, uav: Uav, route: Route) -> None:
    if scenario.max_height is None:
        return
    if scenario.terrain:
        samples = ground_samples(scenario.terrain, uav, route)
        agl = samples.z + (route.home_elevation or 0.0) - scenario.terrain.elevation(samples.x, samples.y)
    elif route.home_elevation is None:
        samples = sample_route(route)
        agl = samples.z
    else:
        return  # it was planned over terrain that is not at hand
    allowed = allowed_heights(scenario.max_height, uav, route, samples.t)
    too_high = agl > allowed + _SLACK  # unknown ground is NaN, and a matter for the check of the clearance

    def fault(i: int) -> str:
        place = f"at {samples.t[i]:.1f} s near ({samples.x[i]:.1f}, {samples.y[i]:.1f})"
        return f"it is {agl[i]:.2f} m above the ground, where max_height allows {allowed[i]:.4g} m, {place}"

    require_all(~too_high, fault)


def allowed_heights(max_height: float, uav: Uav, route: Route, time: Floats) -> Floats:
    allowed = np.full(len(time), max_height)
    anywhere = route.relaxation(RelaxationKind.ABOVE_MAX_HEIGHT)
    if anywhere and anywhere.limit:
        allowed = np.maximum(allowed, anywhere.limit)
    way_down = route.relaxation(RelaxationKind.HEIGHT_EXIT)
    if way_down and way_down.limit:
        _, sink_rate = uav.rates
        allowed = np.maximum(allowed, way_down.limit - HEIGHT_EXIT_SINK_SHARE * sink_rate * time)
    return allowed
