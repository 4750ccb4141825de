"""One mission of a simulated fleet, with mishaps drawn from its seed."""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from benchmarks.soak.planner import InProcessPlanner, Published
from benchmarks.soak.site import Site, make_site, zone_at
from murarp_planner import NoFlyZone, Point, Wind
from murarp_planner.operations.alarms import AlarmKind
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.store import ReceivedList
from murarp_planner.operations.inputs.telemetry import FleetEntry
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.fleet import SimulatedFleet, Track

STEP = 2.0  # s between reports, and what a search takes
START = 1e6  # s on the planner's clock
_MISHAPS = 10  # in a mission, in its first `_UNQUIET` seconds
_UNQUIET = 330.0
_LANDING = 120.0  # s to turn round, descend and land
_CALM = 20.0  # s with no other mishap after a battery has faded
_UNNOTICED = 2.0  # s of clock offset that the planner takes for a link's delay
_LONGEST = 1500.0  # s
# The iterations end each search, so that a seed gives the same mission on any machine.
_SETTINGS = ControllerSettings(auto_replan=True, iterations=40, workers=1, replan_time_limit=2, replan_interval=90)

Message = Callable[[InProcessPlanner, MessageInfo], object]


@dataclass
class Record:
    """What happened, for the judge."""

    site: Site
    flights: list[tuple[str, Track]] = field(default_factory=list)  # as flown, from launch to landing
    crashed: list[str] = field(default_factory=list)
    faded: Counter[str] = field(default_factory=Counter)  # s that each battery lost
    cleared: list[str] = field(default_factory=list)  # UAVs that got an empty Path in the air
    zones: list[tuple[float, NoFlyZone]] = field(default_factory=list)  # with the time of their publication
    reachable: dict[str, list[float]] = field(default_factory=dict)  # times at which a new plan could get to a UAV
    reports: list[tuple[frozenset[str], float, float]] = field(default_factory=list)  # of conflicts: who, from, until
    mishaps: Counter[str] = field(default_factory=Counter)
    plans: int = 0
    errors: list[str] = field(default_factory=list)  # of the planner itself
    # m between a UAV and the start of a Path that it took, less what an offset too small to be noticed explains
    largest_jump: float = 0.0


