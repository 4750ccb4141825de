"""The record of passes over targets, and of what came of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from murarp_planner.model.checks import identifier, instance, number_field
from murarp_planner.model.compat import StrEnum
from murarp_planner.model.objective import missed_after_pass
from murarp_planner.model.place import Point
from murarp_planner.model.target import Target

_TELEMETRY_LAG = 60.0  # s by which a report of a pass may be ahead of the telemetry that shows it
_MOVED = 50.0  # m from where a target was seen, beyond which it is another place


class Verdict(StrEnum):
    NONE = "none"  # flown, and nobody has judged the image
    CONFIRMED = "confirmed"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Observation:
    """Word that a pass was flown, or of what came of it."""

    target: str
    verdict: Verdict
    uav: str = ""  # empty where it is not known, or for a team on the ground
    time: float | None = None  # of the pass; with target and UAV, it tells a repeat from news

    def __post_init__(self) -> None:
        identifier(self.target)
        instance("verdict", self.verdict, Verdict)
        number_field(self, "time", optional=True)


@dataclass(slots=True)
class Pass:
    """The names of the fields are keys of the state file."""

    uav: str
    time: float
    sensor_error: float
    verdict: Verdict = Verdict.NONE
    tracked: bool = False  # telemetry showed it
    reported: bool = False  # an observation told of it
    stamps: tuple[float, ...] = ()  # of those observations

    @property
    def failure_chance(self) -> float:
        """The chance that it yielded no image. A verdict settles that."""
        return {Verdict.NONE: self.sensor_error, Verdict.CONFIRMED: 0.0, Verdict.FAILED: 1.0}[self.verdict]

    def awaits(self, verdict: Verdict) -> bool:
        """Whether an observation with this verdict would tell something new of it."""
        return not self.reported if verdict == Verdict.NONE else self.verdict == Verdict.NONE

    def may_be_by(self, uav: str) -> bool:
        return not uav or not self.uav or uav == self.uav


@dataclass
class PassLog:
    """Telemetry and observations tell of the same passes, in either order. Each pass is entered once."""

    passes: dict[str, list[Pass]] = field(default_factory=dict)  # by target
    places: dict[str, Point] = field(default_factory=dict)  # that a target's passes, or late verdicts, are about
    moved_at: dict[str, float] = field(default_factory=dict)  # passes from before then were over another place

    def missed(self, target: str, before: float = 1.0) -> float:
        """The chance that the target is still unseen. `before` is that chance without the passes of this log."""
        all_failed = 1.0
        for entry in self.passes.get(target, ()):
            all_failed = missed_after_pass(all_failed, entry.failure_chance)
        return missed_after_pass(before, all_failed)

    def confirmed(self, target: str) -> bool:
        return any(entry.verdict == Verdict.CONFIRMED for entry in self.passes.get(target, ()))

    def track(self, target: str, uav: str, time: float, sensor_error: float) -> None:
        """Enter a pass that telemetry shows."""
        entries = self.passes.setdefault(target, [])
        recent = (entry for entry in entries if entry.time >= time - _TELEMETRY_LAG)
        only_reported = [entry for entry in recent if not entry.tracked and entry.may_be_by(uav)]
        entry = _nearest(only_reported, time) or _added(entries, Pass(uav, time, sensor_error))
        entry.uav = uav
        entry.sensor_error = sensor_error
        entry.tracked = True

    def observe(self, observation: Observation, now: float, sensor_error: float, offset: float = 0.0) -> bool:
        """Enter an observation, and return whether it is news. `sensor_error` counts if its pass is new as well.

        The clock that stamped it is `offset` seconds behind `now`.
        """
        verdict = observation.verdict
        stamp = observation.time
        time = now if stamp is None else stamp + offset
        if time < self.moved_at.get(observation.target, -math.inf):
            return False
        entries = self.passes.setdefault(observation.target, [])
        possible = [entry for entry in entries if entry.may_be_by(observation.uav)]
        entry = next((entry for entry in possible if stamp in entry.stamps), None)
        if entry:  # a repeat or a correction
            if verdict in (Verdict.NONE, entry.verdict):
                return False
        else:
            waiting = [each for each in possible if each.awaits(verdict)]
            entry = _nearest(waiting, time) or _added(entries, Pass(observation.uav, time, sensor_error))
            if stamp is not None:
                entry.stamps += (stamp,)
        entry.verdict = verdict
        entry.reported = True
        return True

    def relist(self, before: Mapping[str, Target], after: Mapping[str, Target], now: float) -> None:
        """Take a new list of targets. A pass belongs to its place, however often or slowly the name moves away."""
        for name, target in before.items():
            if name in self.passes or name not in after:
                self.places.setdefault(name, target.position)
        for name in self.places.keys() & after.keys():
            old = self.places[name]
            new = after[name].position
            if math.hypot(old.x - new.x, old.y - new.y) > _MOVED:
                self.passes.pop(name, None)
                self.moved_at[name] = now
            if name not in self.passes:
                del self.places[name]

    def shift(self, seconds: float) -> None:
        """Follow a jump of the clock. Stamps stay as they were, since they only tell a repeat from news."""
        for entries in self.passes.values():
            for entry in entries:
                entry.time += seconds
        self.moved_at = {name: time + seconds for name, time in self.moved_at.items()}


def _nearest(entries: list[Pass], time: float) -> Pass | None:
    return min(entries, key=lambda entry: abs(entry.time - time), default=None)


def _added(entries: list[Pass], entry: Pass) -> Pass:
    entries.append(entry)
    return entry
