"""The plan that the fleet is flying, with all that it was made for."""

from dataclasses import dataclass, replace
from functools import cached_property

from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.operations.inputs.terrain import TerrainSource, TerrainWindow


@dataclass(frozen=True, slots=True)
class SetAside:
    """The inputs that a fallback could not plan for. Another search would not help until they change."""

    uavs: tuple[Uav, ...] = ()  # as reported; each was left out, or planned with its earlier settings
    terrain: TerrainSource | None = None  # the plan is over the earlier terrain, or none
    max_height: float | None = None  # the plan is under the earlier limit, or none

    @property
    def count(self) -> int:
        return len(self.uavs) + (1 if self.terrain else 0) + (1 if self.max_height else 0)

    def as_reported(self, planned: Scenario) -> Scenario:
        """The scenario with the UAVs' settings and the limit as given, where the fallback had to plan with others."""
        if self.max_height:
            planned = replace(planned, terrain=None, max_height=self.max_height)  # its clearance may not fit under that
        reported = {uav.id: uav for uav in self.uavs}
        if not reported:
            return planned
        return replace(planned, fleet=tuple(reported.get(uav.id, uav) for uav in planned.fleet))


@dataclass(frozen=True, kw_only=True)
class PlanInForce:
    scenario: Scenario  # that it was made for
    plan: Plan
    time_zero: float  # when it takes effect; its routes' times count from here
    landing: tuple[str, ...] = ()  # UAVs that it leaves to finish their landing on an earlier route
    traffic: Traffic = ()  # those, and the silent ones, with the routes that it keeps clear of
    terrain: TerrainSource | None = None  # that it heeds
    window: TerrainWindow | None = None  # from which `scenario.terrain` was read
    set_aside: SetAside = SetAside()

    @cached_property
    def fleet(self) -> dict[str, Uav]:
        """By id, as the plan expected to find each."""
        return {uav.id: uav for uav in self.scenario.fleet}

    @property
    def over_terrain(self) -> bool:
        """True also when `scenario.terrain` could not be read again after a restart."""
        return self.window is not None or any(route.home_elevation is not None for route in self.plan.routes)
