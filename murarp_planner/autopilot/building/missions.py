"""A plan's routes as checked missions, each as exact as the autopilot's item limit allows.

1. Choose the route that each UAV flies (flown_route.py), and delay launches to keep those apart (separation.py).
2. Turn its arcs into straight edges (polyline.py), and drop the vertices that are not needed (simplify.py).
3. Write each firmware's items (item_builder.py). If they are too many, repeat from 2 with less detail.
4. Check the polyline against the route's limits (limits.py), and choose the geofence about it (fencing/).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from murarp_planner.autopilot.building.detail import (
    LEVELS_OF_DETAIL,
    LevelOfDetail,
    corners_in_turns,
    levels_for,
)
from murarp_planner.autopilot.building.flown_route import FlownRoute, as_flown, deviation_warnings, ways_home
from murarp_planner.autopilot.building.item_builder import ItemBuilder
from murarp_planner.autopilot.building.limits import RouteLimits
from murarp_planner.autopilot.building.pace import Pace
from murarp_planner.autopilot.building.polyline import Tolerance, Vertex, route_polyline
from murarp_planner.autopilot.building.slope_stops import time_in_stops
from murarp_planner.autopilot.building.time_allowance import flyable, mission_duration, overrun_warning
from murarp_planner.autopilot.mission.feasibility import check_mission
from murarp_planner.autopilot.mission.items import DEFAULT_MAX_ITEMS, Firmware, Item, Mission, MissionError, Needs
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.straight_return import straight_return
from murarp_planner.model.cruise import in_height_band
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.flight_model import is_plane
from murarp_planner.model.plan import Conflict, Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav

_NAMED_IN_WARNING = 5  # zones


@dataclass
class RouteMissions:
    """What became of one UAV's route."""

    uav: str
    missions: dict[Firmware, Mission] = field(default_factory=dict)  # none for a UAV that stays on the ground
    warnings: list[str] = field(default_factory=list)
    problem: str = ""  # why a firmware has no mission although the UAV has a route
    route: Route | None = None  # as flown; None for a UAV that stays on the ground
    conflicts: tuple[Conflict, ...] | None = None  # as flown, with it as their `uav`; None if the plan's hold


def build_missions(
    scenario: Scenario, plan: Plan, max_items: int = DEFAULT_MAX_ITEMS, *, traffic: Traffic = ()
) -> list[RouteMissions]:
    """One entry per route of a valid plan. One that cannot become a mission has a `problem`, and holds up no other.

    `traffic` are the UAVs in the air that the plan cannot steer, with their routes timed from the plan's start. A
    plan in local metres has no missions, and gets no entries.
    """
    if scenario.origin is None:
        return []
    builder = _MissionBuilder(scenario, LocalFrame(scenario.origin), max_items)
    fleet = {uav.id: uav for uav in scenario.fleet}
    planned = [route for route in plan.routes if route.waypoints]
    drafts = [builder.draft(fleet[route.uav], route) for route in planned]
    if scenario.separation and drafts and (traffic or any(draft.flown.rebuilt for draft in drafts)):
        _separate(scenario, drafts, traffic)
    built = {draft.uav.id: builder.finish(draft) for draft in drafts}
    return [built.get(route.uav) or RouteMissions(route.uav) for route in plan.routes]


def plan_as_flown(plan: Plan, built: Sequence[RouteMissions]) -> Plan:
    """The plan to show to crews. Where separation depends on their timing, it has the missions' routes."""
    if all(entry.conflicts is None for entry in built):
        return plan
    routes = []
    conflicts: list[Conflict] = []
    for planned, entry in zip(plan.routes, built, strict=True):
        flown = entry.route
        routes.append(flown if flown and flown.visits == planned.visits else planned)
        conflicts += entry.conflicts or ()
    conflicts.sort(key=lambda conflict: conflict.time)
    return replace(plan, routes=tuple(routes), conflicts=tuple(conflicts))


@dataclass
class _Draft:
    """A UAV's flight before its launch is settled. One in the air has its missions already."""

    uav: Uav
    planned: Route
    flown: FlownRoute
    result: RouteMissions


@dataclass(frozen=True)
class _Fit:
    """A mission that an autopilot holds."""

    mission: Mission
    detail: LevelOfDetail
    line: Sequence[Vertex]


