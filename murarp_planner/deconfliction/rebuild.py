"""Builds a finished route again, for a UAV whose settings have changed."""

from dataclasses import replace

import numpy as np

from murarp_planner.airspace import Airspace
from murarp_planner.deconfliction.layers import lifted
from murarp_planner.deconfliction.schedule import delayed
from murarp_planner.model.cruise import in_height_band
from murarp_planner.model.plan import Route, RouteStatus
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.solver.headings import best_headings, node_grids, route_nodes

_PORT_HEADINGS = 8


def rebuild_route(scenario: Scenario, route: Route, uav: Uav, visits: int | None = None) -> Route:
    """Keep the visits and their headings, the layer and the launch delay, and choose the depot headings anew.

    With `visits`, only the first so many are kept. The endurance is checked only for the way back of a UAV in the air.
    Raise InputError if the UAV cannot fly these visits.
    """
    if not route.waypoints:
        return route
    if visits is not None:
        route = replace(route, waypoints=(*route.waypoints[: visits + 1], route.waypoints[-1]))
    rebuilt = _build_in_layer(scenario, route, uav, route.lift)
    if rebuilt.status == RouteStatus.ALARM and route.lift:  # the climb to its layer may be what keeps it from home
        rebuilt = min(rebuilt, _build_in_layer(scenario, route, uav, 0.0), key=lambda option: option.duration)
    return delayed(rebuilt, route.launch_delay)


def _build_in_layer(scenario: Scenario, route: Route, uav: Uav, lift: float) -> Route:
    """Build the route in an airspace of its own. Of `route`, only the waypoints and the zones that it enters count."""
    indices = {name: index for index, name in enumerate(dict.fromkeys(route.visits))}
    by_id = {target.id: target for target in scenario.targets if target.id in indices}
    alone = replace(scenario, fleet=(lifted(scenario, uav, lift),), targets=tuple(by_id[name] for name in indices))
    airspace = Airspace(alone, [route])
    visits = [indices[name] for name in route.visits]
    headings = [waypoint.heading for waypoint in route.waypoints]
    if visits and in_height_band(scenario):
        headings = _flyable_headings(airspace, visits, headings)
    if visits:
        headings[0], headings[-1] = airspace.depot_headings(0, visits, headings)
    return replace(airspace.route(0, visits, headings), lift=lift)


def _flyable_headings(airspace: Airspace, visits: list[int], headings: list[float]) -> list[float]:
    """In the height band, a leg on the old headings may not be found again. One through the ports always is."""
    legs = airspace.leg_costs()
    nodes = route_nodes(legs, 0, visits)
    options = np.column_stack([headings, node_grids(legs, _PORT_HEADINGS)[nodes]])
    options[[0, -1], 0] = options[[0, -1], 1]  # the depots' headings may be fixed
    return [float(heading) for heading in best_headings(legs, 0, nodes, options).headings]
