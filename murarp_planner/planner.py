"""Scenario in, checked plan out."""

import functools
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace import Airspace, height_warnings, warm_up_airspace, zone_warnings
from murarp_planner.deconfliction.costly_layers import CostlyLayers
from murarp_planner.deconfliction.layers import assign_lifts, in_layers
from murarp_planner.deconfliction.schedule import separate, with_conflicts
from murarp_planner.model.cruise import in_height_band
from murarp_planner.model.legs import LegCosts
from murarp_planner.model.objective import expected_profit, missed_after_routes, revisit_floor, same_place_radius
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Plan, Route, SkipReason, TargetOutcome
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.search import ALGORITHMS, Progress, SearchSettings
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.problem import Problem, Tour
from murarp_planner.solver.reach_proof import proven_out_of_reach
from murarp_planner.solver.reachability import trip_slack, within_reach
from murarp_planner.validation.validate import validate

_SHORT_SEARCH = 200  # iterations, once a UAV gives up its layer or more of a zone is closed
_MAY_BE_IN_REACH = (SkipReason.NO_WAY_FOUND, SkipReason.NOT_WORTH_IT)
_HURRIED = (
    "the search for the planes' ways under max_height was stopped early, so they may skip targets that they can reach: "
    "plan again with a longer time limit"
)


