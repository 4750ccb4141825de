"""The problem that a replan solves: the mission as it will stand when a new plan can take effect."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.operations.inputs.terrain import TerrainSource, TerrainWindow
from murarp_planner.operations.replanning.forecasting import Forecast, after_lead_ins, forecasts_of, landing_traffic
from murarp_planner.operations.tracking.changes import as_planned
from murarp_planner.operations.tracking.contact import FleetContact
from murarp_planner.operations.tracking.mission_state import MissionState
from murarp_planner.operations.tracking.plan_in_force import PlanInForce, SetAside
from murarp_planner.operations.tracking.profit import profit_of_routes

_INSTANT = 1e-3  # s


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
    set_aside: SetAside = field(default_factory=SetAside)
    mean_wind: Wind | None = None  # when the search began; a request may plan for the latest report instead

    @property
    def landing(self) -> tuple[str, ...]:
        return tuple(uav for uav, forecast in self.forecasts.items() if forecast.landing)

    @property
    def rest(self) -> tuple[Route, ...]:
        """What is left of the current routes."""
        rests = (self.forecasts[uav.id].rest for uav in self.scenario.fleet)
        return tuple(rest for rest in rests if rest is not None)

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


def prepare_problem(mission: MissionState, now: float, lead: float, *, requested: bool = False) -> ReplanProblem | None:
    """Look at least `lead` seconds ahead, to when a new plan can be in force. None: no UAV could take one.

    `requested` says that the operator asks, who then also vouches for a parked fleet whose reports have paused.
    """
    scenario = mission.scenario
    contact = mission.contact(now)
    left_out = contact.out_of_touch
    if requested:
        left_out -= contact.paused_together
    heard = {name: tracker for name, tracker in mission.fleet().items() if name not in left_out}
    if scenario is None or not heard:
        return None
    urgent = mission.urgent(now)
    forecasts, lead = forecasts_of(heard, now, lead, scenario.wind, urgent=urgent)
    fleet = tuple(_uav_to_plan(forecast, mission.current) for forecast in forecasts.values() if not forecast.landing)
    if not fleet:
        return None
    traffic: Traffic = ()
    if scenario.separation:
        unheard = [name for name in mission.trackers if name not in heard]
        traffic = (*landing_traffic(forecasts.values()), *contact.traffic(unheard, lead))
    targets = after_lead_ins(replace(scenario, targets=mission.targets()), forecasts.values())
    anyone_flying = bool(traffic) or any(uav.airborne for uav in fleet)
    return ReplanProblem(
        scenario=replace(scenario, fleet=fleet, targets=targets),
        time_zero=now + lead if anyone_flying else None,
        begun=now,
        forecasts=forecasts,
        traffic=traffic,
        current=mission.current,
        faults=tuple(mission.faults(now)),
        changes=mission.changes(),
        urgent=urgent,
        warnings=tuple(_warnings(contact, forecasts)),
        revision=mission.revision,
        terrain=mission.terrain,
    )


def _uav_to_plan(forecast: Forecast, current: PlanInForce | None) -> Uav:
    uav = forecast.uav
    flies_its_route = forecast.rest and forecast.lead_in
    if flies_its_route and current and uav.id in current.fleet:
        return as_planned(current.fleet[uav.id], uav)
    return uav


def _warnings(contact: FleetContact, forecasts: Mapping[str, Forecast]) -> Iterator[str]:
    """About the UAVs that a plan leaves out, or cannot use as they are."""
    for name in sorted(contact.out_of_touch):
        if name in forecasts:
            yield f"{name} is planned from home, but may have launched unheard"
        elif name in contact.unlocated:
            yield f"{name} is left out: its link is down, and it is unknown where it is"
        elif name in contact.unfit:
            yield f"{name} is left out: its status was refused"
        else:
            yield f"{name} is left out: its status is stale"
    for name, forecast in forecasts.items():
        if forecast.landing:
            yield f"{name} is landing, and keeps its route"
        if contact.trackers[name].stranded:
            yield f"{name} landed away from home, and waits for a fresh battery"
