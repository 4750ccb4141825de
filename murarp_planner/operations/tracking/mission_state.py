"""How a mission stands: the inputs, the UAVs, the passes so far, and whether the plan in force is still good."""

import math
from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass, field, replace

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.operations.alarms import Alarm, AlarmKind
from murarp_planner.operations.inputs.terrain import TerrainSource
from murarp_planner.operations.tracking import changes
from murarp_planner.operations.tracking.airspace_changes import airspace_change, routes_touched, same_airspace
from murarp_planner.operations.tracking.conflicts import conflicts_ahead
from murarp_planner.operations.tracking.contact import GAP_SHARE, FleetContact
from murarp_planner.operations.tracking.hazards import alarms_of, conflict_alarm, fault_of
from murarp_planner.operations.tracking.pass_log import Observation, PassLog, Verdict
from murarp_planner.operations.tracking.plan_in_force import PlanInForce
from murarp_planner.operations.tracking.profit import is_over
from murarp_planner.operations.tracking.uav_tracker import UavTracker

_LOOK_AHEAD = 300.0  # s for which separation is checked
_MORE_ENDURANCE = 1.05  # times what a parked UAV had, from which on a longer route may be possible


@dataclass
class MissionState:
    """Every time is in seconds on one clock, which the caller reads."""

    silence_timeout: float = 10.0  # s after which a UAV in the air is silent
    ground_timeout: float = math.inf  # the same on the ground
    pass_log: PassLog = field(default_factory=PassLog)
    trackers: dict[str, UavTracker] = field(default_factory=dict)  # of every UAV that was ever in the fleet
    current: PlanInForce | None = None
    observations: int = 0  # that were news
    doubt: str = ""  # why the current plan cannot be trusted, whatever the inputs say
    unfit: frozenset[str] = frozenset()  # UAVs whose newest status was refused, and that must not be launched
    claimed: frozenset[str] = frozenset()  # UAVs whose endurance is a scenario's, after telemetry has told of it
    with_telemetry: Container[str] = frozenset()  # UAVs whose battery must be remembered in another frame
    scenario: Scenario | None = None  # the inputs as they were last given
    terrain: TerrainSource | None = None
    revision: int = 0  # counts what may call for a new plan
    _revised_for: Scenario | None = None  # the inputs when they last raised the revision, from which noise is measured
    _searched_revision: int = 0  # the revision that the last search knew
    _searched_without: frozenset[str] = frozenset()  # the UAVs that it left out as out of touch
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
            self._change_frame(before.origin, scenario.origin, now)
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
        self._compare_with_plan(zones_too=before is None or not same_airspace(before, scenario))

    def _report(self, uav: Uav, stamp: float | None, now: float) -> None:
        if uav.id not in self.trackers or (self.trackers[uav.id].written_off and not uav.airborne):
            self.trackers[uav.id] = UavTracker.of(uav, stamp, now)
            return
        tracker = self.trackers[uav.id]
        if stamp != tracker.heard:
            tracker.written_off = False
        was_airborne = tracker.airborne
        left = tracker.battery_left
        visits = tracker.report(uav, stamp, now, gap=GAP_SHARE * self.silence_timeout, claimed=uav.id in self.claimed)
        for waypoint, time in visits:
            if waypoint.target is not None and is_over(waypoint, self._targets.get(waypoint.target)):
                self.pass_log.track(waypoint.target, uav.id, time, uav.sensor_error)
        if not tracker.airborne and (was_airborne or tracker.battery_left > _MORE_ENDURANCE * left):
            self.revision += 1

    def _compare_with_plan(self, *, zones_too: bool) -> None:
        """Find what the inputs say now that they did not when the current plan was made."""
        self._changes = ()
        if self.current is None or self.scenario is None:
            return
        planned = self.current.set_aside.as_reported(self.current.scenario)
        flying = {name: tracker for name, tracker in self.fleet().items() if tracker.has_route_ahead}
        if zones_too:
            # A UAV that has dropped out of the fleet flies on too.
            routes = {name: each.route for name, each in self.trackers.items() if each.route and not each.landing()}
            times = {name: self.trackers[name].progress for name in routes}
            self._near_new_zones = routes_touched(self.current.scenario, self.scenario, routes, times)
            for name in self._near_new_zones:
                self.trackers[name].near_new_zone = True
        near_zones = self._near_new_zones & flying.keys()
        terrain = self.current.set_aside.terrain or self.current.terrain
        self._changes = self.changes_since(planned, terrain, flying, near_zones=bool(near_zones))

    def changes_since(
        self, planned: Scenario, terrain: TerrainSource | None, flying: Collection[str], *, near_zones: bool
    ) -> tuple[str, ...]:
        """How the inputs differ from `planned` and `terrain`, in ways that matter to the UAVs that are `flying`."""
        assert self.scenario
        found = changes.unsafe_changes(planned, self.scenario, flying)
        if near_zones:
            found.append(airspace_change(planned, self.scenario))
        if flying and changes.terrain_changed(terrain, self.terrain):
            found.append("the terrain changed")
        return tuple(found)

    def changes(self) -> tuple[str, ...]:
        """Why the routes may no longer be safe, although they are being flown as planned."""
        doubted = self.doubt and any(tracker.has_route_ahead for tracker in self.fleet().values())
        return (self.doubt, *self._changes) if doubted else self._changes

    def _change_frame(self, old: GeoPoint | None, new: GeoPoint | None, now: float) -> None:
        """Routes mean nothing in another frame, but a target that is still in its place has still been seen.

        A battery, too, is as used as it was.
        """
        self.trackers = {
            name: UavTracker(replace(tracker.uav, airborne=None), now, False, tracker.battery, claimed=tracker.claimed)
            for name, tracker in self.trackers.items()
            if name in self.with_telemetry
        }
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
            replace(target, missed=self.pass_log.missed(name, target.missed))
            if name in self.pass_log.passes
            else target
            for name, target in self._targets.items()
        )

    def fleet(self) -> dict[str, UavTracker]:
        """The trackers of the UAVs that are in the fleet now."""
        return {uav.id: self.trackers[uav.id] for uav in self.scenario.fleet} if self.scenario else {}

    def contact(self, now: float) -> FleetContact:
        return FleetContact(
            now=now,
            trackers=self.trackers,
            fleet=self.fleet(),
            unfit=self.unfit,
            silence_timeout=self.silence_timeout,
            ground_timeout=self.ground_timeout,
        )

    def alarms(self, now: float) -> list[Alarm]:
        absences = self.contact(now).absences
        alarms: list[Alarm] = []
        for name, tracker in self.trackers.items():
            alarms += alarms_of(tracker, absences.get(name), self.current, now)
        if any(tracker.has_route_ahead for name, tracker in self.trackers.items() if name not in absences):
            reasons = [*self.changes(), *self._unheeded_inputs()]
            if reasons:
                alarms.append(Alarm(AlarmKind.OUTDATED, "", f"the routes may be unsafe: {'; '.join(reasons)}"))
        return alarms + list(self._conflicts.values())

    def _unheeded_inputs(self) -> Iterator[str]:
        current = self.current
        if current is None or self.scenario is None:
            return
        if current.set_aside.terrain and changes.terrain_changed(current.terrain, self.terrain):
            yield "no plan can be made over the terrain that is set, so they do not heed it"
        if current.set_aside.max_height and changes.is_lower(self.scenario.max_height, current.scenario.max_height):
            yield "no plan can be made under the max_height that is set, so they do not heed it"

    def look_ahead(self, now: float) -> None:
        """Check separation over the next minutes: UAVs that are early or late can meet where the plan parted them."""
        if self.current is None or self.current.scenario.separation is None:
            self._conflicts = {}
            return
        traffic = self.contact(now).traffic(self.trackers, seconds=_LOOK_AHEAD)
        known = self._conflicts
        self._conflicts = {}
        for conflict in conflicts_ahead(self.current.scenario, traffic):
            self._conflicts.setdefault((conflict.uav, conflict.other), conflict_alarm(conflict))
        if self._conflicts.keys() - known.keys():
            self.revision += 1

    def faults(self, now: float) -> list[str]:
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
        heard = [tracker for name, tracker in self.fleet().items() if name not in contact.out_of_touch]
        if all(tracker.landing() for tracker in heard):
            return False
        # Another plan would guess again, and one guess after another can lead a UAV away until its battery is empty.
        unsettled = contact.unlocated or any(tracker.joining(now) or tracker.in_doubt for tracker in heard)
        if unsettled and not self.urgent(now):
            return False
        has_news = self.revision != self._searched_revision or contact.out_of_touch != self._searched_without
        return has_news or bool(self.faults(now) or self.changes())

    def urgent(self, now: float) -> bool:
        """Whether the current plan may be unsafe, and not just improvable."""
        return bool(self._conflicts or self.faults(now) or self.changes())

    def airborne(self) -> frozenset[str]:
        """The UAVs of the fleet that were in the air when last heard."""
        return frozenset(name for name, tracker in self.fleet().items() if tracker.airborne)

    def maybe_airborne(self, now: float) -> frozenset[str]:
        """Those, and the ones that may have taken off unheard."""
        return self.airborne() | self.contact(now).launched_unheard

    def in_the_air(self, now: float) -> bool:
        """Whether a UAV that can still be heard is in the air."""
        return bool(self.airborne() - self.contact(now).silent)

    def note_search(self, revision: int, heard: Collection[str]) -> None:
        """A search has taken account of the mission at this revision, with these UAVs in touch."""
        self._searched_revision = revision
        self._searched_without = frozenset(self.fleet()) - set(heard)

    def replace_plan(self, plan: PlanInForce) -> None:
        """The trackers must have been given its routes."""
        self.current = plan
        self.doubt = ""
        self._compare_with_plan(zones_too=True)
