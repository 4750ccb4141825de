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

    plan_time: float  # s, on the bridge's clock
    missions: Mapping[Firmware, Mission] = field(default_factory=dict)
    problem: str = ""  # why a mission is missing, if the plan has a route for the vehicle


class AssignmentQueue:
    """Each plan counts on the one before being flown until it takes effect, so none is dropped sooner.

    `offer` and `newest` are for any thread, and the rest for the one that talks to the vehicle.
    """

    def __init__(self, link: Link, clock: Callable[[], float]) -> None:
        self.newest: Assignment | None = None
        self.flown: Mission | None = None  # the mission on board, where known
        self._link = link
        self._clock = clock
        self._waiting: deque[Assignment] = deque()  # oldest first
        self._sample = (clock(), time.monotonic())
        self._clock_rate = 1.0  # a simulator's clock may run faster than the link's

    def offer(self, order: Assignment) -> None:
        """A plan that is merely published again changes nothing."""
        if self.newest is None or order.plan_time != self.newest.plan_time:
            self.newest = order
            self._waiting.append(order)

    def take(self) -> Assignment | None:
        """The newest order that is in effect, or else the next one if it is time to send it."""
        self._measure_clock()
        waiting = self._waiting.copy()
        count = max((count for count, order in enumerate(waiting, 1) if self.in_effect(order)), default=0)
        if not count and waiting and self.is_due(waiting[0]):
            count = 1
        taken = [self._waiting.popleft() for _ in range(count)]
        return taken[-1] if taken else None

    @property
    def overtaken(self) -> bool:
        """Whether an order that is still waiting is in effect already."""
        return any(map(self.in_effect, self._waiting.copy()))

    def in_effect(self, order: Assignment) -> bool:
        """A vehicle that changes missions early makes straight for the start, past photos and across zones."""
        return self._is_near(order, 0.0)

    def is_due(self, order: Assignment, items: int | None = None) -> bool:
        """Whether it is time to send the order, or its last `items`."""
        return self._is_near(order, self.sending_time(order, items))

    def sending_time(self, order: Assignment, items: int | None = None) -> float:
        """How long before its handover an order, or its last `items`, should be begun, on the bridge's clock."""
        state = self._link.telemetry()
        mission = order.missions.get(state.identity.firmware) if state else None
        if mission is None:
            return 0.0
        once = (len(mission.items) if items is None else items) * self._link.item_time * self._clock_rate
        return _STAGING_TRIPS * once + _STAGING_SPARE if mission.firmware is Firmware.ARDUPILOT else once + _SPARE

    def _is_near(self, order: Assignment, spare: float) -> bool:
        """Whether the handover is at most `spare` seconds off, by the clock or by where the vehicle is."""
        state = self._link.telemetry()
        if state is None:
            return self.flown is None or self._clock() >= order.plan_time
        if not state.airborne:
            return True
        mission = order.missions.get(state.identity.firmware)
        if mission is None or mission.entry is None:
            return self._clock() >= order.plan_time
        ahead = lead_time(mission, state, self.flown) + spare
        return self._clock() >= order.plan_time - ahead or _time_to_start(mission, state) <= ahead

    def _measure_clock(self) -> None:
        clock = self._clock()
        real = time.monotonic()
        if (elapsed := real - self._sample[1]) >= _SHORTEST_SAMPLE:
            # A clock that is set, as a simulator's is at first, is no faster for it.
            self._clock_rate = min(2 * self._clock_rate, max(1.0, (clock - self._sample[0]) / elapsed))
            self._sample = (clock, real)


def _time_to_start(mission: Mission, state: VehicleState) -> float:
    """For a vehicle that is heading that way. One that is not may be passing by on an earlier leg."""
    if mission.entry is None or not mission.top_speed:
        return math.inf
    distance, direction = offset(state, mission.entry)
    return distance / mission.top_speed if math.cos(direction - state.heading) > 0 else math.inf