def _separate(scenario: Scenario, drafts: Sequence[_Draft], traffic: Traffic) -> None:
    """Delay the drafts' launches, and note the conflicts that remain."""
    from murarp_planner.autopilot.building import separation  # late: a bridge needs no compiled code

    flights = [draft.flown for draft in drafts]
    landings = list(separation.traffic_landings(scenario, traffic))
    traffic = [*traffic, *landings]
    routes = separation.delay_launches(scenario, flights, traffic, LEVELS_OF_DETAIL[0].tolerance)
    conflicts = separation.conflicts_in_the_air(scenario, flights, traffic)
    rebuilt = bool(landings) or any(flight.rebuilt for flight in flights)
    for draft, route in zip(drafts, routes, strict=True):
        draft.flown = replace(draft.flown, route=route)
        draft.result.conflicts = tuple(conflict for conflict in conflicts if conflict.uav == route.uav)
        if rebuilt:  # otherwise the plan has warned of the same conflicts
            own = (conflict for conflict in conflicts if route.uav in (conflict.uav, conflict.other))
            draft.result.warnings += [separation.conflict_warning(scenario, conflict) for conflict in own]
    try:
        separation.validate_separation(scenario, routes, conflicts, traffic)
    except InvalidPlanError as fault:
        for draft in drafts:
            if draft.uav.airborne:
                draft.result.warnings.append(f"{draft.uav.id}: the missions are not separated as flown: {fault}")
            else:
                draft.result.problem = f"the missions are not separated as flown: {fault}"


