"""Checks a whole plan against its scenario."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Plan, Route, RouteStatus
from murarp_planner.model.relaxations import Relaxation
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.validation.earnings import check_earnings, check_new_passes
from murarp_planner.validation.faults import columns, require
from murarp_planner.validation.ground import check_ground
from murarp_planner.validation.profile import check_profile
from murarp_planner.validation.spacing import check_reports, check_separation, traffic_routes
from murarp_planner.validation.timing import check_flight, check_holds
from murarp_planner.validation.track import Track, check_continuity, check_waypoints


def validate(scenario: Scenario, plan: Plan) -> None:
    """Raise InvalidPlanError, naming the first fault, unless the plan can be flown and its figures are true."""
    validate_among(scenario, plan)


def validate_among(scenario: Scenario, plan: Plan, traffic: Traffic = (), *, terrain_known: bool = True) -> None:
    """`validate`, and check that the plan keeps its separation from `traffic`, or reports where it cannot.

    Unless `terrain_known`, the routes were laid over terrain that the scenario no longer has. The checks that need the
    ground are then skipped.
    """
    with _malformed_is_invalid():
        require(plan.origin == scenario.origin, f"the plan's origin is {plan.origin}, the scenario's {scenario.origin}")
        require(
            [route.uav for route in plan.routes] == [uav.id for uav in scenario.fleet],
            "the plan does not have one route for each UAV, in the fleet's order",
        )
        checker = _RouteChecker(scenario, terrain_known)
        visits = [checker.check(uav, route) for uav, route in zip(scenario.fleet, plan.routes, strict=True)]
        check_earnings(scenario, plan, visits)
        others = traffic_routes(scenario, traffic, terrain_known=terrain_known)
        check_reports(scenario, plan, others)
        if scenario.separation:
            check_separation(scenario.separation, plan, others)


def validate_route(scenario: Scenario, uav: Uav, route: Route, *, terrain_known: bool = True) -> None:
    """The part of `validate_among` that concerns one route alone: all but the profit and the separation."""
    with _malformed_is_invalid():
        _RouteChecker(scenario, terrain_known).check(uav, route)


@contextmanager
def _malformed_is_invalid() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # absurd numbers overflow, and then fail their check
            yield
    except (AttributeError, TypeError, OverflowError) as error:  # a Plan does not check its own fields
        raise InvalidPlanError(f"the plan is malformed: {error}") from error


class _RouteChecker:
    def __init__(self, scenario: Scenario, terrain_known: bool) -> None:
        self._scenario = scenario
        self._terrain_known = terrain_known
        self._indices = {target.id: index for index, target in enumerate(scenario.targets)}
        self._zones = None
        if scenario.no_fly_zones:
            from murarp_planner.validation.zones import Zones  # shapely is slow to import

            self._zones = Zones(scenario.no_fly_zones)

    def check(self, uav: Uav, route: Route) -> NDArray[np.int64]:
        """Return the indices of the targets that it visits."""
        try:
            _check_status(uav, route)
            _check_relaxations(uav, route)
            return np.array(self._check_flown(uav, route) if route.waypoints else [], np.int64)
        except InvalidPlanError as fault:
            raise InvalidPlanError(f"{uav.id}: {fault}") from None

    def _check_flown(self, uav: Uav, route: Route) -> list[int]:
        scenario = self._scenario
        names = [waypoint.target for waypoint in route.waypoints]
        require(len(names) >= 2 and names[0] is None and names[-1] is None, "it lacks a start or a landing waypoint")
        try:
            visits = [self._indices[name] for name in names[1:-1]]  # type: ignore[index]
        except KeyError as error:
            raise InvalidPlanError(f"it visits {error}, which is not a target") from None
        visited = [scenario.targets[index] for index in visits]
        track = Track(uav, route)
        check_continuity(uav, route, track)
        check_holds(uav, route, track)
        check_flight(uav, route, track, scenario.wind)
        check_waypoints(uav, route, track, [uav.start, *(target.position for target in visited), uav.end])
        check_new_passes(uav, visited)
        check_profile(uav, route, track)
        check_ground(scenario.terrain, uav, route, terrain_known=self._terrain_known)
        if self._zones:
            self._zones.check_route(uav, route, track)
        return visits


def _check_status(uav: Uav, route: Route) -> None:
    figures = columns("route", [route], "duration", "length", "launch_delay", "lift", "margin_time")
    require((figures >= 0).all(), "its duration, length, launch delay, lift or margin time is negative")
    require(route.status in tuple(RouteStatus), f"{route.status!r} is not a status")
    if route.status in (RouteStatus.IDLE, RouteStatus.GROUNDED):
        require(not uav.airborne, "it is in the air, and has no route to land by")
        flies = route.waypoints or route.segments or route.heights or route.duration or route.length
        require(not flies, f"it is {route.status}, yet has a flight")
        return
    require(route.waypoints, f"its status is {route.status}, yet it has no waypoints")
    require(not (uav.airborne and route.launch_delay), "it is in the air, and cannot wait for a launch")
    if route.status == RouteStatus.ALARM:
        require(uav.airborne and len(route.waypoints) == 2, "an alarm is only for the way back of a UAV in the air")


def _check_relaxations(uav: Uav, route: Route) -> None:
    """The other checks honour any relaxation that a route carries, so only a route that may have one gets to them."""
    for relaxation in route.relaxations:
        require(isinstance(relaxation, Relaxation), f"{relaxation!r} is not a relaxation")
        require(uav.airborne, f"it has the relaxation {relaxation.kind}, but could stay on the ground")
        require(
            route.status == RouteStatus.ALARM or not relaxation.needs_alarm,
            f"it has the relaxation {relaxation.kind}, but no alarm",
        )
    for (kind, _), count in Counter((entry.kind, entry.zone) for entry in route.relaxations).items():
        require(count == 1, f"it has the relaxation {kind} {count} times")
