"""Checks a whole plan against its scenario. The rules that are checked here, and not in another module:

- The plan has the scenario's origin, and one route for each UAV, in the fleet's order.
- A route's duration, length, launch delay, lift and margin time are finite, and not negative.
- An idle or grounded UAV is on the ground and has no flight. Any other has a start, visits to targets, and a landing.
- A UAV in the air has no launch delay. Only it may have an alarm, and then it visits nothing.
- Only a UAV in the air may have relaxations, each once, and any but a way out of a zone or down to
  `max_height` only with an alarm.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.limits import limits_of
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.flight_model import hovers
from murarp_planner.model.plan import Plan, Route, RouteStatus
from murarp_planner.model.relaxations import Relaxation
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import finite_columns, require
from murarp_planner.validation.ground import check_ground
from murarp_planner.validation.max_height import check_max_height
from murarp_planner.validation.profile import check_profile
from murarp_planner.validation.profit import check_profit, check_revisits
from murarp_planner.validation.separation import check_reports, check_separation, traffic_routes
from murarp_planner.validation.timing import check_fixed_times, check_flight_time
from murarp_planner.validation.track import Track, check_continuity, check_waypoints

if TYPE_CHECKING:
    from murarp_planner.validation.zones import ZoneChecker


def validate(scenario: Scenario, plan: Plan) -> None:
    """Raise InvalidPlanError, naming the first fault, unless the plan can be flown and its figures are true."""
    validate_among(scenario, plan)


def validate_among(scenario: Scenario, plan: Plan, traffic: Traffic = (), *, terrain_known: bool = True) -> None:
    """`validate`, and check that the plan keeps its separation from `traffic`, or reports where it cannot.

    Unless `terrain_known`, the routes were planned over terrain that the scenario no longer has. The checks that need
    the ground are then skipped.
    """
    with _malformed_is_invalid():
        require(plan.origin == scenario.origin, f"the plan's origin is {plan.origin}, the scenario's {scenario.origin}")
        require(
            [route.uav for route in plan.routes] == [uav.id for uav in scenario.fleet],
            "the plan does not have one route for each UAV, in the fleet's order",
        )
        checker = _RouteChecker(scenario, terrain_known)
        visits = [checker.check(uav, route) for uav, route in zip(scenario.fleet, plan.routes, strict=True)]
        check_profit(scenario, plan, visits)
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
    """Runs every check of a single route. It holds what the routes of one scenario share."""

    def __init__(self, scenario: Scenario, terrain_known: bool) -> None:
        self._scenario = scenario
        self._terrain_known = terrain_known
        self._indices = {target.id: index for index, target in enumerate(scenario.targets)}

    @cached_property
    def _zones(self) -> "ZoneChecker":
        from murarp_planner.validation.zones import ZoneChecker  # shapely is slow to import

        return ZoneChecker(self._scenario)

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
        target_ids = [waypoint.target for waypoint in route.waypoints]  # None at the start and the landing
        has_ends = len(target_ids) >= 2 and target_ids[0] is None and target_ids[-1] is None
        require(has_ends, "it lacks a start or a landing waypoint")
        try:
            visits = [self._indices[target_id] for target_id in target_ids[1:-1]]  # type: ignore[index]
        except KeyError as error:
            raise InvalidPlanError(f"it visits {error}, which is not a target") from None
        visited = [scenario.targets[index] for index in visits]
        track = Track(uav, route)
        check_continuity(uav, route, track)
        check_fixed_times(uav, route, track)
        check_flight_time(uav, route, track, scenario.wind, may_slow=hovers(uav) and scenario.max_height is not None)
        check_waypoints(uav, route, track, [uav.start, *(target.position for target in visited), uav.end])
        check_revisits(uav, visited)
        check_profile(uav, route, track)
        check_ground(scenario.terrain, uav, route, terrain_known=self._terrain_known)
        check_max_height(scenario, uav, route)
        if scenario.no_fly_zones or limits_of(scenario, uav):
            self._zones.check_route(uav, route, track)
        return visits


def _check_status(uav: Uav, route: Route) -> None:
    figures = finite_columns("route", [route], "duration", "length", "launch_delay", "lift", "margin_time")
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
    counts = Counter((relaxation.kind, relaxation.zone) for relaxation in route.relaxations)
    for (kind, _zone), count in counts.items():
        require(count == 1, f"it has the relaxation {kind} {count} times")
