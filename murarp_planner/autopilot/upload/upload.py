"""Putting a mission on a vehicle, and knowing afterwards which mission it flies. Nothing here arms or changes mode."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

from murarp_planner.autopilot.mission.items import Firmware, Mission
from murarp_planner.autopilot.preflight.vehicle import findings, require_not_rejected, require_set_up, require_suited
from murarp_planner.autopilot.upload.ardupilot import adapted, free_place, retire_landings, starts_of
from murarp_planner.autopilot.upload.entry_point import entry_index, next_place, on_course, require_clear_join
from murarp_planner.autopilot.upload.read_back import LoadedMission, difference_on_board, set_current_on_ground
from murarp_planner.autopilot.vehicle.geofence import Geofence
from murarp_planner.autopilot.vehicle.link import (
    DeclinedError,
    Link,
    LinkError,
    RefusedError,
    UnconfirmedError,
    UnverifiedError,
    with_retries,
)
from murarp_planner.autopilot.vehicle.state import FlightMode, VehicleState


@dataclass(frozen=True)
class Handover:
    """When a flying vehicle is to change missions. By default, at once."""

    ahead: float = 0.0  # s by which it may be short of the mission's start when the upload begins
    # Waits at most this long for the moment, and says whether it has come. Raises RefusedError if it is long past.
    wait: Callable[[float], bool] = lambda _: True
    pace: Callable[[float, int], object] = lambda *_: None  # the same, until it is time to send so many items


_AT_ONCE = Handover()
_PACED_ITEMS = 8  # PX4 waits only seconds for each, so a transfer that is early is held up over its last few


class _Flies(Enum):
    OLD = auto()
    EITHER = auto()
    NEW = auto()  # or what a broken transfer has left


def upload(link: Link, mission: Mission, fence: Geofence | None = None) -> LoadedMission:
    return Upload(link, mission, fence).run()


class Upload:
    """One checked mission on its way to one vehicle, with its zones if `fence` is given."""

    def __init__(
        self, link: Link, mission: Mission, fence: Geofence | None = None, handover: Handover = _AT_ONCE
    ) -> None:
        self._link = link
        self._mission = mission
        self._fence = fence
        self._handover = handover
        self._flies = _Flies.OLD

    @property
    def in_doubt(self) -> bool:
        return self._flies is not _Flies.OLD

    def run(self) -> LoadedMission:
        """Send it, read it back, and see the vehicle at the right item.

        After RefusedError or a plain LinkError the vehicle keeps its old mission. After UnverifiedError nobody knows.
        It may be run again after any of them.
        """
        try:
            return with_retries(self._attempt)
        except (LinkError, RefusedError) as error:
            if self.in_doubt:
                raise UnverifiedError(str(error)) from error
            raise

    def _attempt(self) -> LoadedMission:
        state = self._link.await_position()
        if not (self.in_doubt and state.airborne):  # else it may be far along this very mission
            require_suited(self._mission, state, self._handover.ahead)
        return self._in_the_air(state) if state.airborne else self._on_the_ground()

    def _on_the_ground(self) -> LoadedMission:
        link = self._link
        warnings = require_set_up(link, self._mission, self._fence)
        mission = self._mission = adapted(link, self._mission)
        if self._fence:
            self._fence.replace_zones(mission.fence)
        require_suited(mission, link.await_position())  # it may have been armed meanwhile
        self._replace(mission.first_index)
        self._read_back()
        return LoadedMission(mission, set_current_on_ground(link, mission.first_index), tuple(warnings))

    def _in_the_air(self, state: VehicleState) -> LoadedMission:
        began = time.monotonic()
        mission = self._mission = adapted(self._link, self._mission)
        if not self.in_doubt:
            self._handover.wait(0.0)
            require_not_rejected(self._link, mission, self._fence)
            if self._fence:
                self._fence.make_way(mission, state)
        start = self._stage() if mission.firmware is Firmware.ARDUPILOT else self._swap()
        index = self._enter(start)
        return LoadedMission(mission, index, tuple(self._follow_up(start, began)))

    def _swap(self) -> int:
        """PX4 flies its old mission until the last item of the new one arrives. Return where the new one begins."""
        link = self._link
        mission = self._mission
        if self.in_doubt:
            with suppress(_DifferentError):
                self._read_back()
                return 0  # sending it again would turn the vehicle back to photos that it has taken since
        entry = self._send_for_handover()
        state = link.telemetry()
        passed = entry_index(mission, state) if state and state.age <= link.timing.fresh else entry
        if self._flies is _Flies.NEW and passed > entry:  # the read-back would leave it time to turn round
            self._jump(0, passed)
        self._read_back()
        return 0

    def _send_for_handover(self) -> int:
        """Send it so that its last item arrives at the handover, and return the index that is marked as current."""
        while True:
            # Before the handover, a vehicle that is heading away from the start has not passed it.
            entry = entry_index(self._mission, self._ready(0.0)) if self._handover.wait(0.0) else 0
            with suppress(_TooSoonError):
                self._replace(entry, partial(self._hold_item, entry))
                return entry

    def _hold_item(self, entry: int, following: int) -> None:
        if following:
            self._handover.pace(self._link.timing.hold if following < _PACED_ITEMS else 0.0, following)
            return
        if not self._handover.wait(self._link.timing.hold):
            raise _TooSoonError("PX4 does not wait this long for an item")
        state = self._ready(0.0)
        if entry > entry_index(self._mission, state):
            raise _TooSoonError("the vehicle has yet to reach the item that was marked")
        require_clear_join(self._mission, state)

    def _stage(self) -> int:
        """Put the mission beside the one that ArduPilot flies, unless it is there. Return where it begins."""
        link = self._link
        mission = self._mission
        link.await_round_trip()  # a jump, even an earlier plan's, may still be queued in the link
        current = link.current_index()
        if current is None:
            raise LinkError("the vehicle does not tell which item it is flying to")
        stored = link.pull_changes(current)
        starts = starts_of(mission, stored)
        if flown := [start for start in starts if start <= current < start + len(mission.items)]:
            self._flies = _Flies.NEW
            return flown[0]
        self._flies = _Flies.OLD
        if starts:
            return starts[0]
        self._ready(0.0)
        if not stored:
            stored = [mission.home_item]
            link.push_part(0, stored)
        start = free_place(stored, min(current, len(stored)), mission)
        link.push_part(start, mission.items)
        if start not in starts_of(mission, link.pull_changes(current)):
            raise LinkError("the mission did not come back as it was sent, and the vehicle's list may be full")
        return start

    def _enter(self, start: int) -> int:
        """Bring the vehicle to the right item of the mission that begins at `start`, and return its index."""
        link = self._link
        mission = self._mission
        for _ in range(link.timing.tries):
            if self.in_doubt:
                if self._flies is _Flies.EITHER:
                    link.await_round_trip()  # the jump may be late rather than lost
                index = link.current_index()
                if index is not None and on_course(mission, index - start, link.await_position()):
                    return index
                if self._flies is _Flies.EITHER and index is not None and not 0 <= index - start < len(mission.items):
                    self._flies = _Flies.OLD  # the jump was lost
            state = self._ready(0.0 if self.in_doubt else math.inf)
            if not self.in_doubt:
                require_clear_join(mission, state)
                self._flies = _Flies.EITHER
            if (index := self._jump(start, entry_index(mission, state))) is not None:
                return index
        raise LinkError("the vehicle holds the mission, but does not go to the right item of it")

    def _jump(self, start: int, entry: int) -> int | None:
        return self._link.jump(start + entry, slack=next_place(self._mission, entry) - entry)

    def _ready(self, patience: float) -> VehicleState:
        """The vehicle's state at the handover, or after `patience` seconds."""
        self._handover.wait(patience)
        state = self._link.await_position()
        require_suited(self._mission, state, self._handover.ahead)
        return state

    def _replace(self, current: int, before_item: Callable[[int], None] | None = None) -> None:
        """Send the mission in place of the vehicle's."""
        try:
            self._link.push(self._mission.as_stored(), current, before_item)
        except DeclinedError:
            raise
        except LinkError as error:
            overwritten = self._mission.firmware is Firmware.ARDUPILOT
            if overwritten:
                self._flies = _Flies.NEW
            if not isinstance(error, UnconfirmedError):
                raise LinkError(
                    f"{error}{', and ArduPilot overwrites its mission item by item' * overwritten}"
                ) from error
            if self._flies is _Flies.OLD:
                self._flies = _Flies.EITHER
        else:
            self._flies = _Flies.NEW

    def _read_back(self) -> None:
        try:
            difference = difference_on_board(self._link, self._mission)
        except LinkError as error:
            raise LinkError(f"the mission was sent, but not read back: {error}") from error
        if difference is None:
            self._flies = _Flies.NEW
            return
        if self._flies is _Flies.EITHER:
            self._flies = _Flies.OLD
            raise _DifferentError("the last item did not arrive")
        raise _DifferentError(difference)

    def _follow_up(self, start: int, since: float) -> Iterator[str]:
        """What must not delay a change of missions in the air, nor undo it by failing."""
        link = self._link
        mission = self._mission
        state = link.telemetry()
        if state and state.mode is not FlightMode.MISSION and not state.identity.firmware_assumed:
            yield "the vehicle is not in mission mode, and flies this only once it is put back"
        try:
            if self._fence:
                self._fence.replace_zones(mission.fence)
        except LinkError as error:
            yield f"the vehicle may lack some of the zones: {error}"
        try:
            if mission.firmware is Firmware.ARDUPILOT and mission.fixed_wing:
                with_retries(partial(retire_landings, link, mission, start))
        except LinkError as error:
            yield f"a return-to-launch may land by an older plan's approach: {error}"
        try:
            yield from (finding.text for finding in findings(link, mission, self._fence, cached=True))
        except LinkError as error:
            yield f"its parameters were not checked: {error}"
        yield from (f"the vehicle says: {text}" for text in link.status_warnings(since))


class _DifferentError(LinkError):
    """The vehicle's mission was read, and is another one."""


class _TooSoonError(RefusedError):
    """A transfer was given up before its last item, and is to be begun again."""
