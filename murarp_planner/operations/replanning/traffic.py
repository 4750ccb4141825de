"""Keeping a new plan apart from the UAVs that it cannot steer: those that are silent or landing."""

from dataclasses import replace
from functools import cache

from murarp_planner.airspace import Airspace
from murarp_planner.deconfliction.give_way import Shorten, give_way, without_visit
from murarp_planner.deconfliction.layers import lifted
from murarp_planner.model.errors import InputError, InvalidPlanError
from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.operations.replanning.route_exchange import with_routes
from murarp_planner.validation.validate import validate_route


def clear_of_traffic(scenario: Scenario, plan: Plan, traffic: Traffic) -> Plan:
    """Fit a valid plan, whose search did not know `traffic`, to pass `validate_among` with it.

    Launches wait as long as they must. A UAV in the air gives up a visit if that clears a conflict; other conflicts
    are listed.
    """
    if scenario.separation is None or not traffic:
        return plan
    routes = list(plan.routes)
    give_way(scenario, routes, _shortener(scenario, plan), traffic)
    return with_routes(scenario, plan, routes, traffic)


def _shortener(scenario: Scenario, plan: Plan) -> Shorten:
    """The search's airspace is gone. One for a single UAV and its own targets is quick to make, and seldom needed."""

    @cache
    def airspace_of(index: int) -> Airspace:
        route = plan.routes[index]
        visited = set(route.visits)
        targets = tuple(target for target in scenario.targets if target.id in visited)
        uav = lifted(scenario, scenario.fleet[index], route.lift)
        return Airspace(replace(scenario, fleet=(uav,), targets=targets), [route])

    def shorten(index: int, route: Route, waypoint: int) -> Route | None:
        if route.home_elevation is not None and scenario.terrain is None:
            return None  # nothing can be laid out over terrain that is no longer known
        try:
            airspace = airspace_of(index)
            shorter = without_visit(airspace.scenario, airspace, 0, route, waypoint)
            if shorter:
                validate_route(scenario, scenario.fleet[index], shorter)
        except (InputError, InvalidPlanError):
            return None
        return shorter

    return shorten
