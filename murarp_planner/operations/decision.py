"""Whether a new plan is worth the change."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.operations.flight import Forecast
from murarp_planner.operations.profit import is_over, worth
from murarp_planner.operations.remainder import with_safer_remainders
from murarp_planner.operations.traffic import Traffic, clear_of_traffic, conflicts_ahead

DEFAULT_MIN_GAIN = 0.01
_WORTH_SAVING = 0.05  # share of the flight time left
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class PlanInForce:
    scenario: Scenario  # that it was made for
    plan: Plan
    time_zero: float
    landing: tuple[str, ...] = ()  # UAVs that it leaves to finish their landing on an earlier route


@dataclass(frozen=True, kw_only=True)
class Replan:
    """All that a search and its judgement need. Nothing in it changes, so another thread may use it."""

    scenario: Scenario  # as it will be at `time_zero`, without the UAVs that are silent or landing
    time_zero: float | None  # None with nobody in the air to plan for: the plan takes effect when it is done
    forecasts: Mapping[str, Forecast]
    current: PlanInForce | None
    faults: tuple[str, ...]  # why the current plan cannot be kept
    urgent: bool  # the current plan may be unsafe, by a fault or otherwise
    warnings: tuple[str, ...]
    revision: int  # of the mission

    @property
    def landing(self) -> tuple[str, ...]:
        return tuple(uav for uav, forecast in self.forecasts.items() if forecast.landing)

    @property
    def traffic(self) -> Traffic:
        return tuple((f.uav, f.rest) for f in self.forecasts.values() if f.landing and f.rest and f.rest.duration)

    @property
    def rest(self) -> tuple[Route, ...]:
        """What is left of the current routes."""
        return tuple(rest for uav in self.scenario.fleet if (rest := self.forecasts[uav.id].rest) is not None)

    @property
    def warm_start(self) -> Plan | None:
        if not self.rest:
            return None
        return Plan(expected_profit=worth(self.scenario, self.rest), routes=self.rest, targets=())


@dataclass(frozen=True, slots=True)
class Decision:
    plan: Plan | None  # None keeps the current one
    reason: str


def decide(replan: Replan, found: Plan, *, min_gain: float = DEFAULT_MIN_GAIN, requested: bool = False) -> Decision:
    """Judge the plan that a search found for `replan.scenario` against flying on.

    A change costs uploads and the crews' attention, so it must add the share `min_gain` to the profit still to come.
    """
    plan = clear_of_traffic(replan.scenario, _without_needless_alarms(replan, found), replan.traffic)
    plan = replace(plan, warnings=(*replan.warnings, *plan.warnings))
    if replan.current is None:
        return Decision(plan, "it is the first plan")
    if faults := [*replan.faults, *changes(replan.current.scenario, replan.scenario)]:
        return Decision(plan, "; ".join(faults))
    ahead = conflicts_ahead(replan.scenario, ((f.uav, f.rest) for f in replan.forecasts.values()))
    if len(plan.conflicts) > len(ahead):
        return Decision(None, "a new plan would bring UAVs too near each other")
    if len(plan.conflicts) < len(ahead):
        return Decision(plan, f"{ahead[0].uav} and {ahead[0].other} were going to lose separation")
    if requested and replan.time_zero is None:
        return Decision(plan, "nobody is in the air")
    before, after = worth(replan.scenario, replan.rest), plan.expected_profit
    if after > before * (1 + min_gain + _ROUNDING):
        return Decision(plan, f"the expected profit still to come rises from {before:.6g} to {after:.6g}")
    if after >= before * (1 - _ROUNDING) and _has_pointless_visits(replan):
        flight_time = sum(route.duration for route in replan.rest)
        saved = flight_time - sum(route.duration for route in plan.routes)
        if requested or saved > _WORTH_SAVING * flight_time:
            return Decision(plan, "the current plan visits targets that are finished or gone")
    return Decision(None, f"a new plan would earn {after:.6g}, and the rest of the current one {before:.6g}")


def _has_pointless_visits(replan: Replan) -> bool:
    wanted = {target.id: target for target in replan.scenario.targets if target.weight * target.missed > 0}
    visits = ((w, w.target) for route in replan.rest for w in route.waypoints if w.target is not None)
    return any(not is_over(waypoint, wanted.get(target)) for waypoint, target in visits)


def sky_of(scenario: Scenario) -> dict[str, object]:
    terrain = scenario.terrain
    return {
        "the wind": scenario.wind,
        "the no-fly zones": scenario.no_fly_zones,
        "the terrain": terrain and (terrain.source, terrain.clearance, terrain.ceiling),
        "the separation": scenario.separation,
    }


def airframe(uav: Uav) -> Uav:
    """The UAV without what changes in flight."""
    return replace(uav, airborne=None, endurance_left=None, endurance=1.0)


def changes(before: Scenario, after: Scenario) -> list[str]:
    """A route is known to be safe only in the sky, and for the aircraft, that it was made for."""
    sky, frames = sky_of(before), {uav.id: airframe(uav) for uav in before.fleet}
    changed = [part for part, value in sky_of(after).items() if value != sky[part]]
    changed += [
        f"the settings of {uav.id}" for uav in after.fleet if frames.get(uav.id, airframe(uav)) != airframe(uav)
    ]
    return [f"{part} changed" for part in changed]


def _without_needless_alarms(replan: Replan, plan: Plan) -> Plan:
    """From the middle of a detour, a valley or a descent, a new way home can be worse than the one being flown."""
    if replan.current is None or changes(replan.current.scenario, replan.scenario):
        return plan
    return with_safer_remainders(replan.scenario, plan, {rest.uav: rest for rest in replan.rest})
