"""The controller's time: how fast it runs, and what is wrong with it."""

import math
import statistics
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

_WINDOW = 0.3  # s of wall time for one measurement of the rate
_RATES_KEPT = 7  # measurements, of which the median counts
_PAUSE = 3.0  # s of wall time that a clock must stand still, or be missing, before that is reported
_JUMP = 1.0  # s backwards; less is jitter
_LATENCY = 2.0  # s of wall time that a message may take without its sender's clock being doubted


class Instant(NamedTuple):
    mission_time: float
    wall_time: float


class MissionClock:
    """`read()` gives the mission's time, which is a simulator's while `simulated()`; 0 if that has not been heard.

    Searches and links take wall time, so under a simulator's fast clock they take more of the mission's.
    """

    def __init__(
        self,
        read: Callable[[], float],
        simulated: Callable[[], bool] = lambda: False,
        wall: Callable[[], float] = time.monotonic,
    ) -> None:
        self.now = read
        self.simulated = simulated
        self.wall = wall
        self.latest = 0.0  # the last time read, or that of a state file
        self._moved_at = wall()
        self._window_start: Instant | None = None
        self._rates: deque[float] = deque(maxlen=_RATES_KEPT)
        self._median_rate = 1.0

    @property
    def rate(self) -> float:
        """Seconds of the mission in one of wall time; at least 1. A pause does not lower it."""
        return max(1.0, self._median_rate) if self.simulated() else 1.0

    @property
    def tolerance(self) -> float:
        """Seconds by which a stamp may differ from this clock. Without limit until a simulator's rate is known."""
        return math.inf if self.simulated() and not self._rates else _LATENCY * self.rate

    @property
    def fault(self) -> str:
        if not self.simulated() or self.wall() - self._moved_at < _PAUSE:
            return ""
        if not self.now():
            return "use_sim_time is set, but no time has arrived on /clock"
        return "the clock is paused: /clock stands still, so a lost link cannot be noticed"

    def watch(self) -> float:
        """Call this often. Return the seconds, below 0, by which the clock has jumped back since, or else 0."""
        now = self.now()
        if not now:
            return 0.0
        step = now - self.latest
        jump = step if step < -_JUMP else 0.0
        wall = self.wall()
        if step:
            if jump or self._window_start is None or wall - self._moved_at > _PAUSE / 2:
                self._window_start = Instant(now, wall)
            self._measure(self._window_start, Instant(now, wall))
            self._moved_at = wall
        self.latest = now
        return jump

    def _measure(self, start: Instant, end: Instant) -> None:
        wall_elapsed = end.wall_time - start.wall_time
        if wall_elapsed >= _WINDOW:
            self._rates.append((end.mission_time - start.mission_time) / wall_elapsed)
            self._median_rate = statistics.median(self._rates)
            self._window_start = end
