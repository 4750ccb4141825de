"""The half of the controller that watches: inputs and observations in, alarms, status and the state file out.

It never plans. The `Replanner` reads the mission from it, and tells it of each new plan.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

from murarp_planner.model.scenario import Scenario
from murarp_planner.operations.alarms import Alarm, AlarmKind
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.inputs.store import Inputs
from murarp_planner.operations.inputs.telemetry import no_recharge
from murarp_planner.operations.inputs.terrain import TerrainCache
from murarp_planner.operations.inputs.topics import NO_FLY_ZONES, OPERATING_AREA, TARGETS
from murarp_planner.operations.persistence.autosave import Autosave
from murarp_planner.operations.persistence.recovery import TerrainRecovery
from murarp_planner.operations.persistence.saved_inputs import SavedInputs
from murarp_planner.operations.persistence.state import SavedState
from murarp_planner.operations.persistence.state_file import StateFile
from murarp_planner.operations.settings import ControllerSettings, settings_to_save
from murarp_planner.operations.status import SearchResult, StatusReport
from murarp_planner.operations.tracking.mission_state import MissionState
from murarp_planner.operations.tracking.pass_log import Observation
from murarp_planner.operations.tracking.uav_tracker import UavTracker

# Finding UAVs on their routes and checking their separation are the costly parts of telemetry.
_FOLLOW_INTERVAL = 0.5  # s between updates from telemetry that holds only new positions
_FOLLOW_RATE = 40  # UAVs a second; a larger fleet is updated less often
_FOLLOWS_PER_TIMEOUT = 8  # updates within the silence timeout, at the least
_SEPARATION_INTERVAL = 1.0  # s of wall time between checks of separation, which look minutes ahead
_SEPARATION_RATE = 10  # UAVs a second; a larger fleet is checked less often
_LATE = 4  # times the clock's tolerance, by which one status from the ground must be late to be reported


class Log(Protocol):
    def info(self, message: str, /) -> object: ...

    def warning(self, message: str, /) -> object: ...

    def error(self, message: str, /) -> object: ...


@dataclass(frozen=True)
class _Milestones:
    """Differs whenever a mission has come further by more than its UAVs' positions."""

    revision: int
    passes: int
    airborne: tuple[bool, ...]
    time_zero: float | None  # names the plan in force

    @classmethod
    def of(cls, mission: MissionState) -> "_Milestones":
        return cls(
            mission.revision,
            sum(map(len, mission.pass_log.passes.values())),
            tuple(tracker.airborne for tracker in mission.trackers.values()),
            mission.current.time_zero if mission.current else None,
        )


