"""A mission under way. Every time is in seconds on one clock, which the caller reads."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.plan import Plan, Route, RouteStatus
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.operations.alarms import Alarm, AlarmKind
from murarp_planner.operations.inputs.terrain import TerrainSource
from murarp_planner.operations.replanning.decision import PlanInForce, ReplanProblem, SetAside
from murarp_planner.operations.replanning.forecasting import Forecast, after_lead_ins, forecasts_of, landing_traffic
from murarp_planner.operations.replanning.traffic import conflicts_ahead
from murarp_planner.operations.tracking import changes
from murarp_planner.operations.tracking.contact import GAP, FleetContact
from murarp_planner.operations.tracking.hazards import alarms_of, fault_of
from murarp_planner.operations.tracking.pass_log import Observation, PassLog, Verdict
from murarp_planner.operations.tracking.profit import is_over
from murarp_planner.operations.tracking.uav_tracker import UavTracker

_LOOK_AHEAD = 300.0  # s


@dataclass
class MissionState:
    silence_timeout: float = 10.0  # s after which a UAV in the air is silent
    ground_timeout: float = math.inf  # the same on the ground
    pass_log: PassLog = field(default_factory=PassLog)
    trackers: dict[str, UavTracker] = field(default_factory=dict)  # of every UAV that was ever in the fleet
    current: PlanInForce | None = None
    observations: int = 0  # that were news
    doubt: str = ""  # why the current plan cannot be trusted, whatever the inputs say
    unfit: frozenset[str] = frozenset()  # UAVs whose newest status was refused, and that must not be launched
    scenario: Scenario | None = None  # the inputs as they were last given
    terrain: TerrainSource | None = None
    revision: int = 0  # counts what may call for a new plan
    _revised_for: Scenario | None = None  # the inputs when they last raised the revision, from which noise is measured
    _considered: int = 0  # the revision that the last search knew
    _absent: frozenset[str] = frozenset()  # the UAVs that it left out as silent or unlocated
    _targets: dict[str, Target] = field(default_factory=dict)
    _conflicts: dict[tuple[str, str], Alarm] = field(default_factory=dict)
    _near_new_zones: frozenset[str] = frozenset()
    _changes: tuple[str, ...] = ()  # of the inputs since the current plan was made, as far as they touch its routes

    def update(
        self, scenario: Scenario, stamps: Mapping[str, float | None], now: float, terrain: TerrainSource | None = None
    ) -> None:
        """Take the latest inputs. `stamps` says when each UAV's state was true; one with None is never silent.

        `terrain` stands for a model that has not been read into the scenario.
        """
        before = self.scenario
        self.scenario = scenario
        terrain = terrain or TerrainSource.of(scenario.terrain)
        if before and before.origin != scenario.origin:
            self._change_frame(before.origin, scenario.origin)
        if before is None or before.targets != scenario.targets:
            self._take_targets(scenario, now)
        revised = self._revised_for
        if revised is None or terrain != self.terrain or changes.may_allow_a_better_plan(revised, scenario):
            self._revised_for = scenario
            self.terrain = terrain
            self.revision += 1
        for uav in scenario.fleet:
            self._report(uav, stamps.get(uav.id), now)
            self.trackers[uav.id].retime(scenario.wind)
        self._compare(zones_too=before is None or before.no_fly_zones != scenario.no_fly_zones)

    def _report(self, uav: Uav, stamp: float | None, now: float) -> None:
        if uav.id not in self.trackers or (self.trackers[uav.id].written_off and not uav.airborne):
            self.trackers[uav.id] = UavTracker.of(uav, stamp, now)
            return
        tracker = self.trackers[uav.id]
        tracker.written_off &= stamp == tracker.heard
        was_airborne = tracker.airborne
        left = tracker.battery.left
        for waypoint, time in tracker.report(uav, stamp, now, gap=GAP * self.silence_timeout):
            if waypoint.target is not None and is_over(waypoint, self._targets.get(waypoint.target)):
                self.pass_log.track(waypoint.target, uav.id, time, uav.sensor_error)
        if not tracker.airborne and (was_airborne or tracker.battery.left > 1.05 * left):
            self.revision += 1

    def _compare(self, *, zones_too: bool) -> None:
        """Find what the inputs say now that they did not when the current plan was made."""
        self._changes = ()
        if self.current is None or self.scenario is None:
            return
        planned = _as_asked(self.current.scenario, self.current.set_aside)
        flying = {name: tracker for name, tracker in self._fleet().items() if tracker.route and not tracker.landing()}
        if zones_too:
            # A UAV that has dropped out of the fleet flies on too.
            routes = {name: f.route for name, f in self.trackers.items() if f.route and not f.landing()}
            times = {name: self.trackers[name].progress for name in routes}
            self._near_new_zones = changes.routes_touched(
                planned.no_fly_zones, self.scenario.no_fly_zones, routes, times
            )
            for name in self._near_new_zones:
                self.trackers[name].near_new_zone = True
        near_zones = self._near_new_zones & flying.keys()
        terrain = self.current.set_aside.terrain or self.current.terrain
        self._changes = self._sky_changes(planned, terrain, flying, near_zones=bool(near_zones))

    def _sky_changes(
        self, planned: Scenario, terrain: TerrainSource | None, flying: Collection[str], *, near_zones: bool
    ) -> tuple[str, ...]:
        assert self.scenario
        found = changes.unsafe_changes(planned, self.scenario, flying)
        if near_zones:
            found.append("the no-fly zones changed")
        if flying and changes.terrain_changed(terrain, self.terrain):
            found.append("the terrain changed")
        return tuple(found)

    def changes(self) -> tuple[str, ...]:
        """Why the routes may no longer be safe, although they are being flown as planned."""
        doubted = self.doubt and any(tracker.route and not tracker.landing() for tracker in self._fleet().values())
        return (self.doubt, *self._changes) if doubted else self._changes

    def _change_frame(self, old: GeoPoint | None, new: GeoPoint | None) -> None:
        """Routes mean nothing in another frame, but a target that is still in its place has still been seen."""
        self.trackers = {}
        self.current = None
        if old and new:
            source = LocalFrame(old)
            goal = LocalFrame(new)
            for name, target in self._targets.items():
                self._targets[name] = replace(target, position=goal.to_local(source.to_geo(target.position)))
            for name, place in self.pass_log.places.items():
                self.pass_log.places[name] = goal.to_local(source.to_geo(place))

    def _take_targets(self, scenario: Scenario, now: float) -> None:
        targets = {target.id: target for target in scenario.targets}
        self.pass_log.relist(self._targets, targets, now)
        self._targets = targets
        self.revision += 1

    def shift(self, seconds: float) -> None:
        """Follow a jump of the clock. The stamps of the published Paths are wrong from now on."""
        self.pass_log.shift(seconds)
        for tracker in self.trackers.values():
            tracker.shift(seconds)
        if self.current:
            self.current = replace(self.current, time_zero=self.current.time_zero + seconds)
            self.doubt = f"the clock jumped back by {-seconds:.0f} s"
        self.revision += 1

    def reset(self) -> None:
        """Begin a new mission with the same inputs: nothing has been seen, and every battery is as reported."""
        self.pass_log = PassLog()
        self.current = None
        self.observations = 0
        self.doubt = ""
        self._changes = ()
        fleet = {uav.id for uav in self.scenario.fleet} if self.scenario else set()
        self.trackers = {
            name: UavTracker.of(tracker.uav, tracker.heard if tracker.stamped else None, tracker.heard)
            for name, tracker in self.trackers.items()
            if name in fleet
        }
        for tracker in self.trackers.values():
            tracker.written_off = tracker.airborne
        self.revision += 1

    def observe(self, observation: Observation, now: float, offset: float = 0.0) -> None:
        """A target need not be known yet: its list may still be on the way. Its stamp is `offset` seconds behind."""
        if observation.uav in self.trackers:
            error = self.trackers[observation.uav].uav.sensor_error
        elif observation.verdict != Verdict.NONE or (self.trackers and not observation.uav):
            error = max((tracker.uav.sensor_error for tracker in self.trackers.values()), default=0.0)
        else:
            raise InputError(
                f"a pass with no verdict counts by its UAV's sensor error, and {observation.uav!r} is no UAV"
            )
        if self.pass_log.observe(observation, now, error, offset):
            self.observations += 1
            self.revision += 1

    def targets(self) -> tuple[Target, ...]:
        """The targets, with the passes so far counted."""
        return tuple(
            replace(target, missed=target.missed * self.pass_log.missed(name))
            if name in self.pass_log.passes
            else target
            for name, target in self._targets.items()
        )

    def _fleet(self) -> dict[str, UavTracker]:
        return {uav.id: self.trackers[uav.id] for uav in self.scenario.fleet} if self.scenario else {}

    def contact(self, now: float) -> FleetContact:
        return FleetContact(
            now=now,
            trackers=self.trackers,
            fleet=self._fleet(),
            unfit=self.unfit,
            silence_timeout=self.silence_timeout,
            ground_timeout=self.ground_timeout,
        )

    def alarms(self, now: float) -> list[Alarm]:
        absences = self.contact(now).absences
        alarms = [
            alarm
            for name, tracker in self.trackers.items()
            for alarm in alarms_of(tracker, absences.get(name), self.current, now)
        ]
        ahead = any(
            tracker.route and not tracker.landing() for name, tracker in self.trackers.items() if name not in absences
        )
        if ahead and (changed := [*self.changes(), *self._unheeded_terrain()]):
            alarms.append(Alarm(AlarmKind.OUTDATED, "", f"the routes may be unsafe: {'; '.join(changed)}"))
        return alarms + list(self._conflicts.values())

    def _unheeded_terrain(self) -> list[str]:
        current = self.current
        if current and current.set_aside.terrain and changes.terrain_changed(current.terrain, self.terrain):
            return ["no plan can be made over the terrain that is set, so they do not heed it"]
        return []

    def look_ahead(self, now: float) -> None:
        """Check separation over the next minutes: UAVs that are early or late can meet where the plan parted them."""
        if self.current is None or self.current.scenario.separation is None:
            self._conflicts = {}
            return
        traffic = self.contact(now).traffic(self.trackers, seconds=_LOOK_AHEAD)
        known = self._conflicts
        self._conflicts = {}
        for c in conflicts_ahead(self.current.scenario, traffic):
            text = f"is going to lose separation from {c.other} in {c.time:.0f} s, at ({c.x:.0f}, {c.y:.0f})"
            self._conflicts.setdefault((c.uav, c.other), Alarm(AlarmKind.CONFLICT, c.uav, text, c.other))
        if self._conflicts.keys() - known.keys():
            self.revision += 1

    def _faults(self, now: float) -> list[str]:
        """Why the current plan cannot be flown on."""
        if self.current is None:
            return []
        contact = self.contact(now)
        faults = {
            name: fault_of(tracker, contact.absences.get(name), self.current, now)
            for name, tracker in self.trackers.items()
            if name not in contact.unlocated
        }
        return [f"{name} {fault}" for name, fault in faults.items() if fault]

    def needs_search(self, now: float) -> bool:
        """Whether something has happened that the last search did not know."""
        contact = self.contact(now)
        absent = contact.silent | contact.unlocated
        heard = [tracker for name, tracker in self._fleet().items() if name not in absent]
        if all(tracker.landing() for tracker in heard):
            return False
        # Another plan would guess again, and one guess after another can lead a UAV away until its battery is empty.
        unsettled = contact.unlocated or any(tracker.joining(now) or tracker.in_doubt for tracker in heard)
        if unsettled and not self.urgent(now):
            return False
        return self.revision != self._considered or absent != self._absent or bool(self._faults(now) or self.changes())

    def urgent(self, now: float) -> bool:
        """Whether the current plan may be unsafe, and not just improvable."""
        return bool(self._conflicts or self._faults(now) or self.changes())

    def airborne(self) -> frozenset[str]:
        """The UAVs of the fleet that were in the air when last heard."""
        return frozenset(name for name, tracker in self._fleet().items() if tracker.airborne)

    def maybe_airborne(self, now: float) -> frozenset[str]:
        """Those, and the ones that may have taken off unheard."""
        return self.airborne() | self.contact(now).launched_unheard

    def in_the_air(self, now: float) -> bool:
        return bool(self.airborne() - self.contact(now).silent)

    def prepare(self, now: float, lead: float, *, requested: bool = False) -> ReplanProblem | None:
        """Look `lead` seconds ahead, to when a new plan can be in force. None: no UAV could take one."""
        contact = self.contact(now)
        left_out = contact.silent | contact.unlocated
        if requested:
            left_out -= contact.paused_together
        heard = {name: tracker for name, tracker in self._fleet().items() if name not in left_out}
        if self.scenario is None or not heard:
            return None
        urgent = self.urgent(now)
        forecasts, lead = forecasts_of(heard, now, lead, self.scenario.wind, urgent=urgent)
        planned = self.current.fleet if self.current else {}
        fleet = tuple(
            changes.as_planned(planned[name], forecast.uav)
            if forecast.rest and forecast.lead_in and name in planned
            else forecast.uav
            for name, forecast in forecasts.items()
            if not forecast.landing
        )
        if not fleet:
            return None
        traffic: Traffic = ()
        if self.scenario.separation:
            unheard = [name for name in self.trackers if name not in heard]
            traffic = (*landing_traffic(forecasts.values()), *contact.traffic(unheard, lead))
        targets = after_lead_ins(replace(self.scenario, targets=self.targets()), forecasts.values())
        return ReplanProblem(
            scenario=replace(self.scenario, fleet=fleet, targets=targets),
            time_zero=now + lead if traffic or any(uav.airborne for uav in fleet) else None,
            begun=now,
            forecasts=forecasts,
            traffic=traffic,
            current=self.current,
            faults=tuple(self._faults(now)),
            changes=self.changes(),
            urgent=urgent,
            warnings=tuple(_warnings(contact, forecasts)),
            revision=self.revision,
            terrain=self.terrain,
        )

    def outdates(self, replan: ReplanProblem, plan: Plan) -> bool:
        """Whether the inputs have changed during the search, in a way that touches the routes which it found."""
        if self.scenario is None:
            return False
        routes = {route.uav: route for route in plan.routes if route.waypoints}
        near = changes.routes_touched(replan.scenario.no_fly_zones, self.scenario.no_fly_zones, routes, {})
        asked = _as_asked(replan.scenario, replan.set_aside)
        terrain = replan.set_aside.terrain or replan.terrain
        return all(
            self._sky_changes(replace(asked, wind=wind), terrain, routes, near_zones=bool(near))
            for wind in (asked.wind, replan.mean_wind)
        )

    def overtaken(self, replan: ReplanProblem, now: float) -> bool:
        """Whether the forecast is already known to be wrong: the search was late, or a UAV took off or landed."""
        if replan.time_zero is not None and now > replan.time_zero:
            return True
        if self.scenario and self.scenario.origin != replan.scenario.origin:
            return True
        return any(
            name in self.trackers and self.trackers[name].airborne != (forecast.uav.airborne is not None)
            for name, forecast in replan.forecasts.items()
            if not forecast.landing
        )

    def keep(self, replan: ReplanProblem) -> None:
        """Fly on with the current plan."""
        self._considered = replan.revision
        self._absent = frozenset(self._fleet()) - set(replan.forecasts)

    def adopt(self, replan: ReplanProblem, plan: Plan, time_zero: float) -> None:
        self.keep(replan)
        self.current = replan.in_force(plan, time_zero)
        self.doubt = ""
        routes = {route.uav: route for route in plan.routes}
        launched_unheard = self.contact(replan.begun).launched_unheard
        for name, tracker in self.trackers.items():
            if name in routes:
                forecast = replan.forecasts[name]
                if tracker.route and forecast.lead_in and forecast.rest is None:
                    tracker.allow_to_join(forecast.lead_in.duration, time_zero)
                tracker.assign(routes[name], forecast.lead_in, time_zero, replan.begun)
            elif name in launched_unheard:  # it keeps its route, which this plan was not made with
                tracker.missed_plan = True
            elif not tracker.airborne:
                tracker.assign(Route(uav=name, status=RouteStatus.IDLE), None, time_zero, replan.begun)
        self._compare(zones_too=True)


def _warnings(contact: FleetContact, forecasts: Mapping[str, Forecast]) -> Iterator[str]:
    """About the UAVs that a plan leaves out, or cannot use as they are."""
    for name in sorted(contact.silent | contact.unlocated):
        if name in forecasts:
            yield f"{name} is planned from home, but may have launched unheard"
        elif name in contact.unlocated:
            yield f"{name} is left out: its link is down, and it is unknown where it is"
        else:
            yield f"{name} is left out: its status {'was refused' if name in contact.unfit else 'is stale'}"
    for name, forecast in forecasts.items():
        if forecast.landing:
            yield f"{name} is landing, and keeps its route"
        if contact.trackers[name].stranded:
            yield f"{name} landed away from home, and waits for a fresh battery"


def _as_asked(planned: Scenario, set_aside: SetAside) -> Scenario:
    """The scenario with the settings that its UAVs reported, where a fallback had to plan with others."""
    reported = {uav.id: uav for uav in set_aside.uavs}
    if not reported:
        return planned
    return replace(planned, fleet=tuple(reported.get(uav.id, uav) for uav in planned.fleet))
