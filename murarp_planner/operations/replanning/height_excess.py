"""What excuses the rest of a route from `max_height`.

It is measured afresh, since the limit may have changed, and the UAV may be a little off its planned height.
"""

import numpy as np

from murarp_planner.geometry.flown_heights import heights_above_ground
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.flight_model import HEIGHT_EXIT_SINK_SHARE
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.validation.ground import ground_samples

_ROUNDING = 0.005  # m


def height_excess(scenario: Scenario, uav: Uav, route: Route) -> tuple[Relaxation, ...]:
    """A route counts as a descent to the limit only from the height that it starts at, or that it was allowed before.

    Otherwise a high enough `limit` would make a descent of any route, and spare it the alarm.
    """
    if scenario.max_height is None:
        return ()
    samples = ground_samples(scenario.terrain, uav, route) if scenario.terrain else sample_route(route)
    agl = heights_above_ground(scenario.terrain, route, samples)
    too_high = agl > scenario.max_height + _ROUNDING
    if not too_high.any():
        return ()
    _, sink_rate = uav.rates
    descent_from = float(np.max((agl + HEIGHT_EXIT_SINK_SHARE * sink_rate * samples.t)[too_high]))
    earlier = route.relaxation(RelaxationKind.HEIGHT_EXIT)
    allowed_before = earlier.limit if earlier and earlier.limit else 0.0
    if descent_from <= max(agl[0], allowed_before) + _ROUNDING:
        return (Relaxation(RelaxationKind.HEIGHT_EXIT, limit=descent_from),)
    return (Relaxation(RelaxationKind.ABOVE_MAX_HEIGHT, limit=float(agl[too_high].max())),)
