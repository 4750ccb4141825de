"""A plan's routes as checked missions, each as exact as the autopilot's item limit allows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from murarp_planner.autopilot.allowance import as_flown, overrun_warning
from murarp_planner.autopilot.checks import check_mission
from murarp_planner.autopilot.compose import Composer, Detail
from murarp_planner.autopilot.fence import KeepOut, fence_items
from murarp_planner.autopilot.items import DEFAULT_MAX_ITEMS, Firmware, Mission, MissionError
from murarp_planner.autopilot.polyline import Node, Tolerance, trace
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav, UavType

DETAILS = (  # finest first
    Detail(Tolerance(turn=30, bulge=4, shortcut=1, lift=2), speed_step=0.03, gates=True),
    Detail(Tolerance(turn=45, bulge=8, shortcut=2, lift=5), speed_step=0.06, gates=True),
    Detail(Tolerance(turn=60, bulge=25, shortcut=5, lift=5), speed_step=0.1, gates=True),
    Detail(Tolerance(turn=60, bulge=25, shortcut=25, lift=5), speed_step=0.1, gates=False),
)
_WIDEST_OVER_TERRAIN = 10.0  # m off the track; the heights were planned for the ground under the track


@dataclass
class RouteMissions:
    uav: str
    missions: dict[Firmware, Mission] = field(default_factory=dict)  # none for a UAV that stays on the ground
    warnings: list[str] = field(default_factory=list)
    problem: str = ""  # why a firmware has no mission although the UAV has a route


def build_missions(
    scenario: Scenario, plan: Plan, max_items: int = DEFAULT_MAX_ITEMS, *, traffic: Sequence[tuple[Uav, Route]] = ()
) -> list[RouteMissions]:
    """One entry per route. A route that cannot become a mission has a `problem`, and holds up no other.

    `traffic` are the UAVs in the air that the plan cannot steer, with their routes on the plan's clock.
    """
    builder = _Builder(scenario, max_items)
    fleet = {uav.id: uav for uav in scenario.fleet}
    return [builder.build(fleet[r.uav], r) if r.waypoints else RouteMissions(r.uav) for r in plan.routes]


class _Builder:
    def __init__(self, scenario: Scenario, max_items: int) -> None:
        if scenario.origin is None:
            raise MissionError("missions need a scenario in latitude and longitude")
        self._scenario = scenario
        self._max_items = max_items
        self._frame = LocalFrame(scenario.origin)
        self._keep_out = KeepOut(scenario.no_fly_zones)
        self._fence = tuple(fence_items(scenario.no_fly_zones, self._frame))
        self._details = [d for d in DETAILS if not scenario.terrain or d.tolerance.sideways <= _WIDEST_OVER_TERRAIN]

    def build(self, uav: Uav, planned: Route) -> RouteMissions:
        result = RouteMissions(uav.id)
        try:
            route, needed = as_flown(self._scenario, planned, uav)
        except InputError as error:
            result.problem = f"no take-off and landing fit its route: {error}"
            return result
        if warning := overrun_warning(uav, needed):
            result.warnings.append(warning)

        traced = cache(lambda tolerance: trace(route, tolerance, self._keep_out.blocked))
        details = {}
        for firmware in Firmware:
            try:
                result.missions[firmware], details[firmware] = self._fit(uav, route, needed, firmware, traced)
            except MissionError as error:
                result.problem = f"{result.problem}; " * bool(result.problem) + f"for {firmware}, {error}"
        for detail in DETAILS[1:]:
            if firmwares := [firmware for firmware in details if details[firmware] is detail]:
                result.warnings.append(self._coarsening_warning(uav, firmwares, detail))
        return result

    def _fit(
        self, uav: Uav, route: Route, needed: float, firmware: Firmware, traced: Callable[[Tolerance], Sequence[Node]]
    ) -> tuple[Mission, Detail]:
        home = self._frame.to_geo(uav.home)
        for detail in self._details:
            composer = Composer(uav, firmware, detail, self._frame, self._keep_out, self._scenario.wind)
            items, line = composer.compose(traced(detail.tolerance), route.launch_delay)
            mission = Mission(
                items=tuple(items),
                firmware=firmware,
                fixed_wing=uav.type is UavType.FIXED_WING,
                home=(round(home.lat, 7), round(home.lon, 7), route.home_elevation or 0.0),
                fence=self._fence,
                over_terrain=route.home_elevation is not None,
                flight_time=needed,
                endurance=uav.endurance,
            )
            if (count := len(mission.as_stored())) <= self._max_items:
                check_mission(mission, self._max_items)
                self._check_zones(uav, route, line)
                return mission, detail
        raise MissionError(
            f"it needs {count} items even when coarsened, and the limit is {self._max_items}. Raise the limit if the "
            "autopilot holds more, or plan a shorter flight"
        )

    def _check_zones(self, uav: Uav, route: Route, line: Sequence[Node]) -> None:
        if uav.airborne and route.reason:
            return  # the planner has said that this route is a way out or back, and it must never be withheld
        if zone := self._keep_out.entered(line):
            raise MissionError(f"its polyline would enter the no-fly zone {zone!r}")

    def _coarsening_warning(self, uav: Uav, firmwares: Sequence[Firmware], detail: Detail) -> str:
        which = "" if len(firmwares) == len(Firmware) else f"{firmwares[0]} "
        tolerance = detail.tolerance
        return (
            f"{uav.id}: to fit {self._max_items} items, the {which}mission keeps every target but runs up to "
            f"{tolerance.sideways:g} m beside the planned track and {tolerance.lift:g} m above it"
            + ("" if detail.gates else ", and a plane's photos fire about 2 s early")
        )
