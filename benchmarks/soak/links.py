"""A simulated mission whose links can fail: UAVs out of touch, wrong clocks, unreadable entries and restarts."""

import math
import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.soak.record import STEP, Record, ReportedConflict
from benchmarks.soak.site import make_site
from murarp_planner import Point, Wind
from murarp_planner.operations.alarms import AlarmKind
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.reports import FleetEntry
from murarp_planner.operations.inputs.store import ReceivedList
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.driver import SimulatedMission
from murarp_planner.operations.simulation.fleet import TIME, Z
from murarp_planner.operations.simulation.in_process import InProcessPlanner, PublishedPlan
from murarp_planner.operations.tracking.pass_log import Observation

SPARE = "spare"  # an id in the telemetry that is no UAV of the fleet
_UNNOTICED = 2.0  # s of clock offset that the planner takes for a link's delay
_HOME_NOISE = 0.02  # m, standard deviation
_WIND_NOISE = 0.15  # m/s, standard deviation
_ABSURD_ENDURANCE = (2e4, 3e4)  # s, least and most
# The iterations end each search, so that a seed gives the same mission on any machine.
_SETTINGS = ControllerSettings(auto_replan=True, iterations=40, workers=1, replan_time_limit=2, replan_interval=90)

Delivery = Callable[[InProcessPlanner, MessageInfo], object]  # gives one message to a planner


class SentMessage(NamedTuple):
    deliver: Delivery
    info: MessageInfo