class _MissionBuilder:
    def __init__(self, scenario: Scenario, frame: LocalFrame, max_items: int) -> None:
        self._scenario = scenario
        self._max_items = max_items
        self._frame = frame
        self._in_band = in_height_band(scenario)
        self._details = levels_for(scenario)

    def draft(self, uav: Uav, planned: Route) -> _Draft:
        """Choose the route. A UAV in the air whose own makes no mission is sent straight home."""
        first = self._attempt(uav, planned, partial(as_flown, self._scenario, uav, planned))
        if uav.airborne and first.result.problem:
            for way_home in ways_home(self._scenario, uav, planned, first.flown.route):
                draft = self._attempt(uav, planned, way_home)
                if not draft.result.problem:
                    draft.result.warnings.append(f"{uav.id}: it gets another way home, since {first.result.problem}")
                    return draft
        return first

    def finish(self, draft: _Draft) -> RouteMissions:
        """Once the launch delays are settled, build the missions of a UAV on the ground, and add the warnings."""
        uav = draft.uav
        result = draft.result
        route = draft.flown.route
        result.route = route
        if not uav.airborne and not result.problem:
            self._add_missions(uav, route, result)
        if not result.missions:
            return result
        result.warnings += deviation_warnings(self._scenario, draft.planned, route)
        if warning := overrun_warning(uav, mission_duration(route, uav)):
            result.warnings.insert(0, warning)
        elif px4 := result.missions.get(Firmware.PX4):
            stopping = time_in_stops(px4.items)
            overrun = mission_duration(route, uav) + stopping - uav.budget
            if stopping and overrun > 0:
                result.warnings.insert(
                    0,
                    f"{uav.id}: on PX4 the mission would OVERRUN its endurance by about {overrun + 0.5:.0f} s, because "
                    "it stops after steep slopes, which the plan does not charge. Allow for that in its reserve",
                )
        return result

    def _attempt(self, uav: Uav, planned: Route, choose_route: Callable[[], FlownRoute]) -> _Draft:
        result = RouteMissions(uav.id)
        try:
            flown = choose_route()
        except MissionError as error:
            result.problem = str(error)
            return _Draft(uav, planned, FlownRoute(uav, planned), result)
        if uav.airborne:
            self._add_missions(uav, flown.route, result)
        return _Draft(uav, planned, flown, result)

    def _add_missions(self, uav: Uav, route: Route, result: RouteMissions) -> None:
        """Give `result` a mission for each firmware, or the reason why there is none."""
        limits = RouteLimits(self._scenario, uav, route)
        polyline_for = cache(partial(route_polyline, route, intrusions=limits.intrusions, join_arcs=self._in_band))
        fits = {}
        problems = []
        for firmware in Firmware:
            try:
                fits[firmware] = self._fit(uav, route, firmware, limits, polyline_for)
            except MissionError as error:
                problems.append(f"for {firmware}, {error}")
        result.problem = "; ".join(problems)
        if not fits:
            return
        for detail in self._details[1:]:
            firmwares = [firmware for firmware, fit in fits.items() if fit.detail is detail]
            if firmwares:
                result.warnings.append(self._coarsening_warning(uav, firmwares, detail))
        needs = self._needs(uav, route)
        fence = self._fence(uav, limits, [fit.line for fit in fits.values()], result.warnings)
        for firmware, fit in fits.items():
            result.missions[firmware] = replace(fit.mission, fence=fence, needs=needs)

    def _fit(
        self,
        uav: Uav,
        route: Route,
        firmware: Firmware,
        limits: RouteLimits,
        polyline_for: Callable[[Tolerance], Sequence[Vertex]],
    ) -> _Fit:
        """The most detailed mission that the autopilot holds. Raise MissionError if there is none."""
        pace = Pace(route, uav.speed) if self._scenario.max_height is not None and not is_plane(uav) else None
        wind = self._scenario.wind
        home = self._frame.to_geo(uav.home)
        over_terrain = route.home_elevation is not None
        for detail in self._details:
            is_last = detail is self._details[-1]
            if self._in_band and not is_last and corners_in_turns(route, detail.tolerance) > self._max_items:
                continue
            builder = ItemBuilder(uav, firmware, detail, self._frame, limits.intrusions, wind, over_terrain, pace)
            items, line = builder.build(polyline_for(detail.tolerance), route.launch_delay)
            mission = Mission(
                items=tuple(items),
                firmware=firmware,
                fixed_wing=is_plane(uav),
                home=(round(home.lat, 7), round(home.lon, 7), route.home_elevation or 0.0),
                over_terrain=over_terrain,
                flight_time=mission_duration(route, uav) + time_in_stops(items),
                endurance=uav.endurance,
                endurance_left=uav.endurance_left,
                start_delay=route.launch_delay if firmware is Firmware.ARDUPILOT else 0.0,
            )
            spare = 1 if mission.fixed_wing and firmware is Firmware.ARDUPILOT else 0  # upload may add DO_LAND_START
            count = len(mission.as_stored()) + spare
            if count <= self._max_items:
                check_mission(mission, self._max_items)
                if fault := limits.first_fault(line):
                    raise MissionError(fault)
                return _Fit(mission, detail, line)
        raise MissionError(
            f"it needs {count} items even when coarsened, and the limit is {self._max_items}. Raise the limit if the "
            "autopilot holds more, or plan a shorter flight"
        )

    def _fence(
        self, uav: Uav, limits: RouteLimits, lines: Sequence[Sequence[Vertex]], warnings: list[str]
    ) -> tuple[Item, ...]:
        """One geofence for both firmwares. What it has no room for is added to `warnings`."""
        if not limits.boundaries:
            return ()
        from murarp_planner.autopilot.fencing.selection import choose_fence  # late: shapely is slow to import

        places = [[(vertex.x, vertex.y) for vertex in line] for line in lines]
        items, left_out = choose_fence(limits.boundaries, places, uav.home, self._frame)
        if left_out:
            names = ", ".join(left_out[:_NAMED_IN_WARNING])
            if len(left_out) > _NAMED_IN_WARNING:
                names += f" and {len(left_out) - _NAMED_IN_WARNING:,} more"
            warnings.append(
                f"{uav.id}: an autopilot's geofence has no room for {names}. The mission keeps to them, but the "
                "autopilot does not know them"
            )
        return items

    def _needs(self, uav: Uav, route: Route) -> Needs:
        flown = flyable(uav)
        way_back = straight_return(self._scenario, route, uav.home)
        return Needs(
            climb_rate=float(flown.climb_rate or 0),
            sink_rate=float(flown.sink_rate or 0),
            turn_radius=float(flown.turn_radius),
            reserve=float(uav.reserve),
            return_zones=way_back.zones,
            return_height=way_back.safe_height,
            return_must_climb=way_back.hits_ground,
            return_leaves_area=bool(way_back.outside_area),
            max_height=float(self._scenario.max_height or 0),
            return_ceiling=way_back.ceiling,
        )

    def _coarsening_warning(self, uav: Uav, firmwares: Sequence[Firmware], detail: LevelOfDetail) -> str:
        which = "" if len(firmwares) == len(Firmware) else f"{firmwares[0]} "
        tolerance = detail.tolerance
        return (
            f"{uav.id}: to fit {self._max_items} items, the {which}mission keeps every target but runs up to "
            f"{tolerance.sideways:g} m beside the planned track and {tolerance.above:g} m above it"
            + (" or below it, within the height band" if self._in_band else "")
            + ("" if detail.photos_on_edges else ", and a plane's photos fire about 2 s early")
        )
