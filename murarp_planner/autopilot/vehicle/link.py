"""What uploads and starts need from a way of talking to one vehicle, and how they can fail."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from murarp_planner.autopilot.mission.items import Item
from murarp_planner.autopilot.vehicle.state import FlightMode, VehicleState
from murarp_planner.model.errors import MurarpError

_ATTEMPTS = 3

_Result = TypeVar("_Result")


class RefusedError(MurarpError):
    """The vehicle is in no state for this, so nothing on it was changed."""


class LinkError(MurarpError):
    """The vehicle did not answer, or declined."""


class DeclinedError(LinkError):
    """The vehicle said no, and asking again at once would not help."""


class UnconfirmedError(LinkError):
    """Every item may have arrived, but the vehicle did not say so."""


class UnverifiedError(LinkError):
    """The vehicle may have done what it was asked, but has not shown it."""


def with_retries(attempt: Callable[[], _Result]) -> _Result:
    """Run an exchange again if the link fails it, which outlasts a fade of several seconds."""
    for _ in range(_ATTEMPTS - 1):
        try:
            return attempt()
        except DeclinedError:
            raise
        except LinkError:
            continue
    return attempt()


@dataclass(frozen=True, slots=True)
class LinkTiming:
    """How long a link waits, in seconds."""

    answer: float = 0.5  # before a question is repeated
    # A vehicle asks again for a missing item within a second. Repeating one sooner can hold off that timer for ever.
    item: float = 1.2
    tries: int = 10  # of one question
    fresh: float = 1.0  # the age up to which a position is good enough to steer by
    settling: float = 1.5  # for an accepted command to show in the vehicle's state
    hold: float = 3.0  # of one item of a transfer; PX4 gives up after 5 s
    busy: float = 6.0  # of quiet, after which PX4 has given up another sender's transfer
    silence: float = 5.0  # after which a vehicle's state is unknown
    fade: float = 10.0  # for a silent vehicle to be heard again, as after a radio fade


class Link(Protocol):
    """A way of talking to one vehicle.

    The methods from `await_position` on may block for a bounded time and raise LinkError.
    """

    timing: LinkTiming

    @property
    def item_time(self) -> float:
        """The seconds that one mission item usually takes to cross this link."""

    def telemetry(self) -> VehicleState | None:
        """The vehicle's present state, or None while it is silent or has no position."""

    def why_silent(self) -> str:
        """The likeliest reason why there is no telemetry."""

    def status_warnings(self, since: float) -> list[str]:
        """The warnings that the vehicle has sent as STATUSTEXT since that reading of `time.monotonic`."""

    def close(self) -> None: ...

    def await_position(self) -> VehicleState:
        """The vehicle's state, once its position is fresh."""

    def await_heartbeat(self) -> VehicleState:
        """The vehicle's state, once it has next told its mode and whether it is armed."""

    def await_round_trip(self) -> None:
        """Return once the vehicle has answered a new question. All sent before has then arrived, or is lost."""

    def push(self, items: Sequence[Item], current: int, before_item: Callable[[int], None] | None = None) -> None:
        """Replace the vehicle's mission, to be flown from index `current`.

        `before_item` is told how many items follow. It may hold one back for a moment, or raise to cancel the transfer.
        """

    def pull(self) -> list[Item]:
        """Read the mission from the vehicle."""

    def push_part(self, start: int, items: Sequence[Item]) -> None:
        """On ArduPilot, after `pull_changes`: write these items over its list, or at its end. They may not arrive."""

    def pull_changes(self, sample: int) -> list[Item]:
        """ArduPilot's list. What was read before is not read again, unless its length or item `sample` has changed."""

    def push_fence(self, items: Sequence[Item]) -> None: ...

    def pull_fence(self, *, cached: bool = False) -> list[Item]:
        """With `cached`, it is read only if it never was, or has been sent since."""

    def fence_length(self) -> int: ...

    def current_index(self) -> int | None:
        """The index of the item being flown, or None if the vehicle is heard but does not tell."""

    def set_current(self, index: int, slack: int = 0) -> int | None:
        """Ask once for the mission to go on at `index`, and return the index shown, or None if it was not.

        The index shown may be up to `slack` items further on, since a flying vehicle steps past commands that take
        no time.
        """

    def set_mode(self, mode: FlightMode) -> None: ...

    def set_armed(self, armed: bool) -> None: ...

    def start_mission(self) -> None:
        """Make an armed ArduCopter take off, which it otherwise leaves to a pilot's throttle."""

    def parameters(self, names: Collection[str], *, cached: bool = False) -> dict[str, float]:
        """Those of the autopilot's parameters that it gives. With `cached`, none is asked for a second time."""
