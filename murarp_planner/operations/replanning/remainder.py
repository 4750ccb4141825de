"""Keeping the rest of a route that is being flown, where that is safer than the search's new way home."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from murarp_planner.airspace import flyable_wind, retime_route, wind_relaxations
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.objective import missed_after_pass, revisit_floor, same_place_radius
from murarp_planner.model.plan import Plan, Route, RouteStatus, Waypoint
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.operations.replanning.height_excess import height_excess
from murarp_planner.operations.replanning.risk import is_safer
from murarp_planner.operations.replanning.route_exchange import with_routes
from murarp_planner.operations.tracking.profit import missed_after
from murarp_planner.validation.validate import validate_route

_TOO_LOW = 15.0  # m below its route, by which a UAV has left it
_SAME_POSITION = 1e-6  # m
_ROUNDING = 1e-7  # share of the budget

# A remainder keeps these for as long as it fails without them: the zone or the ridge may be behind it.
_WHILE_NEEDED = (
    RelaxationKind.ZONE_EXIT,
    RelaxationKind.LANDING_IN_ZONE,
    RelaxationKind.ZONE_CROSSING,
    RelaxationKind.AREA_ENTRY,
    RelaxationKind.OUTSIDE_AREA,
    RelaxationKind.RANGE_ENTRY,
    RelaxationKind.OUTSIDE_RANGE,
    RelaxationKind.LOW_CLEARANCE,
    RelaxationKind.GROUND_CONTACT,
)
# It keeps these until it has landed.
_TO_THE_END = (RelaxationKind.LANDING_HEADING, RelaxationKind.OFF_WIND_LANDING, RelaxationKind.FINAL_APPROACH)

_WORDING = {
    RelaxationKind.ZONE_EXIT: "it is on its way out of the no-fly zone {zone!r}",
    RelaxationKind.LANDING_IN_ZONE: "its landing point is inside the no-fly zone {zone!r}",
    RelaxationKind.ZONE_CROSSING: "its way back crosses the no-fly zone {zone!r}",
    RelaxationKind.AREA_ENTRY: "it is on its way back into the operating area",
    RelaxationKind.OUTSIDE_AREA: "its way back leaves the operating area",
    RelaxationKind.RANGE_ENTRY: "it is on its way back into its radio range",
    RelaxationKind.OUTSIDE_RANGE: "its way back leaves its radio range",
    RelaxationKind.LOW_CLEARANCE: "it can keep only {limit:g} m above the ground",
    RelaxationKind.GROUND_CONTACT: "no way back is known to clear the terrain, and it may hit the ground",
    RelaxationKind.LANDING_HEADING: "it cannot land on its landing_heading",
    RelaxationKind.OFF_WIND_LANDING: "it does not land into the wind",
    RelaxationKind.FINAL_APPROACH: "it has no straight final approach",
    RelaxationKind.ENDURANCE_OVERRUN: "the way back takes {limit:.0f} s more than it may use",
    RelaxationKind.WIND_MARGIN: "the wind with its margin is at or above its airspeed",
    RelaxationKind.WIND_ABOVE_AIRSPEED: "the wind is at or above its airspeed, so its way back is timed in still air",
    RelaxationKind.HEIGHT_EXIT: "it is on its way down to max_height",
    RelaxationKind.ABOVE_MAX_HEIGHT: "its way back is above max_height, at up to {limit:.0f} m",
}


def with_safer_remainders(scenario: Scenario, plan: Plan, remainders: Mapping[str, Route]) -> Plan:
    """`remainders` holds what is left of each UAV's current route when `plan` takes effect. The plan stays valid."""
    routes = list(plan.routes)
    for index, (uav, found) in enumerate(zip(scenario.fleet, plan.routes, strict=True)):
        if found.status == RouteStatus.ALARM and uav.id in remainders:
            rest = checked_remainder(scenario, uav, remainders[uav.id], routes)
            if rest and is_safer(scenario, uav, rest, found):
                routes[index] = rest
    return plan if tuple(routes) == plan.routes else with_routes(scenario, plan, routes)


def checked_remainder(scenario: Scenario, uav: Uav, rest: Route, others: Iterable[Route] = ()) -> Route | None:
    """The rest of the route of a UAV in the air as a valid route in `scenario`, or None if it is none.

    Its ground track stays. Its times and heights are fitted to the wind and the UAV's height, and it claims only the
    visits that still count after those of `others`. It gains no relaxation but for its battery, wind and height.
    """
    if not (uav.airborne and rest.waypoints):
        return None
    if uav.airborne.height is not None and uav.airborne.height < rest.heights[0].z - _TOO_LOW:
        return None
    route = retime_route(rest, uav, flyable_wind(uav, scenario.wind))
    route = replace(route, waypoints=_waypoints_that_count(scenario, uav, route, missed_after(scenario, others)))
    relaxations = [entry for entry in rest.relaxations if entry.kind in (*_WHILE_NEEDED, *_TO_THE_END)]
    relaxations += wind_relaxations(uav, scenario.wind)
    relaxations += height_excess(scenario, uav, route)
    overrun = route.duration + route.margin_time - uav.budget
    if overrun > _ROUNDING * uav.budget:
        relaxations.append(Relaxation(RelaxationKind.ENDURANCE_OVERRUN, limit=overrun))
    for doubtful in [entry for entry in relaxations if entry.kind in _WHILE_NEEDED]:
        fewer = [entry for entry in relaxations if entry != doubtful]
        if _is_valid(scenario, uav, _with_relaxations(route, fewer)):
            relaxations = fewer
    route = _with_relaxations(route, relaxations)
    return route if _is_valid(scenario, uav, route) else None


def _waypoints_that_count(scenario: Scenario, uav: Uav, route: Route, missed: dict[str, float]) -> tuple[Waypoint, ...]:
    """Drop the visits to targets that are gone, moved or finished, and those that are then no new pass."""
    places = {target.id: target.position for target in scenario.targets}
    floor = revisit_floor(scenario.revisit_threshold)
    radius = same_place_radius(uav)
    kept = [route.waypoints[0]]
    not_left: list[Waypoint] = []  # visits since which every other has been in the same place
    for waypoint in route.waypoints[1:-1]:
        name = waypoint.target
        if name is None or name not in places or missed[name] < floor:
            continue
        moved = math.hypot(places[name].x - waypoint.x, places[name].y - waypoint.y) > _SAME_POSITION
        if moved or any(earlier.target == name for earlier in not_left):
            continue
        missed[name] = missed_after_pass(missed[name], uav.sensor_error)
        kept.append(waypoint)
        not_left = [each for each in not_left if math.hypot(each.x - waypoint.x, each.y - waypoint.y) <= radius]
        not_left.append(waypoint)
    return (*kept, route.waypoints[-1])


def _with_relaxations(route: Route, relaxations: list[Relaxation]) -> Route:
    """The route with these in place of its own, and the status and reason that go with them."""
    if tuple(relaxations) == route.relaxations:
        return route
    reason = "; ".join(_WORDING[entry.kind].format(zone=entry.zone, limit=entry.limit) for entry in relaxations)
    route = replace(route, status=RouteStatus.FLYING, reason=reason, relaxations=tuple(relaxations))
    if any(entry.needs_alarm for entry in relaxations):
        return replace(route, status=RouteStatus.ALARM, waypoints=(route.waypoints[0], route.waypoints[-1]))
    return route


def _is_valid(scenario: Scenario, uav: Uav, route: Route) -> bool:
    try:
        validate_route(scenario, uav, route)
    except InvalidPlanError:
        return False
    return True
