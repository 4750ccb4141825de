"""The clock that stamps one UAV's telemetry, as it compares with the controller's."""

from collections import deque
from typing import NamedTuple

from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.ordering import Envelope, MessageOrder, Newest

_WINDOW = 5.0  # s of wall time over which the least lag is taken
_LEAST_SPAN = 1.0  # s of wall time that stamps must keep pace for, before a lag is taken for an offset
_LEAST_COUNT = 3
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

    def __init__(self, newest: Newest | None = None, offset: float = 0.0) -> None:
        self.order = MessageOrder(newest)
        self.offset = offset  # s that the stamps are behind; negative for ahead, and 0 while it is within tolerance
        self._latest: _Arrival | None = None  # of the newest stamp, unless that was latched
        self._arrivals: deque[_Arrival] = deque()
        self._set_back: list[_Arrival] = []  # stamps before the newest that have come in a row

    def take(self, envelope: Envelope, clock: MissionClock) -> bool:
        """Return False, and change no estimate, for a message that is older than the newest."""
        arrival = _Arrival(clock.wall(), clock.now(), envelope.stamp)
        if self.order.is_older(envelope, clock) and not self._was_set_back(envelope, arrival):
            return False
        previous = self.order.newest.stamp
        self.order.take(envelope, arrival.now)
        if envelope.stamp and envelope.stamp != previous:
            if envelope.stamp < previous:
                self._arrivals = deque(self._set_back[:-1])
                self.offset = 0.0
            self._set_back = []
            self._latest = arrival if envelope.live and arrival.now else None
            self._estimate(arrival, clock)
        return True

    def lag(self, since: float) -> float:
        """Seconds from the newest stamp to its arrival, if that was at `since` or later; else 0."""
        return self._latest.lag if self._latest and self._latest.now >= since else 0.0

    def _was_set_back(self, envelope: Envelope, arrival: _Arrival) -> bool:
        """Earlier stamps that are new, and keep pace while no later one comes, show a clock that was set back."""
        if not (envelope.live and 0 < envelope.stamp < self.order.newest.stamp) or self.order.is_repeat(envelope):
            return False
        if self._set_back and not arrival.stamp - self._set_back[-1].stamp > 0:
            self._set_back = []
        self._set_back = [*self._set_back[-1000:], arrival]
        return _keeps_pace(self._set_back[0], arrival, len(self._set_back))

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
        self._set_back = []


def _keeps_pace(first: _Arrival, last: _Arrival, count: int) -> bool:
    """Whether the stamps advanced as time did. A backlog that arrives at once does not."""
    elapsed = last.now - first.now
    long_enough = count >= _LEAST_COUNT and last.wall - first.wall >= _LEAST_SPAN
    return long_enough and abs(last.stamp - first.stamp - elapsed) <= _PACE_ERROR * elapsed
