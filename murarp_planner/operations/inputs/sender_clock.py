"""The clock that stamps one UAV's telemetry, as it compares with the controller's."""

from collections import deque
from typing import NamedTuple

from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.inputs.ordering import MessageInfo, MessageOrder, NewestMessage

_WINDOW = 5.0  # s of wall time over which the least lag is taken
_LEAST_SPAN = 1.0  # s of wall time that stamps must keep pace for, before a lag is taken for an offset
_LEAST_COUNT = 3  # messages, for the same
_LONGEST_RUN = 200  # doubtful stamps that are remembered
_PACE_ERROR = 0.5  # share by which the stamps of a running clock may differ from the time between their arrivals


class _Arrival(NamedTuple):
    wall: float
    now: float
    stamp: float

    @property
    def lag(self) -> float:
        return self.now - self.stamp


class SenderClock:
    """A message's lag is its delay plus the offset between the clocks, so the least recent lag estimates the offset.

    One late message proves nothing, as it may be old. A stamp from the future can only be an offset.
    """

    def __init__(self, newest: NewestMessage | None = None, offset: float = 0.0) -> None:
        self.order = MessageOrder(newest)
        self.offset = offset  # s that the stamps are behind; negative for ahead, and 0 while it is within tolerance
        self._latest: _Arrival | None = None  # of the newest stamp, unless that was latched
        self._arrivals: deque[_Arrival] = deque()
        self._out_of_step: list[_Arrival] = []  # doubtful stamps that have come in a row

    def take(self, info: MessageInfo, clock: MissionClock) -> bool:
        """Return False, and change no estimate, for a message that is older than the newest."""
        arrival = _Arrival(clock.wall(), clock.now(), info.stamp)
        doubtful = self.order.is_older(info, clock) or self._leaps_ahead(arrival, clock)
        if doubtful and not self._was_set(info, arrival, clock):
            return False
        previous = self.order.newest.stamp
        self.order.take(info, arrival.now)
        if info.stamp and info.stamp != previous:
            if doubtful or info.stamp < previous:
                self._arrivals = deque(self._out_of_step[:-1])
                self.offset = 0.0
            self._out_of_step = []
            self._latest = arrival if info.live and arrival.now else None
            self._estimate(arrival, clock)
        return True

    def _leaps_ahead(self, arrival: _Arrival, clock: MissionClock) -> bool:
        """A stamp far ahead of a steady stream, and wrong too, may be an old one from before the clock was set back."""
        if not arrival.stamp or len(self._arrivals) < _LEAST_COUNT or abs(arrival.lag) <= clock.tolerance:
            return False
        if clock.fault:  # it is the controller's clock that stands still
            return False
        return arrival.lag < min(earlier.lag for earlier in self._arrivals) - clock.tolerance

    def lag(self, since: float) -> float:
        """Seconds from the newest stamp to its arrival, if that was at `since` or later; else 0."""
        return self._latest.lag if self._latest and self._latest.now >= since else 0.0

    def _was_set(self, info: MessageInfo, arrival: _Arrival, clock: MissionClock) -> bool:
        """Stamps that are out of step, but keep pace while no other comes, show a clock that was set."""
        if not (info.live and info.stamp) or self.order.is_repeat(info):
            return False
        if self._out_of_step:
            last = self._out_of_step[-1]
            if arrival.stamp <= last.stamp or abs(arrival.lag - last.lag) > clock.tolerance:
                self._out_of_step = []
        self._out_of_step = [*self._out_of_step[-_LONGEST_RUN:], arrival]
        return _keeps_pace(self._out_of_step[0], arrival, len(self._out_of_step))

    def _estimate(self, arrival: _Arrival, clock: MissionClock) -> None:
        if not arrival.now:
            return
        arrivals = self._arrivals
        arrivals.append(arrival)
        while len(arrivals) > _LEAST_COUNT and arrivals[0].wall < arrival.wall - _WINDOW:
            arrivals.popleft()
        offset = min(self.offset, arrival.lag)
        if abs(arrival.lag) > clock.tolerance and _keeps_pace(arrivals[0], arrival, len(arrivals)):
            offset = min(earlier.lag for earlier in arrivals)
        elif abs(arrival.lag) <= clock.tolerance:
            offset = 0.0
        self.offset = offset if abs(offset) > clock.tolerance else 0.0

    def forget(self) -> None:
        """For when the controller's own clock has been set back."""
        self.order.forget_stamps()
        self.offset = 0.0
        self._latest = None
        self._arrivals.clear()
        self._out_of_step = []


def _keeps_pace(first: _Arrival, last: _Arrival, count: int) -> bool:
    """Whether the stamps advanced as time did. A backlog that arrives at once does not."""
    elapsed = last.now - first.now
    long_enough = count >= _LEAST_COUNT and last.wall - first.wall >= _LEAST_SPAN
    return long_enough and abs(last.stamp - first.stamp - elapsed) <= _PACE_ERROR * elapsed
