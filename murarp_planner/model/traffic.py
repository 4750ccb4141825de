"""UAVs in the air that a plan cannot steer, such as one that is landing, or one that is silent and flies on."""

from collections.abc import Sequence
from dataclasses import replace

from murarp_planner.model.plan import Route
from murarp_planner.model.terrain import Terrain
from murarp_planner.model.uav import Uav

# None is in the scenario's fleet, and their routes are on the plan's clock. A UAV is listed once for each route that it
# may be flying.
Traffic = Sequence[tuple[Uav, Route]]


def over_datum(terrain: Terrain | None, uav: Uav, route: Route) -> Route:
    """The route with its home's elevation. One that was only forecast has none, and heights are compared by it."""
    if terrain is None or route.home_elevation is not None:
        return route
    return replace(route, home_elevation=float(terrain.elevation(uav.home.x, uav.home.y)))
