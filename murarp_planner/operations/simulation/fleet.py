"""A fleet that flies what it is given, at exactly the times given, with seeded sensor failures and scripted losses."""

import math
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.errors import InputError
from murarp_planner.model.objective import PASS_ACCURACY
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Airborne, Uav
from murarp_planner.operations.tracking.pass_log import Observation, Verdict

Track = NDArray[np.float64]  # a row for each pose, with these columns:
TIME, X, Y, Z, HEADING = range(5)
_PLACE = slice(X, Y + 1)

_ON_TRACK = 1.0  # m; two samplings of one curve differ by less
_FLIGHT_ON_EMPTY = 1.0  # s that a UAV flies on an empty battery


class CameraTrigger(NamedTuple):
    time: float
    target: str


@dataclass
class SimulatedUav:
    uav: Uav
    left: float  # s of endurance
    track: Track  # since its last launch
    lost_at: float = math.inf
    triggers: list[CameraTrigger] = field(default_factory=list)  # that are still to come
    flying: bool = False  # `track` is a flight, begun or not, and not just where it stands
    crashed: bool = False

    def airborne(self, time: float) -> bool:
        return self.flying and self.track[0, TIME] <= time < self.track[-1, TIME]

    def at(self, time: float) -> NDArray[np.float64]:
        """Its pose, as a row of a track."""
        times = self.track[:, TIME]
        pose = np.array([time, *(np.interp(time, times, column) for column in self.track[:, X:].T)])
        if not self.uav.turn_radius:  # it turns on the spot
            last_row = max(0, int(np.searchsorted(times, time, side="right")) - 1)
            pose[HEADING] = self.track[last_row, HEADING]
        return pose


class SimulatedFleet:
    """`losses` gives the seconds after the first launch at which a UAV falls silent for good."""

    def __init__(
        self, scenario: Scenario, *, seed: int = 0, losses: Mapping[str, float] | None = None, time: float = 0.0
    ) -> None:
        self.time = time
        self._seed = seed
        self._losses = dict(losses or {})
        self.targets = {target.id: target for target in scenario.targets}
        self.uavs = {uav.id: _standing(uav, time) for uav in scenario.fleet}
        for name in self._losses:
            if name not in self.uavs:
                raise InputError(f"there is no UAV {name!r} to lose; the fleet has {', '.join(self.uavs)}")
        self.seen: set[str] = set()
        self.largest_jump = 0.0  # m between a flying UAV and the start of a route that it was given
        self._passes: Counter[str] = Counter()

    @property
    def collected(self) -> float:
        """The weight of the targets of which a camera took a good image."""
        return sum((target.weight for name, target in self.targets.items() if name in self.seen), start=0.0)

    @property
    def busy(self) -> bool:
        return any(vehicle.flying and self.time < vehicle.lost_at for vehicle in self.uavs.values())

    def order(self, name: str, track: Track, triggers: Sequence[CameraTrigger], time_zero: float) -> None:
        """Give a UAV a new track. In the air it changes over at `time_zero`, and flies straight across any gap.

        An empty track calls off a launch. An autopilot in the air keeps the mission that it has.
        """
        vehicle = self.uavs[name]
        airborne = vehicle.airborne(self.time)
        if not len(track):
            if not airborne:
                vehicle.flying = False
                vehicle.triggers = []
                vehicle.track = vehicle.at(self.time)[np.newaxis]
            return
        ordered = SimulatedUav(vehicle.uav, 0.0, np.column_stack([track[:, :HEADING], np.unwrap(track[:, HEADING])]))
        start = max(self.time, time_zero) if airborne else float(track[0, TIME])
        here = vehicle.at(start if airborne else self.time)
        there = ordered.at(start)
        gap = math.hypot(*(there[_PLACE] - here[_PLACE]))
        delay = gap / vehicle.uav.speed if gap > _ON_TRACK else 0.0
        if airborne:
            self.largest_jump = max(self.largest_jump, gap)
            before = np.vstack([vehicle.track[vehicle.track[:, TIME] < start], here])
            kept = [trigger for trigger in vehicle.triggers if trigger.time <= start]
        else:
            late = max(0.0, self.time - time_zero)
            before = np.array([[start + late, here[X], here[Y], there[Z], there[HEADING]]])
            kept = []
            delay += late
        after = np.vstack([there, ordered.track[ordered.track[:, TIME] > start]])
        after[:, TIME] += delay
        vehicle.track = np.vstack([before, after])
        vehicle.track[:, HEADING] = np.unwrap(vehicle.track[:, HEADING])
        vehicle.flying = True
        vehicle.triggers = kept + [CameraTrigger(time + delay, target) for time, target in triggers if time >= start]
        self._schedule_losses(launch=vehicle.track[0, TIME])

    def _schedule_losses(self, launch: float) -> None:
        """Only the first call has any effect."""
        for name, seconds in self._losses.items():
            self.uavs[name].lost_at = launch + seconds
        self._losses = {}

    def advance(self, time: float) -> list[Observation]:
        """Fly on until `time`, and return what the cameras made of their passes."""
        photos = []
        for vehicle in self.uavs.values():
            if not vehicle.flying or self.time >= vehicle.lost_at:
                continue
            start = max(self.time, vehicle.track[0, TIME])
            end = min(time, vehicle.track[-1, TIME], vehicle.lost_at)
            if end - start > vehicle.left + _FLIGHT_ON_EMPTY:
                end = start + vehicle.left + _FLIGHT_ON_EMPTY
                vehicle.lost_at = end
                vehicle.crashed = True
            vehicle.left -= max(0.0, end - start)
            photos += [(when, target, vehicle.uav.id) for when, target in vehicle.triggers if when <= end]
            vehicle.triggers = [trigger for trigger in vehicle.triggers if trigger.time > end]
            vehicle.flying = end < vehicle.track[-1, TIME]
        self.time = time
        return [self._photograph(*photo) for photo in sorted(photos)]

    def _photograph(self, time: float, target: str, uav: str) -> Observation:
        # Luck belongs to a target's nth pass, so that two ways of flying one seed meet the same luck.
        luck = random.Random(f"{self._seed} {self._passes[target]} {target}").random()
        self._passes[target] += 1
        vehicle = self.uavs[uav]
        goal = self.targets.get(target)
        _, x, y, _, _ = vehicle.at(time)
        in_view = goal is not None and math.hypot(goal.position.x - x, goal.position.y - y) <= PASS_ACCURACY
        if in_view and luck >= vehicle.uav.sensor_error:
            self.seen.add(target)
            return Observation(target, Verdict.CONFIRMED, uav, time)
        return Observation(target, Verdict.FAILED, uav, time)

    def telemetry(self) -> list[tuple[Uav, float]]:
        """Each UAV's last report, with its time. That of a lost one stays as it was."""
        reports = []
        for vehicle in self.uavs.values():
            time = float(min(self.time, vehicle.lost_at))
            _, x, y, z, heading = vehicle.at(time)
            state = Airborne(Point(x, y), math.remainder(heading, math.tau), z) if vehicle.airborne(time) else None
            reports.append((replace(vehicle.uav, airborne=state, endurance_left=max(0.0, vehicle.left)), time))
        return reports


def _standing(uav: Uav, time: float) -> SimulatedUav:
    if uav.airborne:
        raise InputError(f"{uav.id} is in the air, but a simulated fleet starts on the ground")
    return SimulatedUav(uav, uav.battery_left, np.array([[time, uav.home.x, uav.home.y, 0.0, 0.0]]))