class SoakMission:
    def __init__(self, seed: int, folder: Path) -> None:
        self._rng = random.Random(seed)
        self._folder = folder
        self.record = Record(make_site(self._rng, folder))
        self._scenario = self.record.site.scenario
        self._fleet = SimulatedFleet(self._scenario, seed=seed, time=START)
        self._names = list(self._fleet.uavs)
        self._zones = self._scenario.no_fly_zones
        self._sent: list[tuple[Message, MessageInfo]] = []
        self._latched: list[tuple[Message, MessageInfo]] = []
        self._offsets = dict.fromkeys(self._names, 0.0)  # s that each UAV's clock is ahead
        self._link_down_until = dict.fromkeys(self._names, 0.0)
        self._unreadable_until = dict.fromkeys([*self._names, "spare"], 0.0)
        self._absurd_until = dict.fromkeys(self._names, 0.0)  # its endurance is many times a full battery
        self._calm_until = 0.0
        self._undelivered: dict[str, Published] = {}
        self._flying: dict[str, float] = {}  # the time zero of each UAV's Path
        self._restart_at = self._terrain_back_at = math.inf
        self._planner: InProcessPlanner | None = self._start_planner()
        self._planner.publish_scenario(self._scenario, self._now)
        self.record.zones += [(-math.inf, zone) for zone in self._zones]
        self._publish_zones()

    @property
    def _now(self) -> float:
        return self._fleet.time

    def fly(self) -> Record:
        kinds = (
            self._restart,
            self._repeat_old_messages,
            self._bad_entry,
            self._battery_fade,
            self._clock_offset,
            self._link_drop,
            self._new_zone,
            self._new_zone,
            self._republish,
        )
        times = sorted(START + self._rng.uniform(0, _UNQUIET) for _ in range(_MISHAPS))
        idle_since = self._now
        while (times or self._now < idle_since + 20) and self._now < START + _LONGEST:
            while times and max(times[0], self._calm_until) <= self._now:
                times.pop(0)
                mishap = self._rng.choice(kinds)
                if mishap() is not False:
                    self.record.mishaps[mishap.__name__.strip("_").replace("_", " ")] += 1
            self._step()
            if self._fleet.busy:
                idle_since = self._now
        self._stop_planner()
        self.record.flights += [(name, vehicle.track) for name, vehicle in self._fleet.uavs.items() if vehicle.flying]
        self.record.crashed = [name for name, vehicle in self._fleet.uavs.items() if vehicle.crashed]
        return self.record

    def _step(self) -> None:
        fleet = self._fleet
        for name, vehicle in fleet.uavs.items():
            # A bridge does not start a silent vehicle. One that was started waits out its launch delay by itself.
            starts = vehicle.flying and self._now <= self._flying[name] < self._now + STEP
            if starts and not self._linked(name):
                fleet.order(name, vehicle.track[:0], [], self._now)
        flying = [name for name, vehicle in fleet.uavs.items() if vehicle.flying]
        observations = fleet.advance(self._now + STEP)
        self.record.flights += [(name, fleet.uavs[name].track) for name in flying if not fleet.uavs[name].flying]
        if self._now >= self._terrain_back_at:
            self._terrain_back_at = math.inf
            (self._folder / "away.tif").rename(self._folder / "ground.tif")
        if self._now >= self._restart_at:
            self._restart_at = math.inf
            self._planner = self._start_planner()
            for message, info in self._rng.sample(self._latched, len(self._latched)):
                message(self._planner, replace(info, live=False))
        self._send_telemetry()
        if planner := self._planner:
            for observation in observations:
                if self._linked(observation.uav):
                    planner.monitor.observe(
                        replace(observation, time=observation.time + self._offsets[observation.uav])
                    )
            planner.step()
            self._listen(planner)
        self._deliver()

    def _start_planner(self) -> InProcessPlanner:
        clock = MissionClock(lambda: self._now, wall=lambda: self._now)
        return InProcessPlanner(clock, _SETTINGS, self._folder / "state.json")

    def _stop_planner(self) -> None:
        if self._planner:
            self.record.errors += [line for line in self._planner.log if line.startswith("Traceback")]
            self._planner.kill()
        self._planner = None

    def _linked(self, name: str) -> bool:
        return self._now >= self._link_down_until[name]

    def _readable(self, name: str) -> bool:
        return self._now >= self._unreadable_until[name]

    def _reachable(self, name: str) -> bool:
        """Whether a running planner could make a plan for this UAV, and get it there."""
        return self._linked(name) and self._readable(name) and self._terrain_back_at == math.inf

    def _send(self, message: Message, stamp: float = 0.0, *, latched: bool = False) -> None:
        info = MessageInfo(stamp, self._now + 1e-3 * len(self._latched))
        self._sent.append((message, info))
        if latched:
            self._latched.append((message, info))
        if self._planner:
            message(self._planner, info)

    def _send_telemetry(self) -> None:
        """Each UAV has its own link and clock. Its home and the wind are measured, so they are noisy."""
        bad = PlannerError(Code.INVALID_INPUT, "endurance must be a finite number")
        spare = [FleetEntry("spare", bad, self._now)] if self._now < self._unreadable_until["spare"] else []
        for uav, time in self._fleet.telemetry():
            if not self._linked(uav.id):
                continue
            home = Point(uav.home.x + self._rng.gauss(0, 0.02), uav.home.y + self._rng.gauss(0, 0.02))
            left = self._rng.uniform(2e4, 3e4) if self._now < self._absurd_until[uav.id] else uav.endurance_left
            status = replace(uav, home=home, endurance_left=left)
            stamp = time + self._offsets[uav.id]
            entry = FleetEntry(uav.id, status if self._readable(uav.id) else bad, stamp, uav.airborne is not None)
            self._send(partial(_take_fleet, [entry, *spare]), stamp)
        if (wind := self._scenario.wind) and self._planner:
            measured = Wind(max(0.0, wind.speed + self._rng.gauss(0, 0.15)), wind.from_deg, wind.margin)
            self._planner.inputs.take_wind(measured, MessageInfo(sent=self._now + 0.5))

    def _publish_zones(self) -> None:
        zones = ReceivedList(self._zones)
        self._send(lambda planner, info: planner.inputs.take_zones(zones, info), self._now, latched=True)

    def _listen(self, planner: InProcessPlanner) -> None:
        record = self.record
        for name in self._names:
            if self._reachable(name):
                record.reachable.setdefault(name, []).append(self._now)
        for alarm in planner.monitor.alarms:
            if alarm.kind == AlarmKind.CONFLICT:
                record.reports.append((frozenset({alarm.uav, alarm.other}), self._now, self._now + STEP))
        for published in planner.published:
            record.plans += 1
            zero = published.time_zero
            record.reports += [
                (frozenset({c.uav, c.other}), zero + c.time, zero + c.until) for c in published.plan.conflicts
            ]
            for name in self._names:
                if len(published.paths.get(name, ())):
                    self._undelivered[name] = published
                elif name not in published.airborne:
                    self._undelivered[name] = published
                    if self._fleet.uavs[name].airborne(self._now):
                        record.cleared.append(name)
        planner.published.clear()

    def _deliver(self) -> None:
        """Paths are latched, so one arrives when its link is back. As with a bridge, one that is late is not flown."""
        for name in [name for name in self._undelivered if self._linked(name)]:
            published = self._undelivered.pop(name)
            vehicle = self._fleet.uavs[name]
            zero = published.time_zero
            path = published.paths.get(name, vehicle.track[:0])
            if self._flying.get(name) == zero:
                continue
            takes_off = len(path) and not path[0, 3]
            if len(path) and (path[0, 0] < self._now or vehicle.airborne(self._now) == takes_off):
                if vehicle.airborne(self._now):
                    continue
                path = path[:0]
            self._flying[name] = zero
            waypoints = published.plan.route(name).waypoints if len(path) else ()
            self._fleet.largest_jump = 0.0
            self._fleet.order(name, path, [(zero + w.eta, w.target) for w in waypoints if w.target], zero)
            offset = abs(self._offsets[name])
            explained = offset * vehicle.uav.speed if offset <= _UNNOTICED else 0.0
            self.record.largest_jump = max(self.record.largest_jump, self._fleet.largest_jump - explained)

    # The mishaps. One that cannot happen now returns False.

    def _restart(self) -> bool | None:
        if self._planner is None:
            return False
        self._stop_planner()
        self._restart_at = self._now + self._rng.uniform(2, 20)
        if self._terrain_back_at == math.inf and self._rng.random() < 0.2:
            (self._folder / "ground.tif").rename(self._folder / "away.tif")
            self._terrain_back_at = self._restart_at + self._rng.uniform(5, 30)
        return None

    def _repeat_old_messages(self) -> bool | None:
        if self._planner is None:
            return False
        for message, info in [*self._rng.choices(self._sent, k=5), self._rng.choice(self._latched)]:
            message(self._planner, replace(info, sent=self._now))
        return None

    def _bad_entry(self) -> None:
        name = self._rng.choice(self._names)
        until, name, longest = self._rng.choice(
            [
                (self._unreadable_until, "spare", 200),
                (self._unreadable_until, name, 40),
                (self._absurd_until, name, 200),
            ]
        )
        until[name] = self._now + self._rng.uniform(5, longest)

    def _battery_fade(self) -> bool | None:
        """A UAV loses more than its reserve at once, at a moment when it can still be told to turn back."""
        name = self._rng.choice(self._names)
        vehicle = self._fleet.uavs[name]
        loss = 1.5 * vehicle.uav.reserve * vehicle.uav.endurance
        _, x, y, _, _ = vehicle.at(self._now)
        way_home = math.hypot(x - vehicle.uav.home.x, y - vehicle.uav.home.y) / vehicle.uav.speed
        recent = self.record.reachable.get(name, [])[-3:]
        in_touch = self._planner and self._reachable(name) and recent and recent[0] >= self._now - 2 * STEP
        believed = self._now >= self._absurd_until[name]
        if not (
            in_touch and believed and vehicle.airborne(self._now) and vehicle.left - loss > 1.3 * way_home + _LANDING
        ):
            return False
        vehicle.left -= loss
        self.record.faded[name] += loss
        self._calm_until = self._now + _CALM
        return None

    def _clock_offset(self) -> None:
        offset = self._rng.choice([-120, -15, 0, 15, 120]) + self._rng.choice([0, self._rng.uniform(-1, 1)])
        for name in self._rng.choice([self._names, [self._rng.choice(self._names)]]):
            self._offsets[name] = offset

    def _link_drop(self) -> None:
        self._link_down_until[self._rng.choice(self._names)] = self._now + self._rng.uniform(3, 60)

    def _new_zone(self) -> bool | None:
        """On the way that one of the UAVs is about to fly."""
        for _ in range(10):
            vehicle = self._fleet.uavs[self._rng.choice(self._names)]
            _, x, y, _, _ = vehicle.at(self._now + self._rng.uniform(10, 120))
            if zone := zone_at(self._rng, f"new{len(self._zones)}", Point(x, y)):
                break
        else:
            return False
        self._zones += (zone,)
        self.record.zones.append((self._now, zone))
        self._publish_zones()
        return None

    def _republish(self) -> bool | None:
        """A file with the fleet at home and charged, and with no zones, wind, terrain or separation."""
        if self._planner is None or not self._planner.inputs.telemetry.aloft():
            return False
        bare = replace(self._scenario, no_fly_zones=(), wind=None, terrain=None, separation=None)
        self._planner.publish_scenario(bare, self._now + 0.1)
        return None


def _take_fleet(entries: list[FleetEntry], planner: InProcessPlanner, info: MessageInfo) -> None:
    planner.inputs.take_fleet(entries, None, info, partial=True)
