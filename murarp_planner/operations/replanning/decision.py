"""Whether a new plan is worth the change."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from murarp_planner.model.environment import Wind
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Conflict, Plan, Route, RouteStatus
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.operations.inputs.terrain import TerrainSource, TerrainWindow
from murarp_planner.operations.replanning.forecasting import Forecast
from murarp_planner.operations.replanning.remainder import with_safer_remainders
from murarp_planner.operations.replanning.traffic import clear_of_traffic, conflicts_ahead
from murarp_planner.operations.settings import DEFAULT_MIN_GAIN
from murarp_planner.operations.tracking.profit import is_over, profit_of_routes
from murarp_planner.validation.validate import validate_among

_WORTH_SAVING = 0.05  # share of the flight time left
_ROUNDING = 1e-9
_INSTANT = 1e-3  # s


@dataclass(frozen=True, slots=True)
class SetAside:
    """The inputs that a fallback could not plan for. Another search would not help until they change."""

    uavs: tuple[Uav, ...] = ()  # as reported; each was left out, or planned with its earlier settings
    terrain: TerrainSource | None = None  # the plan is over the earlier terrain, or none

    @property
    def count(self) -> int:
        return len(self.uavs) + (self.terrain is not None)


@dataclass(frozen=True, kw_only=True)
class PlanInForce:
    scenario: Scenario  # that it was made for
    plan: Plan
    time_zero: float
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


@dataclass(frozen=True, kw_only=True)
class ReplanProblem:
    """All that a search and its judgement need. Nothing in it changes, so another thread may use it."""

    scenario: Scenario  # as it will be at `time_zero`, without the UAVs that are silent or landing
    time_zero: float | None  # None with nobody in the air: the plan takes effect when it is done
    begun: float  # the time from which it looks ahead
    forecasts: Mapping[str, Forecast]
    traffic: Traffic  # the UAVs that are landing or silent, and the rest of their routes
    current: PlanInForce | None
    faults: tuple[str, ...]  # why the current plan cannot be kept
    changes: tuple[str, ...]  # the same, where it is the inputs that have changed under its routes
    urgent: bool  # the current plan may be unsafe, by a fault or otherwise
    warnings: tuple[str, ...]
    revision: int  # of the mission
    terrain: TerrainSource | None = None  # the settings' own, which the search reads into `scenario`
    window: TerrainWindow | None = None
    set_aside: SetAside = SetAside()
    mean_wind: Wind | None = None  # when the search began; a request may plan for the latest report instead

    @property
    def landing(self) -> tuple[str, ...]:
        return tuple(uav for uav, forecast in self.forecasts.items() if forecast.landing)

    @property
    def rest(self) -> tuple[Route, ...]:
        """What is left of the current routes."""
        return tuple(rest for uav in self.scenario.fleet if (rest := self.forecasts[uav.id].rest) is not None)

    @property
    def warm_start(self) -> Plan | None:
        if not self.rest:
            return None
        return Plan(expected_profit=profit_of_routes(self.scenario, self.rest), routes=self.rest, targets=())

    def in_force(self, plan: Plan, time_zero: float) -> PlanInForce:
        if self.current and time_zero == self.current.time_zero:  # the clock stands still, but a stamp names a plan
            time_zero += _INSTANT
        return PlanInForce(
            scenario=self.scenario,
            plan=plan,
            time_zero=time_zero,
            landing=self.landing,
            traffic=self.traffic,
            terrain=self.terrain,
            window=self.window,
            set_aside=self.set_aside,
        )


@dataclass(frozen=True, slots=True)
class Decision:
    plan: Plan | None  # None keeps the current one
    reason: str


def decide(
    replan: ReplanProblem, found: Plan, *, min_gain: float = DEFAULT_MIN_GAIN, requested: bool = False
) -> Decision:
    """Judge the plan that a search found for `replan.scenario` against flying on.

    A change costs uploads and the crews' attention, so it must add the share `min_gain` to the profit still to come.
    """
    plan = _fit_to_fly(replan, found)
    plan = replace(plan, warnings=(*replan.warnings, *plan.warnings))
    if replan.current is None:
        return Decision(plan, "it is the first plan")
    if faults := [*replan.faults, *replan.changes]:
        return Decision(plan, "; ".join(faults))
    if replan.set_aside.count < replan.current.set_aside.count:
        return Decision(plan, "an input that the last plan had to set aside can be planned for")
    ahead = _conflicts_of_flying_on(replan)
    if len(plan.conflicts) > len(ahead):
        return Decision(None, "a new plan would bring UAVs too near each other")
    if len(plan.conflicts) < len(ahead):
        return Decision(plan, f"{ahead[0].uav} and {ahead[0].other} were going to lose separation")
    if _alarms(plan.routes) < _alarms(replan.rest):
        return Decision(plan, "a UAV in alarm can land properly again")
    if requested and not any(uav.airborne for uav in replan.scenario.fleet):
        return Decision(plan, "nobody is in the air")
    before = profit_of_routes(replan.scenario, replan.rest)
    after = plan.expected_profit
    if after > before * (1 + min_gain + _ROUNDING):
        return Decision(plan, f"the expected profit still to come rises from {before:.6g} to {after:.6g}")
    if after >= before * (1 - _ROUNDING) and _has_pointless_visits(replan):
        flight_time = sum(route.duration for route in replan.rest)
        saved = flight_time - sum(route.duration for route in plan.routes)
        if requested or saved > _WORTH_SAVING * flight_time:
            return Decision(plan, "the current plan visits targets that are finished or gone")
    return Decision(None, f"a new plan would earn {after:.6g}, and the rest of the current one {before:.6g}")


def _has_pointless_visits(replan: ReplanProblem) -> bool:
    wanted = {target.id: target for target in replan.scenario.targets if target.weight * target.missed > 0}
    visits = ((w, w.target) for route in replan.rest for w in route.waypoints if w.target is not None)
    return any(not is_over(waypoint, wanted.get(target)) for waypoint, target in visits)


def _fit_to_fly(replan: ReplanProblem, found: Plan) -> Plan:
    """Adjust the search's plan to the flights under way. Raise InvalidPlanError unless the result passes the validator.

    From the middle of a detour, a valley or a descent, a new way home can be worse than the one being flown.
    """
    kept = with_safer_remainders(replan.scenario, found, {rest.uav: rest for rest in replan.rest})
    if kept.routes != found.routes:
        with contextlib.suppress(InvalidPlanError):
            return _validated(replan, clear_of_traffic(replan.scenario, kept, replan.traffic))
    if not replan.traffic:
        return found  # `plan` has validated it
    return _validated(replan, clear_of_traffic(replan.scenario, found, replan.traffic))


def _validated(replan: ReplanProblem, plan: Plan) -> Plan:
    validate_among(replan.scenario, plan, replan.traffic)
    return plan


def _conflicts_of_flying_on(replan: ReplanProblem) -> list[Conflict]:
    rests = ((uav, replan.forecasts[uav.id].rest) for uav in replan.scenario.fleet if uav.airborne)
    steered = {uav.id: (uav, rest) for uav, rest in rests if rest and rest.duration}
    ahead = conflicts_ahead(replan.scenario, [*steered.values(), *replan.traffic])
    return [conflict for conflict in ahead if conflict.uav in steered or conflict.other in steered]


def _alarms(routes: Iterable[Route]) -> int:
    return sum(route.status == RouteStatus.ALARM for route in routes)
