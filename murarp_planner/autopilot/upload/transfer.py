"""The steps that every upload is made of, and the record of which mission they have left the vehicle flying."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from murarp_planner.autopilot.mission.items import Firmware, Mission
from murarp_planner.autopilot.preflight.vehicle import require_suited
from murarp_planner.autopilot.upload.entry_point import next_position_index
from murarp_planner.autopilot.upload.handover import Handover
from murarp_planner.autopilot.upload.read_back import difference_on_board
from murarp_planner.autopilot.vehicle.link import DeclinedError, Link, LinkError, UnconfirmedError
from murarp_planner.autopilot.vehicle.state import VehicleState


class ActiveMission(Enum):
    """Which mission the vehicle flies, as far as we know."""

    OLD = auto()
    EITHER = auto()  # the message that changes missions was sent, and may not have arrived
    NEW = auto()  # or what a broken transfer has left


class MismatchError(LinkError):
    """The vehicle's mission was read, and is another one."""


@dataclass
class Transfer:
    """One mission and one vehicle. It outlives a failed attempt, so that the next knows what the vehicle may hold."""

    link: Link
    mission: Mission
    handover: Handover
    active: ActiveMission = ActiveMission.OLD

    @property
    def in_doubt(self) -> bool:
        """Whether a failure now could leave the vehicle with anything but its old mission."""
        return self.active is not ActiveMission.OLD

    def state_at_handover(self, timeout: float) -> VehicleState:
        """The vehicle's state at the handover, or after `timeout` seconds. Raise RefusedError if it does not suit."""
        self.handover.wait(timeout)
        state = self.link.await_position()
        require_suited(self.mission, state, self.handover.ahead)
        return state

    def send(self, current: int, before_item: Callable[[int], None] | None = None) -> None:
        """Send the mission in place of the vehicle's. The arguments are those of `Link.push`."""
        try:
            self.link.push(self.mission.as_stored(), current, before_item)
        except DeclinedError:
            raise
        except LinkError as error:
            note = ""
            if self.mission.firmware is Firmware.ARDUPILOT:
                self.active = ActiveMission.NEW
                note = ", and ArduPilot overwrites its mission item by item"
            if not isinstance(error, UnconfirmedError):
                raise LinkError(f"{error}{note}") from error
            if self.active is ActiveMission.OLD:
                self.active = ActiveMission.EITHER
        else:
            self.active = ActiveMission.NEW

    def read_back(self) -> None:
        """Raise MismatchError unless the vehicle's list is this mission."""
        try:
            difference = difference_on_board(self.link, self.mission)
        except LinkError as error:
            raise LinkError(f"the mission was sent, but not read back: {error}") from error
        if difference is None:
            self.active = ActiveMission.NEW
            return
        if self.active is ActiveMission.EITHER:
            self.active = ActiveMission.OLD
            raise MismatchError("the last item did not arrive")
        raise MismatchError(difference)

    def set_current(self, start: int, entry: int) -> int | None:
        """Ask once for item `entry` of the mission, which begins at index `start`. Return the index shown, if any."""
        slack = next_position_index(self.mission, entry) - entry
        return self.link.set_current(start + entry, slack=slack)
