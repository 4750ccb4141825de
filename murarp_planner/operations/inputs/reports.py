"""One UAV's status: as an entry of a message, and as the report that is held of it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from murarp_planner.model.uav import Uav
from murarp_planner.operations.errors import Code, PlannerError


@dataclass(frozen=True, slots=True)
class FleetEntry:
    """One UAV of a fleet message."""

    id: str
    content: Uav | PlannerError  # the error says why it could not be read
    stamp: float = 0.0  # its own, or else the message's
    airborne: bool = False  # what an entry that could not be read says of that
    without_endurance: Uav | None = None  # the rest of an entry whose only fault is its endurance, with a dummy one

    @property
    def says_airborne(self) -> bool:
        return self.content.airborne is not None if isinstance(self.content, Uav) else self.airborne


@dataclass(frozen=True, slots=True)
class UavReport:
    """The names of the fields are keys of the state file."""

    uav: Uav
    heard: float | None = None  # when it was true, on the controller's clock; None holds until the next report
    listed: bool = True  # False: it has dropped out of the fleet
    moving: bool = False  # it has no stamp, but unlike a file's it came as an update or has changed in the air
    assumed: bool = False  # `heard` stands for a launch that only a bad entry told of, by a source that gives no stamps
    claimed: bool = False  # its endurance is a scenario's, although telemetry has told of that battery

    @property
    def shows_flight(self) -> bool:
        """Whether telemetry, and not just a file, last showed it in the air."""
        return self.heard is not None and self.uav.airborne is not None


def is_event(held: UavReport, new: UavReport) -> bool:
    """Whether the new report says more than the next position, so that it must be acted on at once."""
    took_off_or_landed = (held.uav.airborne is None) != (new.uav.airborne is None)
    return took_off_or_landed or not held.listed or held.heard is None or new.heard is None


def without_repeats(entries: Sequence[FleetEntry]) -> list[FleetEntry]:
    """Nobody can tell which of two entries with one id is right, so both are refused."""
    counts = Counter(entry.id for entry in entries)
    unique = {entry.id: entry for entry in entries}
    for name, count in counts.items():
        if count > 1:
            error = PlannerError(Code.INVALID_INPUT, f"uavs: the id {name!r} is used {count} times")
            airborne = any(entry.says_airborne for entry in entries if entry.id == name)
            unique[name] = FleetEntry(name, error, unique[name].stamp, airborne)
    return list(unique.values())


def reported_endurance(uav: Uav) -> float:
    return uav.endurance if uav.endurance_left is None else uav.endurance_left
