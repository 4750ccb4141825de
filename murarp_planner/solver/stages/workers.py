"""The workers' threads, and the share of the time or iterations that they have used."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from murarp_planner.model.search import SearchSettings
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.stages.worker import Effort, Solution, Worker
from murarp_planner.solver.state.instance import Instance

_CACHE_BYTES = 800 * 2**20  # of leg times, for all workers together
_POLL = 0.01  # s
_TIMED_END = 0.98  # of a time limit; the rest is for exact headings
_GRACE = 0.01  # of a time limit, by which the iterations may lag the clock before it takes over the schedule
# After the search, each visit takes about this long to get exact headings, be laid out and be validated.
_SECONDS_PER_VISIT = 8e-5
_SECONDS_PER_HEADING_PAIR = 3e-8


class Crew:
    """Workers run in rounds and meet after each, so that a run of so many iterations always repeats.

    With a time limit as well, the schedule follows whichever limit comes first. The clock has no say while the
    iterations keep up with it, so such a run repeats too.
    """

    def __init__(self, instance: Instance, settings: SearchSettings, monitor: SearchMonitor) -> None:
        count = settings.worker_count
        self.instance = instance
        self.monitor = monitor
        self.workers = [Worker(instance, settings.seed, index, _CACHE_BYTES // count) for index in range(count)]
        self.stage = "genetic"
        self.end = 1.0 if settings.iterations else _TIMED_END  # of the effort
        self._iterations = settings.iterations
        self._began: float | None = None  # s on the clock at which the first iterations were handed out
        self._behind = False  # the iterations have lagged the clock
        self._best_points = 0
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="hgsa")

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_error: object) -> None:
        self._halt()
        self._threads.shutdown()

    @property
    def interrupted(self) -> bool:
        return self.monitor.fraction >= 1 or self.monitor.cancelled()

    @property
    def used(self) -> float:
        """The share of the whole effort that is spent."""
        if self.interrupted:
            return 1.0
        if not self._iterations:
            return self.monitor.fraction
        return max(self._iterations_used, self._time_used) if self._behind else self._iterations_used

    @property
    def _iterations_used(self) -> float:
        return self.workers[0].search.iterations / (self._iterations or math.inf)

    @property
    def _time_used(self) -> float:
        """The share that is spent of the time that the iterations have. Setting up the search is no lag of theirs."""
        if self._began is None:
            return 0.0
        return (self.monitor.elapsed - self._began) / self._seconds_from(self._began)

    def _seconds_from(self, began: float) -> float:
        return max(_TIMED_END * self.monitor.seconds - began, _POLL)

    def effort(self, share: float) -> Effort:
        if not self._iterations:
            return Effort(seconds=share * self.monitor.seconds)
        iterations = max(0, math.ceil(share * self._iterations - 1e-6))
        if self.monitor.seconds == math.inf:
            return Effort(iterations)
        if self._began is None:
            self._began = self.monitor.elapsed
        seconds = self._seconds_from(self._began)
        return Effort(iterations, share * seconds, grace=0.0 if self._behind else _GRACE * seconds)

    def run(self, job: Callable[[Worker], Solution], grace: float = _POLL) -> list[Solution]:
        """Run a job on every worker, while this thread watches the clock. It has `grace` seconds in any case."""
        futures = [self._threads.submit(job, worker) for worker in self.workers]
        while True:
            finished = not wait(futures, grace).not_done
            grace = _POLL
            stops = int(self.workers[0].search.routes.size[: len(self.instance.budget)].sum())
            pairs = self.instance.headings.shape[1] ** 2
            self.monitor.reserve(stops * (_SECONDS_PER_VISIT + pairs * _SECONDS_PER_HEADING_PAIR))
            if self.interrupted:
                self._halt()
            self._best_points = max(self._best_points, *(worker.search.best_profit for worker in self.workers))
            used = max(self.monitor.fraction, self._iterations_used)
            self.monitor.report(min(used, 0.999), self._best_points * self.instance.point, self.stage)
            if finished:
                self._behind = self._behind or self._time_used >= self._iterations_used + _GRACE
                return [future.result() for future in futures]

    def _halt(self) -> None:
        for worker in self.workers:
            worker.search.halted = 1


def best_of(solutions: Sequence[Solution]) -> Solution:
    best = solutions[0]
    for solution in solutions[1:]:
        best = solution if solution.beats(best) else best
    return best
