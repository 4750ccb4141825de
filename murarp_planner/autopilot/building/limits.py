"""All that one route's polyline must keep to: the no-fly zones, the areas to stay inside, and the height band."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Protocol

from murarp_planner.autopilot.building.agl_limits import AglLimits
from murarp_planner.autopilot.building.polyline import Intrusion, Vertex
from murarp_planner.geometry.limits import limits_of
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

if TYPE_CHECKING:
    from murarp_planner.autopilot.fencing.outlines import Boundary


class _Check(Protocol):
    def intrusions(self, line: Sequence[Vertex]) -> set[Intrusion]:
        """The limits that `line` breaks, and those whose margin it uses."""

    def faults(self, line: Sequence[Vertex]) -> Iterator[str]:
        """Yield why a whole mission's polyline must not be flown."""


class RouteLimits:
    def __init__(self, scenario: Scenario, uav: Uav, route: Route) -> None:
        self._checks: list[_Check] = []
        self._known: dict[tuple[Vertex, ...], set[Intrusion]] = {}  # both firmwares ask about the same edges
        self.boundaries: list[Boundary] = []  # what its geofence may hold
        limits = limits_of(scenario, uav)
        if scenario.no_fly_zones or limits:
            # Late: shapely is slow to import, and most scenarios have none of these.
            from murarp_planner.autopilot.building.keep_in import KeepInArea
            from murarp_planner.autopilot.building.keep_out import KeepOutZones

            areas = [KeepInArea(limit, route) for limit in limits if not route.relaxation(limit.kind.waiver)]
            zones = KeepOutZones(scenario, uav, route)
            self._checks += [*areas, zones]
            self.boundaries += [area.boundary for area in areas]
            self.boundaries += zones.boundaries
        ground_is_known = scenario.terrain is not None or route.home_elevation is None
        if scenario.max_height is not None and ground_is_known:
            self._checks.append(AglLimits(scenario, uav, route))

    def intrusions(self, line: Sequence[Vertex]) -> set[Intrusion]:
        if not self._checks:
            return set()
        key = tuple(line)
        if key not in self._known:
            self._known[key] = {intrusion for check in self._checks for intrusion in check.intrusions(line)}
        return self._known[key]

    def first_fault(self, line: Sequence[Vertex]) -> str | None:
        return next((fault for check in self._checks for fault in check.faults(line)), None)
