"""What a finished search does to the mission, and whether its result still fits the mission by then."""

from dataclasses import replace

from murarp_planner.model.plan import Plan, Route, RouteStatus
from murarp_planner.operations.replanning.problem import ReplanProblem
from murarp_planner.operations.tracking.airspace_changes import routes_touched
from murarp_planner.operations.tracking.mission_state import MissionState


def is_outdated(mission: MissionState, replan: ReplanProblem, plan: Plan) -> bool:
    """Whether the inputs have changed during the search, in a way that touches the routes which it found."""
    if mission.scenario is None:
        return False
    routes = {route.uav: route for route in plan.routes if route.waypoints}
    near_zones = bool(routes_touched(replan.scenario, mission.scenario, routes, {}))
    asked = replan.set_aside.as_reported(replan.scenario)
    terrain = replan.set_aside.terrain or replan.terrain
    # A request may plan for one gust. The wind has changed only if it is also far from the mean of that moment.
    return all(
        mission.changes_since(replace(asked, wind=wind), terrain, routes, near_zones=near_zones)
        for wind in (asked.wind, replan.mean_wind)
    )


def is_overtaken(mission: MissionState, replan: ReplanProblem, now: float) -> bool:
    """Whether the forecast is already known to be wrong: the search was late, or a UAV took off or landed."""
    if replan.time_zero is not None and now > replan.time_zero:
        return True
    if mission.scenario and mission.scenario.origin != replan.scenario.origin:
        return True
    return any(
        name in mission.trackers and mission.trackers[name].airborne != (forecast.uav.airborne is not None)
        for name, forecast in replan.forecasts.items()
        if not forecast.landing
    )


def keep_plan(mission: MissionState, replan: ReplanProblem) -> None:
    """Fly on with the current plan."""
    mission.note_search(replan.revision, heard=replan.forecasts)


def adopt_plan(mission: MissionState, replan: ReplanProblem, plan: Plan, time_zero: float) -> None:
    """Put `plan` in force, and follow each UAV on its new route."""
    mission.note_search(replan.revision, heard=replan.forecasts)
    routes = {route.uav: route for route in plan.routes}
    launched_unheard = mission.contact(replan.begun).launched_unheard
    for name, tracker in mission.trackers.items():
        if name in routes:
            forecast = replan.forecasts[name]
            was_off_route = tracker.route and forecast.rest is None
            if was_off_route and forecast.lead_in:
                tracker.allow_to_join(forecast.lead_in.duration, time_zero)
            tracker.assign(routes[name], forecast.lead_in, time_zero, replan.begun)
        elif name in launched_unheard:  # it keeps its route, which this plan was not made with
            tracker.missed_plan = True
        elif not tracker.airborne:
            tracker.assign(Route(uav=name, status=RouteStatus.IDLE), None, time_zero, replan.begun)
    mission.replace_plan(replan.in_force(plan, time_zero))
