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
    OUTDATED = "outdated"  # the routes were made for another sky, or for other aircraft


@dataclass(frozen=True, slots=True)
class Alarm:
    kind: AlarmKind
    uav: str
    text: str

    def __str__(self) -> str:
        return f"{self.uav} {self.text}".lstrip()
