"""A mission under way. Every time is in seconds on one clock, which the caller reads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.plan import Plan, RouteStatus
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.operations import course
from murarp_planner.operations.alarms import Alarm, AlarmKind
from murarp_planner.operations.decision import PlanInForce, Replan, airframe, changes, sky_of
from murarp_planner.operations.flight import ON_ROUTE, Flight
from murarp_planner.operations.ledger import Ledger, Observation, Verdict
from murarp_planner.operations.profit import is_over, missed_after
from murarp_planner.operations.traffic import conflicts_ahead

_LOOK_AHEAD = 300.0  # s
_WORSE = 10.0  # s more that a way back must lack before a shorter one is sought again
_LONGEST_WAIT = 60.0  # s that a plan is put off for, so that a UAV can finish its take-off


@dataclass
class Mission:
    silence_timeout: float = 10.0  # s after which a UAV in the air is silent
    ground_timeout: float = math.inf  # the same on the ground
    ledger: Ledger = field(default_factory=Ledger)
    flights: dict[str, Flight] = field(default_factory=dict)  # of every UAV that was ever in the fleet
    current: PlanInForce | None = None
    observations: int = 0  # that were news
    scenario: Scenario | None = None  # the inputs as they were last given
    revision: int = 0  # counts what may call for a new plan
    _considered: int = 0  # the revision that the last search knew
    _absent: frozenset[str] = frozenset()  # the UAVs that it left out as silent
    _targets: dict[str, Target] = field(default_factory=dict)
    _conflicts: dict[tuple[str, str], Alarm] = field(default_factory=dict)

    def update(self, scenario: Scenario, stamps: Mapping[str, float | None], now: float) -> None:
        """Take the latest inputs. `stamps` says when each UAV's state was true; one with None is never silent."""
        before, self.scenario = self.scenario, scenario
        if before and before.origin != scenario.origin:
            self._change_frame(before.origin, scenario.origin)
        if before is None or before.targets != scenario.targets:
            self._take_targets(scenario)
        if before is None or sky_of(before) != sky_of(scenario) or _airframes(before) != _airframes(scenario):
            self.revision += 1
        for uav in scenario.fleet:
            if uav.id not in self.flights:
                self.flights[uav.id] = Flight.of(uav, stamps.get(uav.id), now)
                continue
            flight = self.flights[uav.id]
            was_airborne, left = flight.airborne, flight.battery.left
            for waypoint, time in flight.report(uav, stamps.get(uav.id), now):
                if waypoint.target is not None and is_over(waypoint, self._targets.get(waypoint.target)):
                    self.ledger.track(waypoint.target, uav.id, time, uav.sensor_error)
            if not flight.airborne and (was_airborne or flight.battery.left > 1.05 * left):
                self.revision += 1

    def _change_frame(self, old: GeoPoint | None, new: GeoPoint | None) -> None:
        """Routes mean nothing in another frame, but a target that is still in its place has still been seen."""
        self.flights, self.current = {}, None
        if old and new:
            source, goal = LocalFrame(old), LocalFrame(new)
            for name, target in self._targets.items():
                self._targets[name] = replace(target, position=goal.to_local(source.to_geo(target.position)))

    def _take_targets(self, scenario: Scenario) -> None:
        for target in scenario.targets:
            old = self._targets.get(target.id, target).position
            if math.hypot(old.x - target.position.x, old.y - target.position.y) > ON_ROUTE:
                self.ledger.forget(target.id)  # the passes were over another place
        self._targets = {target.id: target for target in scenario.targets}
        self.revision += 1

    def reset(self) -> None:
        """Begin a new mission with the same inputs: nothing has been seen, and every battery is as reported."""
        self.ledger, self.current, self.observations = Ledger(), None, 0
        fleet = {uav.id for uav in self.scenario.fleet} if self.scenario else set()
        self.flights = {
            name: Flight.of(flight.uav, flight.heard if flight.stamped else None, flight.heard)
            for name, flight in self.flights.items()
            if name in fleet
        }
        self.revision += 1

    def observe(self, observation: Observation, now: float) -> None:
        """A target need not be known yet: its list may still be on the way."""
        if observation.uav in self.flights:
            error = self.flights[observation.uav].uav.sensor_error
        elif observation.verdict != Verdict.NONE or (self.flights and not observation.uav):
            error = max((flight.uav.sensor_error for flight in self.flights.values()), default=0.0)
        else:
            raise InputError(
                f"a pass with no verdict counts by its UAV's sensor error, and {observation.uav!r} is no UAV"
            )
        if self.ledger.observe(observation, now, error):
            self.observations += 1
            self.revision += 1

    def targets(self) -> tuple[Target, ...]:
        """The targets, with the passes so far counted."""
        return tuple(
            replace(target, missed=target.missed * self.ledger.missed(name)) if name in self.ledger.passes else target
            for name, target in self._targets.items()
        )

    def _fleet(self) -> dict[str, Flight]:
        return {uav.id: self.flights[uav.id] for uav in self.scenario.fleet} if self.scenario else {}

    def silent(self, now: float) -> frozenset[str]:
        return frozenset(
            name
            for name, flight in self._fleet().items()
            if flight.age(now) > (self.silence_timeout if flight.airborne else self.ground_timeout)
        )

    def alarms(self, now: float) -> list[Alarm]:
        fleet, silent, alarms = self._fleet(), self.silent(now), []
        for name, flight in self.flights.items():
            if not flight.airborne:
                if name in fleet and (overrun := flight.overrun(now)):
                    text = f"must not be launched: its route needs {overrun:.0f} s more than it may use"
                    alarms.append(Alarm(AlarmKind.ENDURANCE, name, text))
                continue
            place = f"({flight.uav.start.x:.0f}, {flight.uav.start.y:.0f})"
            if name not in fleet:
                alarms.append(Alarm(AlarmKind.LOST, name, f"dropped out of the fleet in the air, at {place}"))
            elif name in silent:
                alarms.append(Alarm(AlarmKind.SILENT, name, f"is silent; it was last heard in the air, at {place}"))
            elif flight.route and flight.route.status == RouteStatus.ALARM:
                alarms.append(Alarm(AlarmKind.ENDURANCE, name, f"cannot land as planned: {flight.route.reason}"))
            elif overrun := flight.overrun(now):
                text = f"needs {overrun:.0f} s more than it may use to finish its route"
                alarms.append(Alarm(AlarmKind.ENDURANCE, name, text))
            if name in fleet and name not in silent and not (flight.on_route or flight.landing()):
                alarms.append(Alarm(AlarmKind.OFF_ROUTE, name, f"is more than {ON_ROUTE:.0f} m off its route"))
        ahead = any(flight.route and not flight.landing() for name, flight in fleet.items() if name not in silent)
        if ahead and (changed := self._changes()):
            alarms.append(Alarm(AlarmKind.OUTDATED, "", f"the routes may be unsafe: {'; '.join(changed)}"))
        return alarms + list(self._conflicts.values())

    def _changes(self) -> list[str]:
        """What the inputs say now that they did not when the current plan was made."""
        if self.current is None or self.scenario is None:
            return []
        planned, given = self.current.scenario, self.scenario
        # The node's parameters add terrain and separation to a search, so the inputs say nothing of them.
        return changes(planned, replace(given, targets=(), terrain=planned.terrain, separation=planned.separation))

    def look_ahead(self, now: float) -> None:
        """Check separation over the next minutes: UAVs that are early or late can meet where the plan parted them."""
        if self.current is None or self.current.scenario.separation is None:
            self._conflicts = {}
            return
        silent, traffic = self.silent(now), []
        for name, flight in self._fleet().items():
            if flight.airborne and flight.route and flight.on_route and name not in silent:
                time = flight.progress + flight.age(now)
                traffic.append((flight.uav, course.portion(flight.route, time, time + _LOOK_AHEAD)))
        known, self._conflicts = self._conflicts, {}
        for c in conflicts_ahead(self.current.scenario, traffic):
            text = f"is going to lose separation from {c.other} in {c.time:.0f} s, at ({c.x:.0f}, {c.y:.0f})"
            self._conflicts.setdefault((c.uav, c.other), Alarm(AlarmKind.CONFLICT, c.uav, text))
        if self._conflicts.keys() - known.keys():
            self.revision += 1

    def _faults(self, now: float) -> list[str]:
        """Why the current plan cannot be flown on."""
        if self.current is None:
            return []
        fleet, silent = self._fleet(), self.silent(now)
        planned = {route.uav for route in self.current.plan.routes}
        faults = []
        for name, flight in self.flights.items():
            if name not in fleet or name in silent:
                if name in planned and flight.route:
                    faults.append(f"{name} is {'silent' if name in fleet else 'no longer in the fleet'}")
            elif flight.landing():
                continue
            elif name in self.current.landing and flight.on_route:
                if now < self.current.time_zero and self._lacks_endurance(name, now):  # it may be minutes away
                    faults.append(f"{name} lacks the endurance for its route")
            elif flight.airborne and not (flight.route and name in planned):
                faults.append(f"{name} is in the air with no route in the plan")
            elif flight.airborne and not flight.on_route:
                if not flight.joining(now):
                    faults.append(f"{name} is off its route")
            elif self._lacks_endurance(name, now):
                faults.append(f"{name} lacks the endurance for its route")
        return faults

    def _lacks_endurance(self, name: str, now: float) -> bool:
        """An alarm route is known to overrun. It counts again once it has got worse, and outlasts the battery."""
        flight, allowed = self.flights[name], 0.0
        if self.current and flight.route and flight.route.status == RouteStatus.ALARM:
            uav = next((uav for uav in self.current.scenario.fleet if uav.id == name), None)
            if uav is None or uav.endurance_left is None:
                return False
            known = flight.route.duration + flight.route.margin_time - uav.endurance_left
            allowed = uav.reserve * uav.endurance + (known + _WORSE if known > 0 else 0.0)
        return flight.overrun(now) > allowed

    def needs_search(self, now: float) -> bool:
        """Whether something has happened that the last search did not know."""
        silent = self.silent(now)
        if all(name in silent or flight.landing() for name, flight in self._fleet().items()):
            return False
        # Another plan would guess again, and one guess after another can lead a UAV away until its battery is empty.
        if any(flight.joining(now) for flight in self._fleet().values()) and not self.urgent(now):
            return False
        return self.revision != self._considered or silent != self._absent or bool(self._faults(now))

    def urgent(self, now: float) -> bool:
        """Whether the current plan may be unsafe, and not just improvable."""
        return bool(self._conflicts or self._faults(now) or self._changes())

    def airborne(self) -> frozenset[str]:
        """The UAVs of the fleet that were in the air when last heard."""
        return frozenset(name for name, flight in self._fleet().items() if flight.airborne)

    def in_the_air(self, now: float) -> bool:
        return bool(self.airborne() - self.silent(now))

    def prepare(self, now: float, lead: float) -> Replan | None:
        """Look `lead` seconds ahead, to when a new plan can be in force. None: no UAV could take one."""
        silent = self.silent(now)
        heard = {name: flight for name, flight in self._fleet().items() if name not in silent}
        if self.scenario is None or not heard:
            return None
        lead = max(lead, *(min(_LONGEST_WAIT, flight.climbing_out(now)) for flight in heard.values()))
        for _ in heard:  # waiting for one may bring the next over a target
            lead += max(flight.lingering(flight.age(now) + lead) for flight in heard.values())
        forecasts = {name: flight.forecast(now, lead, self.scenario.wind) for name, flight in heard.items()}
        fleet = tuple(forecast.uav for forecast in forecasts.values() if not forecast.landing)
        if not fleet:
            return None
        scenario = replace(self.scenario, fleet=fleet, targets=self.targets())
        lead_ins = [forecast.lead_in for forecast in forecasts.values() if forecast.lead_in]
        missed = missed_after(scenario, lead_ins, self.scenario.fleet)
        targets = tuple(t if t.missed == missed[t.id] else replace(t, missed=missed[t.id]) for t in scenario.targets)
        warnings = [f"{name} is left out: its status is stale" for name in sorted(silent)]
        warnings += [f"{name} is landing, and keeps its route" for name, f in forecasts.items() if f.landing]
        warnings += [
            f"{name} landed away from home, and waits for a fresh battery" for name, f in heard.items() if f.stranded
        ]
        return Replan(
            scenario=replace(scenario, targets=targets),
            time_zero=now + lead if any(uav.airborne for uav in fleet) else None,
            forecasts=forecasts,
            current=self.current,
            faults=tuple(self._faults(now)),
            urgent=self.urgent(now),
            warnings=tuple(warnings),
            revision=self.revision,
        )

    def overtaken(self, replan: Replan, now: float) -> bool:
        """Whether the forecast is already known to be wrong: the search was late, or a UAV took off or landed."""
        if replan.time_zero is not None and now > replan.time_zero:
            return True
        if self.scenario and self.scenario.origin != replan.scenario.origin:
            return True
        return any(
            name in self.flights and self.flights[name].airborne != (forecast.uav.airborne is not None)
            for name, forecast in replan.forecasts.items()
            if not forecast.landing
        )

    def keep(self, replan: Replan) -> None:
        """Fly on with the current plan."""
        self._considered = replan.revision
        self._absent = frozenset(self._fleet()) - set(replan.forecasts)

    def adopt(self, replan: Replan, plan: Plan, time_zero: float) -> None:
        self.keep(replan)
        self.current = PlanInForce(scenario=replan.scenario, plan=plan, time_zero=time_zero, landing=replan.landing)
        routes = {route.uav: route for route in plan.routes}
        for name, flight in self.flights.items():
            if name in routes:
                forecast = replan.forecasts[name]
                if flight.route and forecast.lead_in and forecast.rest is None:
                    flight.allow_to_join(forecast.lead_in.duration, time_zero)
                flight.assign(routes[name], forecast.lead_in, time_zero)
            elif not flight.airborne:
                flight.route = None


def _airframes(scenario: Scenario) -> list[object]:
    return [airframe(uav) for uav in scenario.fleet]