class MissionMonitor:
    """Messages go to `inputs` and `observe`, and `mission` is made from them. `announce` hears of each new status."""

    def __init__(
        self,
        clock: MissionClock,
        settings: Callable[[], ControllerSettings],
        *,
        announce: Callable[[StatusReport], None],
        log: Log,
        topic_name: Callable[[str], str],
    ) -> None:
        self.clock = clock
        self.settings = settings
        self.log = log
        self.inputs = Inputs(clock, settings, topic_name)
        self.mission = MissionState()
        self.terrain = TerrainCache()
        self.recovery = TerrainRecovery(self.terrain)
        self.last_search = SearchResult.NO_SEARCH
        self.decision = ""  # why the last search changed the plan, or did not
        self.alarms: tuple[Alarm, ...] = ()
        self.second_planner = False
        self.clock_jumps = 0
        self._announce = announce
        self._announced: object = None
        self._started_with = settings_to_save(settings())
        self._autosave: Autosave | None = None
        self._followed: object = None
        self._followed_at = 0.0
        self._separation_checked_at = clock.wall()

    def resume(self, state: SavedState) -> None:
        """Go on with a saved mission. The caller has restored its settings."""
        self.mission = state.mission
        self.clock.latest = state.time
        state.inputs.restore(self.inputs)
        self.recovery.restore(self.mission)
        self.watch_clock()
        self.follow()

    def keep_saved_in(self, file: StateFile) -> str:
        """Save now and whenever something changes. Return why the file cannot be written, if it cannot."""
        self._autosave = Autosave(file, self._state, self.clock.wall)
        self.record()
        return self._autosave.error

    def watch_clock(self) -> None:
        """Call this before giving messages, so that their stamps are judged by the clock as it is now."""
        if jump := self.clock.watch():
            self.log.warning(f"The clock jumped back by {-jump:.0f} s.")
            self.clock_jumps += 1
            self.mission.shift(jump)
            self.inputs.shift(jump)

    def tick(self) -> None:
        """Notice what has arrived, and what only the passing of time shows."""
        settings = self.settings()
        self.mission.silence_timeout = min(settings.silence_timeout * self.clock.rate, settings.fleet_timeout)
        self.mission.ground_timeout = settings.fleet_timeout
        self.inputs.telemetry.expire_refusals(settings.fleet_timeout)
        self.inputs.wind.settle(self.clock.wall())
        uavs = len(self.mission.trackers)
        interval = max(_FOLLOW_INTERVAL, uavs / _FOLLOW_RATE)
        interval = min(interval, self.mission.silence_timeout / _FOLLOWS_PER_TIMEOUT)
        followed_recently = 0 <= self.clock.now() - self._followed_at < interval
        if not followed_recently or self.clock.fault or self._has_news():
            self.follow()
        if self.clock.wall() > self._separation_checked_at + max(_SEPARATION_INTERVAL, uavs / _SEPARATION_RATE):
            self._separation_checked_at = self.clock.wall()
            self.recovery.retry(self.mission, settings.terrain_source)
            self.mission.look_ahead(self.clock.now())
        self.record()

    def _lists_and_settings(self) -> tuple[object, ...]:
        """The inputs that are not streams. Comparing two of these is quick while nothing has changed."""
        return self.inputs.targets, self.inputs.zones, self.settings()

    def _has_news(self) -> bool:
        """Whether more has arrived since the last `follow` than the next positions and winds."""
        return self.inputs.telemetry.urgent or self._lists_and_settings() != self._followed

    def follow(self) -> None:
        """Give the mission the latest inputs."""
        telemetry = self.inputs.telemetry
        self._followed = self._lists_and_settings()
        self._followed_at = self.clock.now()
        telemetry.urgent = False
        if scenario := self._scenario():
            stamps = {report.uav.id: report.heard for report in telemetry.fleet()}
            self.mission.unfit = frozenset(telemetry.refusals)
            self.mission.claimed = frozenset(report.uav.id for report in telemetry.fleet() if report.claimed)
            self.mission.with_telemetry = telemetry.sources
            self.mission.update(scenario, stamps, self.clock.now(), self.settings().terrain_source)
            telemetry.launched_unheard = self.mission.contact(self.clock.now()).launched_unheard

    def _scenario(self) -> Scenario | None:
        """Targets or zones in another frame are no reason to lose sight of the fleet. The last ones stand in."""
        inputs = self.inputs
        settings = self.settings()
        known = self.mission.scenario
        fleet = tuple(report.uav for report in inputs.telemetry.fleet())
        elsewhere = inputs.in_another_frame()
        if not fleet or (elsewhere and known and known.origin != inputs.origin):
            return None
        known = known or Scenario(fleet, ())
        current = self.mission.current
        targets = known.targets if TARGETS in elsewhere or inputs.targets is None else inputs.targets.items
        area = inputs.operating_area.area if inputs.operating_area else None
        return Scenario(
            fleet,
            targets,
            origin=inputs.origin,
            wind=inputs.wind.nearest(current.scenario.wind) if current else inputs.wind.mean,
            no_fly_zones=known.no_fly_zones if NO_FLY_ZONES in elsewhere else inputs.zones.items,
            permissions=settings.permissions,
            operating_area=known.operating_area if OPERATING_AREA in elsewhere else area,
            ground_elevation=settings.flat_ground_elevation,
            separation=settings.separation_rule,
            max_height=settings.max_height or None,
            revisit_threshold=settings.revisit_threshold,
        )

    def observe(self, observation: Observation) -> None:
        """Raise InputError if it cannot count."""
        if self._has_news():
            self.follow()
        sender = self.inputs.telemetry.senders.get(observation.uav)
        self.mission.observe(observation, self.clock.now(), sender.offset if sender else 0.0)

    def reset(self) -> bool:
        """Begin a new mission with the same inputs, unless a UAV is heard in the air."""
        self.follow()
        if self.mission.in_the_air(self.clock.now()):
            return False
        self.mission.reset()
        self.inputs.telemetry.write_off()
        self.recovery.cause = ""
        self.decision = ""
        self.last_search = SearchResult.NO_SEARCH
        self.record()
        return True

    def note_search(self, result: SearchResult, reason: str) -> None:
        self.last_search = result
        self.decision = f"{result.name.lower().replace('_', ' ')}: {reason}"

    def warnings(self) -> list[str]:
        """What is wrong with the inputs although a plan can be made from them."""
        fleet = self.inputs.telemetry.fleet()
        trackers = [self.mission.trackers[report.uav.id] for report in fleet if report.uav.id in self.mission.trackers]
        doubted = [
            f"{tracker.uav.id} reports an endurance of {tracker.battery.reported:.0f} s, "
            f"more than its battery can hold; {tracker.battery.left:.0f} s are counted on"
            for tracker in trackers
            if tracker.battery.doubted
        ]
        warnings = [*map(str, self.inputs.errors()), *self.inputs.ignored.values(), *doubted]
        not_recharged = [tracker.uav.id for tracker in trackers if self._was_not_recharged(tracker)]
        if not_recharged:
            warnings.append(no_recharge(not_recharged))
        return [*warnings, *map(str, self._own_alarms())]

    def _was_not_recharged(self, tracker: UavTracker) -> bool:
        """Whether a scenario's entry gave it more than it has, and was ignored, or taken without its endurance."""
        ignored = tracker.uav.id in self.inputs.telemetry.not_recharged
        return ignored or (tracker.claimed and tracker.uav.battery_left > tracker.battery.left)

    def _own_alarms(self) -> Iterable[Alarm]:
        """Those that are about the controller and its clock, and not about a flight."""
        if fault := self.clock.fault:
            yield Alarm(AlarmKind.CLOCK, "", fault)
        telemetry = self.inputs.telemetry
        recently = self.clock.now() - self.settings().fleet_timeout
        for name, sender in telemetry.senders.items():
            report = telemetry.reports.get(name)
            lag = sender.lag(recently)
            if report and report.listed and report.heard is not None and sender.offset:
                side = "behind" if sender.offset > 0 else "ahead of"
                text = f"has a clock offset: its stamps are {abs(sender.offset):.0f} s {side} the planner's clock"
                yield Alarm(AlarmKind.CLOCK, name, text)
            elif not (report and report.uav.airborne) and lag > _LATE * self.clock.tolerance:
                # One message proves no offset, but a launch may come before the next.
                text = f"may have a clock offset: its status came {lag:.0f} s after its stamp"
                yield Alarm(AlarmKind.CLOCK, name, text)
        if self.second_planner:
            yield Alarm(AlarmKind.SECOND_PLANNER, "", "a second planner in this namespace publishes on the same topics")

    def save(self) -> None:
        """Write the state file, if there is one and something has changed."""
        if self._autosave:
            essentials = (_Milestones.of(self.mission), self._lists_and_settings())
            self._autosave.update(essentials=essentials, details=self.inputs.revision)

    def record(self) -> None:
        """Save what has changed, and only then tell the world of it."""
        self.save()
        self._update_alarms()
        shown = (_Milestones.of(self.mission), [alarm.identity for alarm in self.alarms], self.decision)
        if shown != self._announced:
            self._announced = shown
            self._announce(StatusReport(self.mission, self.alarms, self.last_search, self.decision, self.clock.now()))

    def _state(self) -> SavedState:
        return SavedState(
            mission=self.mission,
            inputs=SavedInputs.of(self.inputs),
            time=self.clock.latest,
            settings=settings_to_save(self.settings()),
            started_with=self._started_with,
        )

    def _update_alarms(self) -> None:
        before = {alarm.identity for alarm in self.alarms}
        alarms = [*self.mission.alarms(self.clock.now()), *self._own_alarms()]
        if self.recovery.cause:
            alarms.append(Alarm(AlarmKind.NOT_RESTORED, "", self.recovery.cause))
        if self._autosave and self._autosave.error:
            alarms.append(Alarm(AlarmKind.NOT_SAVED, "", self._autosave.error))
        self.alarms = tuple(alarms)
        for alarm in alarms:
            if alarm.identity not in before:
                self.log.error(f"ALARM: {alarm}")