def plan(
    scenario: Scenario,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    headings: int | None = None,
    algorithm: str = ALGORITHMS[0],
    warm_start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Plan:
    """Plan the fleet's routes.

    The search ends after `time_limit` seconds or `iterations` per worker, whichever comes first; with neither, after
    5 s. It also ends, with the best plan so far, when `cancel()` is true. `progress` and `cancel` are called from the
    calling thread. `headings` holds every heading to a grid of that size. The result is never worse than `warm_start`,
    if that is still feasible.
    """
    settings = SearchSettings(
        time_limit=time_limit, iterations=iterations, seed=seed, workers=workers, headings=headings, algorithm=algorithm
    )
    started = time.monotonic()
    warm_up(algorithm)
    if settings.seconds and time.monotonic() - started > settings.seconds / 2:
        started = time.monotonic()  # the compiler took the search's time; a late plan beats an empty one
    monitor = SearchMonitor(settings.seconds, started=started, cancel=cancel, progress=progress)
    return _plan(scenario, settings, monitor, warm_start)


def warm_up(algorithm: str = ALGORITHMS[0]) -> None:
    """Load the compiled search, compiling it first if the cache is cold, so that `plan` need not."""
    _plan_once(algorithm)


@functools.cache
def _plan_once(algorithm: str) -> None:
    fleet = (Uav("uav", Point(0, 0), speed=1, turn_radius=1, endurance=30, sensor_error=0.1),)
    targets = tuple(Target(str(x), Point(x, 3)) for x in (-4, 0, 4))
    warm_up_airspace()
    settings = SearchSettings(iterations=100, workers=1, algorithm=algorithm)
    _plan(Scenario(fleet, targets), settings, SearchMonitor(), None)


def _plan(scenario: Scenario, settings: SearchSettings, monitor: SearchMonitor, warm_start: Plan | None) -> Plan:
    earlier_routes = warm_start.routes if warm_start else ()
    short_search = _brief(settings)

    def find_reachable(part: Scenario) -> NDArray[np.bool_]:
        legs = Airspace(part, should_stop=monitor.set_up_must_end).leg_costs()
        return _problem(part, legs, settings.headings).reachable

    def plan_briefly(part: Scenario) -> Plan:
        return _plan(part, short_search, SearchMonitor(cancel=monitor.set_up_must_end), warm_start)

    # Cruise layers come first, so that the search knows what the climb to them costs.
    lifts = assign_lifts(scenario, warm_start)
    airspace = Airspace(in_layers(scenario, lifts), earlier_routes, monitor.set_up_must_end)
    monitor.end_set_up()
    was_hurried = airspace.has_unfinished_roadmap
    problem = _problem(scenario, airspace.leg_costs(), settings.headings)
    # In the height band a layer puts next to nothing out of reach, and finding out would take a roadmap for each UAV.
    at_stake = (problem.slack >= 0) & (not in_height_band(scenario))
    costly_layers = CostlyLayers(
        scenario, lifts, in_range=at_stake, reachable=problem.reachable, find_reachable=find_reachable
    )
    routes = _search(airspace, problem, settings, monitor, warm_start.routes if warm_start else None)

    # The climb to its layer may put targets out of a UAV's reach. It gives the layer up if a brief plan for that UAV
    # alone, without separation, shows that this pays.
    routes, kept_lifts = costly_layers.give_up(routes, plan_briefly, monitor.cancelled)
    if kept_lifts != lifts:  # others may take over the visits that were given up, and more may lie on the new ways
        airspace = Airspace(in_layers(scenario, kept_lifts), earlier_routes, monitor.set_up_must_end)
        lowered = _problem(scenario, airspace.leg_costs(), settings.headings)
        routes = _search(airspace, lowered, short_search, SearchMonitor(cancel=monitor.cancelled), routes)

    routes, conflicts = separate(scenario, airspace, routes, kept_lifts)
    summary = _summarise(scenario, airspace, problem, routes, costly_layers.reachable)
    if was_hurried and any(outcome.skipped in _MAY_BE_IN_REACH for outcome in summary.targets):
        summary = replace(summary, warnings=(_HURRIED, *summary.warnings))
    result = with_conflicts(scenario, summary, conflicts)
    validate(scenario, result)
    monitor.report(1.0, result.expected_profit, "refining")  # the last stage; a fraction of 1 says that it is over
    return result


def _search(
    airspace: Airspace,
    problem: Problem,
    settings: SearchSettings,
    monitor: SearchMonitor,
    warm_start: Sequence[Route] | None,
) -> tuple[Route, ...]:
    """Run the solver, and build the route that each of its tours stands for."""
    if airspace.has_obstacles:  # a target that no direct trip reaches may still lie on the way between two others
        problem = replace(problem, reachable=problem.slack.max(axis=1) >= 0)
    earlier_tours = None if warm_start is None else _tours(airspace.scenario, warm_start)
    tours = _solver(settings.algorithm)(problem, settings, monitor, earlier_tours)
    routes = tuple(airspace.draft_route(index, tour.visits, tour.headings) for index, tour in enumerate(tours))
    if not airspace.close_entered_zones(dict(enumerate(routes)), monitor.cancelled):
        return routes
    narrowed = _problem(airspace.scenario, airspace.leg_costs(), settings.headings)
    return _search(airspace, narrowed, _brief(settings), SearchMonitor(cancel=monitor.cancelled), routes)


def _brief(settings: SearchSettings) -> SearchSettings:
    return replace(settings, time_limit=None, iterations=_SHORT_SEARCH, workers=1)


def _solver(algorithm: str) -> Callable[[Problem, SearchSettings, SearchMonitor, Sequence[Tour] | None], list[Tour]]:
    """Import only the solver that is asked for."""
    if algorithm == "hgsa-paper":
        from murarp_planner.solver.paper.driver import solve
    else:
        from murarp_planner.solver.solve import solve
    return solve


def _problem(scenario: Scenario, legs: LegCosts, headings: int | None = None) -> Problem:
    slack = trip_slack(legs)
    return Problem(
        legs=legs,
        slack=slack,
        reachable=within_reach(legs, slack, headings),
        weight=np.array([target.weight for target in scenario.targets], float),
        missed=np.array([target.missed for target in scenario.targets], float),
        sensor_error=np.array([uav.sensor_error for uav in scenario.fleet]),
        same_place=np.array([same_place_radius(uav) for uav in scenario.fleet]),
        revisit_floor=revisit_floor(scenario.revisit_threshold),
    )


def _tours(scenario: Scenario, earlier: Sequence[Route]) -> list[Tour]:
    """Return what is left of a plan in this scenario: UAVs and targets are matched by id."""
    indices = {target.id: index for index, target in enumerate(scenario.targets)}
    routes = {route.uav: route for route in earlier}
    tours = []
    for uav in scenario.fleet:
        waypoints = routes[uav.id].waypoints if uav.id in routes else ()
        kept = [waypoint for waypoint in waypoints if waypoint.target is None or waypoint.target in indices]
        visits = tuple(indices[waypoint.target] for waypoint in kept if waypoint.target is not None)
        tours.append(Tour(visits, tuple(waypoint.heading for waypoint in kept) or (0.0, 0.0)))
    return tours


def _reasons_to_skip(airspace: Airspace, problem: Problem, reachable: NDArray[np.bool_]) -> list[SkipReason]:
    """For each target, why it has no visit, should it have none. `reachable` says where a direct trip was found."""
    reasons = [SkipReason.NOT_WORTH_IT] * len(reachable)
    unreached = np.flatnonzero(~reachable & ~problem.legs.closed)
    if len(unreached):
        proofs = proven_out_of_reach(problem.legs, unreached, airspace.reach_facts(unreached))
        for index, is_proven in zip(unreached, proofs, strict=True):
            reasons[index] = SkipReason.OUT_OF_REACH if is_proven else SkipReason.NO_WAY_FOUND
    return reasons


def _summarise(
    scenario: Scenario, airspace: Airspace, problem: Problem, routes: tuple[Route, ...], reachable: NDArray[np.bool_]
) -> Plan:
    """The plan for these routes. It is worked out from them, since deconfliction may have taken a visit away."""
    indices = {target.id: index for index, target in enumerate(scenario.targets)}
    visited = [np.array([indices[visit] for visit in route.visits], int) for route in routes]
    visits = np.bincount(np.concatenate(visited), minlength=len(scenario.targets))
    missed = missed_after_routes(problem.missed, visited, problem.sensor_error)
    reasons = _reasons_to_skip(airspace, problem, reachable)

    def why_skipped(index: int) -> SkipReason | None:
        if visits[index]:
            return None
        if missed[index] < problem.revisit_floor:
            return SkipReason.ALREADY_SEEN
        if airspace.barred[index]:
            return airspace.barred[index]
        return reasons[index]

    outcomes = tuple(
        TargetOutcome(target.id, int(visits[index]), float(1 - missed[index]), why_skipped(index))
        for index, target in enumerate(scenario.targets)
    )
    profit = expected_profit(problem.weight, problem.missed, missed)
    warnings = (*height_warnings(scenario, routes), *zone_warnings(scenario))
    return Plan(expected_profit=profit, routes=routes, targets=outcomes, origin=scenario.origin, warnings=warnings)
