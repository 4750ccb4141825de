"""What the operator must know at once."""

from dataclasses import dataclass

from murarp_planner.model.compat import StrEnum


class AlarmKind(StrEnum):
    ENDURANCE = "endurance"  # its route needs more than it has left
    SILENT = "silent"
    LOST = "lost"  # it dropped out of the fleet while in the air
    OFF_ROUTE = "off_route"
    CONFLICT = "conflict"
    NOT_SAVED = "not_saved"
    OUTDATED = "outdated"  # the routes were made for another wind, other zones, terrain or aircraft
    CLOCK = "clock"  # a UAV's stamps are off the controller's clock, or that clock is missing or paused
    NOT_RESTORED = "not_restored"  # something that the routes depend on could not be had again after a restart
    SECOND_PLANNER = "second_planner"


@dataclass(frozen=True, slots=True)
class Alarm:
    kind: AlarmKind
    uav: str
    text: str
    other: str = ""  # the second UAV of a conflict

    @property
    def identity(self) -> tuple[AlarmKind, str, str]:
        """What stays the same while it rings. Its text may change."""
        return self.kind, self.uav, self.other

    def __str__(self) -> str:
        return f"{self.uav} {self.text}".lstrip()