class UnreliableMission(SimulatedMission):
    """Nothing fails until a subclass sets one of the times below. `record` notes what happens."""

    def __init__(self, seed: int, folder: Path, max_height: float | None = None) -> None:
        self._rng = random.Random(seed)
        self._folder = folder
        self.record = Record(make_site(self._rng, folder, max_height))
        self._scenario = self.record.site.scenario
        super().__init__(
            self._scenario, _SETTINGS, step=STEP, seed=seed, instant_searches=False, state_file=folder / "state.json"
        )
        self._names = list(self.fleet.uavs)
        self._zones = self._scenario.no_fly_zones
        self._sent: list[SentMessage] = []
        self._latched: list[SentMessage] = []
        self._undelivered: dict[str, PublishedPlan] = {}
        self._time_zero_of: dict[str, float] = {}  # the Path that each UAV has taken
        self._offsets = dict.fromkeys(self._names, 0.0)  # s that each UAV's clock is ahead
        self._link_down_until = dict.fromkeys(self._names, 0.0)
        self._unreadable_until = dict.fromkeys([*self._names, SPARE], 0.0)
        self._absurd_until = dict.fromkeys(self._names, 0.0)  # its endurance is many times a full battery
        self._restart_at = math.inf
        self._terrain_back_at = math.inf
        self.record.zones += [(-math.inf, zone) for zone in self._zones]
        self._publish_zones()

    def _linked(self, name: str) -> bool:
        return self.now >= self._link_down_until[name]

    def _readable(self, name: str) -> bool:
        return self.now >= self._unreadable_until[name]

    def _reachable(self, name: str) -> bool:
        """Whether a running planner could make a plan for this UAV, and get it there."""
        return self._linked(name) and self._readable(name) and self._terrain_back_at == math.inf

    def _stop_planner(self) -> None:
        if self.planner.running:
            self.record.errors += [line for line in self.planner.log if line.startswith("Traceback")]
            self.planner.kill()

    def _advance_fleet(self) -> list[Observation]:
        vehicles = self.fleet.uavs
        for name, vehicle in vehicles.items():
            # A bridge does not start a silent vehicle. One that was started waits out its launch delay by itself.
            starts = vehicle.flying and self.now <= self._time_zero_of[name] < self.now + STEP
            if starts and not self._linked(name):
                self.fleet.order(name, vehicle.track[:0], [], self.now)
        flying = [name for name, vehicle in vehicles.items() if vehicle.flying]
        observations = super()._advance_fleet()
        self.record.flights += [(name, vehicles[name].track) for name in flying if not vehicles[name].flying]
        self._end_outages()
        return observations

    def _end_outages(self) -> None:
        if self.now >= self._terrain_back_at:
            self._terrain_back_at = math.inf
            (self._folder / "away.tif").rename(self._folder / "ground.tif")
        if self.now >= self._restart_at:
            self._restart_at = math.inf
            self.planner = self.start_planner()
            for message in self._rng.sample(self._latched, len(self._latched)):
                message.deliver(self.planner, replace(message.info, live=False))

    def _send(self, deliver: Delivery, stamp: float, *, latched: bool = False) -> None:
        sent = self.now + 1e-3 * len(self._latched)  # two lists of one step keep their order
        message = SentMessage(deliver, MessageInfo(stamp, sent))
        self._sent.append(message)
        if latched:
            self._latched.append(message)
        if self.planner.running:
            deliver(self.planner, message.info)

    def _publish_zones(self) -> None:
        zones = ReceivedList(self._zones)
        self._send(lambda planner, info: planner.inputs.take_zones(zones, info), self.now, latched=True)

    def _send_telemetry(self) -> None:
        """Each UAV has its own link and clock. Its home and the wind are measured, so they are noisy."""
        rng = self._rng
        bad = PlannerError(Code.INVALID_INPUT, "endurance must be a finite number")
        spare = [] if self._readable(SPARE) else [FleetEntry(SPARE, bad, self.now)]
        for uav, time in self.fleet.telemetry():
            if not self._linked(uav.id):
                continue
            home = Point(uav.home.x + rng.gauss(0, _HOME_NOISE), uav.home.y + rng.gauss(0, _HOME_NOISE))
            left = rng.uniform(*_ABSURD_ENDURANCE) if self.now < self._absurd_until[uav.id] else uav.endurance_left
            status = replace(uav, home=home, endurance_left=left)
            stamp = time + self._offsets[uav.id]
            entry = FleetEntry(uav.id, status if self._readable(uav.id) else bad, stamp, uav.airborne is not None)
            self._send(partial(_take_fleet, [entry, *spare]), stamp)
        wind = self._scenario.wind
        if wind and self.planner.running:
            measured = Wind(max(0.0, wind.speed + rng.gauss(0, _WIND_NOISE)), wind.from_deg, wind.margin)
            self.planner.inputs.take_wind(measured, MessageInfo(sent=self.now + 0.5))

    def _send_observations(self, observations: list[Observation]) -> None:
        heard = [each for each in observations if self._linked(each.uav)]
        super()._send_observations([replace(each, time=each.time + self._offsets[each.uav]) for each in heard])

    def _deliver_plans(self) -> None:
        """Paths are latched, so one arrives when its link is back."""
        if self.planner.running:
            self._record_planner()
        for name in [name for name in self._undelivered if self._linked(name)]:
            self._deliver_path(name, self._undelivered.pop(name))

    def _record_planner(self) -> None:
        record = self.record
        for name in self._names:
            if self._reachable(name):
                record.reachable.setdefault(name, []).append(self.now)
        for alarm in self.planner.monitor.alarms:
            if alarm.kind == AlarmKind.CONFLICT:
                record.reports.append(ReportedConflict(frozenset({alarm.uav, alarm.other}), self.now, self.now + STEP))
        for published in self.planner.published:
            self._record_plan(published)
        self.planner.published.clear()

    def _record_plan(self, published: PublishedPlan) -> None:
        record = self.record
        record.plans += 1
        zero = published.time_zero
        for conflict in published.plan.conflicts:
            pair = frozenset({conflict.uav, conflict.other})
            record.reports.append(ReportedConflict(pair, zero + conflict.time, zero + conflict.until))
        for name in self._names:
            if len(published.paths.get(name, ())):
                self._undelivered[name] = published
            elif name not in published.airborne:
                self._undelivered[name] = published
                if self.fleet.uavs[name].airborne(self.now):
                    record.cleared.append(name)

    def _deliver_path(self, name: str, published: PublishedPlan) -> None:
        """As with a bridge, a Path is not flown if it is late, or begins on the ground for a UAV in the air."""
        vehicle = self.fleet.uavs[name]
        zero = published.time_zero
        if self._time_zero_of.get(name) == zero:
            return
        no_path = vehicle.track[:0]
        path = published.paths.get(name, no_path)
        airborne = vehicle.airborne(self.now)
        if len(path):
            takes_off = not path[0, Z]
            if path[0, TIME] < self.now or airborne == takes_off:
                if airborne:
                    return
                path = no_path
        self._time_zero_of[name] = zero
        self.fleet.largest_jump = 0.0
        self.fleet.order(name, path, published.camera_triggers(name) if len(path) else [], zero)
        offset = abs(self._offsets[name])
        explained = offset * vehicle.uav.speed if offset <= _UNNOTICED else 0.0
        self.record.largest_jump = max(self.record.largest_jump, self.fleet.largest_jump - explained)


def _take_fleet(entries: list[FleetEntry], planner: InProcessPlanner, info: MessageInfo) -> None:
    planner.inputs.take_fleet(entries, None, info, partial=True)
