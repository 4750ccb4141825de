"""The plans that are waiting for one vehicle, and when each is to be sent and to take effect."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from murarp_planner.autopilot.mission.geodesy import offset
from murarp_planner.autopilot.mission.items import Firmware, Mission
from murarp_planner.autopilot.upload.entry_point import lead_time
from murarp_planner.autopilot.vehicle.link import Link
from murarp_planner.autopilot.vehicle.state import VehicleState

_SPARE = 1.5  # s, for a lost packet. PX4 waits this long for its last item if none is lost
_STAGING_SPARE = 10.0  # s; ArduPilot can hold a mission in readiness for any length of time
_STAGING_TRIPS = 3  # for each item: at most two to write it, and one to read it back
_SHORTEST_SAMPLE = 1.0  # s over which the clock's rate is measured


@dataclass(frozen=True, eq=False)
class Assignment:
    """What one plan asks of one vehicle."""

    plan_time: float  # s on the bridge's clock at which the plan takes effect
    missions: Mapping[Firmware, Mission] = field(default_factory=dict)
    problem: str = ""  # why a mission is missing, if the plan has a route for the vehicle


class AssignmentQueue:
    """One vehicle's assignments that have yet to be sent.

    Each plan counts on the one before being flown until it takes effect, so none is dropped sooner.
    `offer` and `newest` are for any thread, and the rest for the one that talks to the vehicle.
    """

    def __init__(self, link: Link, clock: Callable[[], float]) -> None:
        self.newest: Assignment | None = None
        self.on_board: Mission | None = None  # where known
        self._link = link
        self._clock = clock
        self._waiting: deque[Assignment] = deque()  # oldest first
        self._sampled_clock = clock()
        self._sampled_real = time.monotonic()
        self._clock_rate = 1.0  # a simulator's clock may run faster than the link's

    def offer(self, assignment: Assignment) -> None:
        """A plan that is merely published again changes nothing."""
        if self.newest is None or assignment.plan_time != self.newest.plan_time:
            self.newest = assignment
            self._waiting.append(assignment)

    def take(self) -> Assignment | None:
        """The newest assignment that is in effect, or else the next one if it is time to send it."""
        self._measure_clock_rate()
        waiting = self._waiting.copy()
        in_effect = [position for position, assignment in enumerate(waiting) if self.in_effect(assignment)]
        if in_effect:
            for _ in range(in_effect[-1]):  # those before it are no longer needed
                self._waiting.popleft()
            return self._waiting.popleft()
        if waiting and self.is_due(waiting[0]):
            return self._waiting.popleft()
        return None

    @property
    def superseded(self) -> bool:
        """Whether an assignment that is still waiting is in effect already."""
        return any(map(self.in_effect, self._waiting.copy()))

    def in_effect(self, assignment: Assignment) -> bool:
        """Whether the handover has come. A vehicle that changes early would cut past photos and across zones."""
        return self._handover_within(assignment, 0.0)

    def is_due(self, assignment: Assignment, items: int | None = None) -> bool:
        """Whether it is time to send the assignment, or its last `items`."""
        return self._handover_within(assignment, self.sending_time(assignment, items))

    def sending_time(self, assignment: Assignment, items: int | None = None) -> float:
        """How many seconds before the handover to begin sending it, or its last `items`, on the bridge's clock."""
        state = self._link.telemetry()
        mission = assignment.missions.get(state.identity.firmware) if state else None
        if mission is None:
            return 0.0
        count = len(mission.items) if items is None else items
        one_trip = count * self._link.item_time * self._clock_rate
        if mission.firmware is Firmware.ARDUPILOT:
            return _STAGING_TRIPS * one_trip + _STAGING_SPARE
        return one_trip + _SPARE

    def _handover_within(self, assignment: Assignment, spare: float) -> bool:
        """Whether the handover is at most `spare` seconds off, by the clock or by where the vehicle is."""
        state = self._link.telemetry()
        if state is None:
            return self.on_board is None or self._clock() >= assignment.plan_time
        if not state.airborne:
            return True
        mission = assignment.missions.get(state.identity.firmware)
        if mission is None or mission.entry is None:
            return self._clock() >= assignment.plan_time
        ahead = lead_time(mission, state, self.on_board) + spare
        return self._clock() >= assignment.plan_time - ahead or _time_to_start(mission, state) <= ahead

    def _measure_clock_rate(self) -> None:
        clock = self._clock()
        real = time.monotonic()
        elapsed = real - self._sampled_real
        if elapsed >= _SHORTEST_SAMPLE:
            measured = max(1.0, (clock - self._sampled_clock) / elapsed)
            # A clock that is set, as a simulator's is at first, only seems fast. So the rate may at most double.
            self._clock_rate = min(2 * self._clock_rate, measured)
            self._sampled_clock = clock
            self._sampled_real = real


def _time_to_start(mission: Mission, state: VehicleState) -> float:
    """Seconds to the first waypoint. Infinite unless it is heading there: it may be passing by on an earlier leg."""
    if mission.entry is None or not mission.top_speed:
        return math.inf
    distance, direction = offset(state, mission.entry)
    return distance / mission.top_speed if math.cos(direction - state.heading) > 0 else math.inf
