"""One mission of a simulated fleet, with mishaps drawn from its seed."""

import math
from dataclasses import replace
from pathlib import Path

from benchmarks.soak.links import SPARE, UnreliableMission
from benchmarks.soak.record import STEP, Record
from benchmarks.soak.site import zone_at
from murarp_planner import Point
from murarp_planner.operations.simulation.driver import START

_MISHAPS = 10  # in a mission
_MISHAP_SPAN = 330.0  # s from the start, within which they happen
_TIME_TO_LAND = 120.0  # s to turn round, descend and land
_CALM = 20.0  # s with no other mishap after a battery has faded
_IDLE = 20.0  # s with nobody flying, after which the mission is over
_LONGEST = 1500.0  # s


class SoakMission(UnreliableMission):
    """Each mishap is a method, which returns whether it could happen now."""

    def __init__(self, seed: int, folder: Path, max_height: float | None = None) -> None:
        super().__init__(seed, folder, max_height)
        self._calm_until = 0.0

    def run(self) -> Record:
        kinds = (
            ("restart", self._restart),
            ("repeat old messages", self._repeat_old_messages),
            ("bad entry", self._bad_entry),
            ("battery fade", self._battery_fade),
            ("clock offset", self._clock_offset),
            ("link drop", self._link_drop),
            ("new zone", self._new_zone),
            ("new zone", self._new_zone),  # twice as likely as the others
            ("republish", self._republish),
        )
        times = sorted(START + self._rng.uniform(0, _MISHAP_SPAN) for _ in range(_MISHAPS))
        idle_since = self.now
        while (times or self.now < idle_since + _IDLE) and self.elapsed < _LONGEST:
            while times and max(times[0], self._calm_until) <= self.now:
                times.pop(0)
                name, mishap = self._rng.choice(kinds)
                if mishap():
                    self.record.mishaps[name] += 1
            self.step()
            if self.fleet.busy:
                idle_since = self.now
        self._stop_planner()
        self.record.flights += [(name, vehicle.track) for name, vehicle in self.fleet.uavs.items() if vehicle.flying]
        self.record.crashed = [name for name, vehicle in self.fleet.uavs.items() if vehicle.crashed]
        return self.record

    def _restart(self) -> bool:
        """The planner is killed. One time in five, its elevation model is missing when it starts again."""
        if not self.planner.running:
            return False
        self._stop_planner()
        self._restart_at = self.now + self._rng.uniform(2, 20)
        if self._terrain_back_at == math.inf and self._rng.random() < 0.2:
            (self._folder / "ground.tif").rename(self._folder / "away.tif")
            self._terrain_back_at = self._restart_at + self._rng.uniform(5, 30)
        return True

    def _repeat_old_messages(self) -> bool:
        if not self.planner.running:
            return False
        for message in [*self._rng.choices(self._sent, k=5), self._rng.choice(self._latched)]:
            message.deliver(self.planner, replace(message.info, sent=self.now))
        return True

    def _bad_entry(self) -> bool:
        """For a while the telemetry has an unreadable extra entry, an unreadable UAV, or an absurd endurance."""
        uav = self._rng.choice(self._names)
        until, name, longest = self._rng.choice(
            [
                (self._unreadable_until, SPARE, 200),
                (self._unreadable_until, uav, 40),
                (self._absurd_until, uav, 200),
            ]
        )
        until[name] = self.now + self._rng.uniform(5, longest)
        return True

    def _battery_fade(self) -> bool:
        """A UAV loses more than its reserve at once, at a moment when it can still be told to turn back."""
        name = self._rng.choice(self._names)
        vehicle = self.fleet.uavs[name]
        uav = vehicle.uav
        loss = 1.5 * uav.reserve * uav.endurance
        _, x, y, _, _ = vehicle.at(self.now)
        way_home = math.hypot(x - uav.home.x, y - uav.home.y) / uav.speed
        can_get_home = vehicle.left - loss > 1.3 * way_home + _TIME_TO_LAND
        recent = self.record.reachable.get(name, [])[-3:]
        in_touch = self.planner.running and self._reachable(name) and recent and recent[0] >= self.now - 2 * STEP
        believed = self.now >= self._absurd_until[name]
        if not (in_touch and believed and vehicle.airborne(self.now) and can_get_home):
            return False
        vehicle.left -= loss
        self.record.faded[name] += loss
        self._calm_until = self.now + _CALM
        return True

    def _clock_offset(self) -> bool:
        """The clock of one UAV, or of all, is set."""
        rng = self._rng
        jump = rng.choice([-120, -15, 0, 15, 120])
        jitter = rng.choice([0, rng.uniform(-1, 1)])
        one_uav = [rng.choice(self._names)]
        for name in rng.choice([self._names, one_uav]):
            self._offsets[name] = jump + jitter
        return True

    def _link_drop(self) -> bool:
        seconds = self._rng.uniform(3, 60)
        self._link_down_until[self._rng.choice(self._names)] = self.now + seconds
        return True

    def _new_zone(self) -> bool:
        """On the way that one of the UAVs is about to fly."""
        for _ in range(10):
            vehicle = self.fleet.uavs[self._rng.choice(self._names)]
            _, x, y, _, _ = vehicle.at(self.now + self._rng.uniform(10, 120))
            if zone := zone_at(self._rng, f"new{len(self._zones)}", Point(x, y)):
                self._zones += (zone,)
                self.record.zones.append((self.now, zone))
                self._publish_zones()
                return True
        return False

    def _republish(self) -> bool:
        """A file with the fleet at home and charged, and with no zones, wind, terrain, separation or height limit."""
        if not (self.planner.running and self.planner.inputs.telemetry.aloft()):
            return False
        bare = replace(self._scenario, no_fly_zones=(), wind=None, terrain=None, separation=None, max_height=None)
        self.planner.publish_scenario(bare, self.now + 0.1)
        return True
