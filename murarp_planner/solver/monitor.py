"""When a search must stop, and whom it tells how it is doing."""

import math
import time
from collections.abc import Callable

from murarp_planner.model.search import Progress

_REPORT_INTERVAL = 0.1  # s
_SET_UP_SHARE = 0.7  # of a time limit, the most that the work before the search may take


class SearchMonitor:
    """`seconds` is the time limit, which counts from `started` on the monotonic clock. Both solvers use it."""

    def __init__(
        self,
        seconds: float | None = None,
        *,
        started: float | None = None,
        cancel: Callable[[], bool] | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.started = time.monotonic() if started is None else started
        self._limit = math.inf if seconds is None else seconds
        self.seconds = self._limit  # that the search itself may take
        self._cancel = cancel
        self._progress = progress
        self._cancelled = False
        self._next_report = 0.0
        self._set_up_limit = _SET_UP_SHARE * self._limit
        self._set_up_was_cut = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def fraction(self) -> float:
        """The share of the time that is used up."""
        return min(1.0, self.elapsed / self.seconds)

    def reserve(self, seconds: float) -> None:
        """End the search at least this long before the limit, for the work that follows, but leave it half."""
        self.seconds = min(self.seconds, max(self._limit - seconds, self._limit / 2))

    def cancelled(self) -> bool:
        """Ask the caller. Like `report`, this is for the thread that called the solver."""
        self._cancelled = self._cancelled or bool(self._cancel and self._cancel())
        return self._cancelled

    def set_up_must_end(self) -> bool:
        """Whether the caller has cancelled, or the work before the search has used its share of the time limit."""
        self._set_up_was_cut = self._set_up_was_cut or self.elapsed >= self._set_up_limit or self.cancelled()
        return self._set_up_was_cut

    def end_set_up(self) -> None:
        """If the set-up was not cut short, the clock no longer cuts that of later steps, which must match it."""
        self._set_up_limit = math.inf

    def report(self, fraction: float, expected_profit: float, stage: str) -> None:
        """Pass progress on: the first and the last, and others not too often."""
        if self._progress and (self.elapsed >= self._next_report or fraction >= 1):
            self._next_report = self.elapsed + _REPORT_INTERVAL
            self._progress(Progress(self.elapsed, min(fraction, 1.0), expected_profit, stage))
