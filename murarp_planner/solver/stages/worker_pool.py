"""The workers' threads, and the share of the effort (the time or the iterations) that they have used."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from murarp_planner.model.search import SearchSettings
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.parameters import SolverParameters
from murarp_planner.solver.stages.solution import Solution
from murarp_planner.solver.stages.worker import Effort, Worker
from murarp_planner.solver.state.instance import Instance
from murarp_planner.solver.state.table_sharing import share_tables

_CACHE_BYTES = 800 * 2**20  # of leg tables, for all workers together
_POLL_INTERVAL = 0.01  # s
_SEARCH_SHARE = 0.98  # of a time limit; the rest is for exact headings
_TOLERATED_LAG = 0.01  # of a time limit, by which the iterations may lag the clock before it takes over the schedule
# After the search, each stop takes about this long to get exact headings, be built into a route and be validated.
_SECONDS_PER_STOP = 8e-5
_SECONDS_PER_HEADING_PAIR = 3e-8


class WorkerPool:
    """Workers run in rounds and meet after each, so that a run of so many iterations always repeats.

    With a time limit as well, the schedule follows whichever limit comes first. The clock has no say while the
    iterations keep up with it, so such a run repeats too.
    """

    def __init__(
        self, instance: Instance, settings: SearchSettings, monitor: SearchMonitor, parameters: SolverParameters
    ) -> None:
        count = settings.worker_count
        cache_bytes = _CACHE_BYTES // count
        self.instance = instance
        self.parameters = parameters
        self.workers = [Worker(instance, parameters, settings.seed, index, cache_bytes) for index in range(count)]
        self.stage = "genetic"  # for progress reports
        self.end_share = 1.0 if settings.iterations else _SEARCH_SHARE  # of the effort, at which the stages end
        self._monitor = monitor
        self._iterations = settings.iterations
        self._iterations_began: float | None = None  # s into the time limit
        self._lagging = False  # the iterations have fallen behind the clock
        self._best_profit = 0
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="hgsa")

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *_error: object) -> None:
        self._stop_workers()
        self._threads.shutdown()

    @property
    def interrupted(self) -> bool:
        """Whether the time is up, or the caller has cancelled."""
        return self._monitor.fraction >= 1 or self._monitor.cancelled()

    @property
    def used(self) -> float:
        """The share of the whole effort that is spent."""
        if self.interrupted:
            return 1.0
        if not self._iterations:
            return self._monitor.fraction
        if self._lagging:
            return max(self._iterations_used, self._time_used)
        return self._iterations_used

    @property
    def _iterations_used(self) -> float:
        return self.workers[0].search.iterations / (self._iterations or math.inf)

    @property
    def _time_used(self) -> float:
        """The share that is spent of the time that the iterations have. Setting up the search is no lag of theirs."""
        began = self._iterations_began
        if began is None:
            return 0.0
        return (self._monitor.elapsed - began) / self._seconds_from(began)

    def _seconds_from(self, began: float) -> float:
        return max(_SEARCH_SHARE * self._monitor.seconds - began, _POLL_INTERVAL)

    def effort(self, share: float) -> Effort:
        """Turn a share of the whole effort into one worker's iterations and seconds."""
        if not self._iterations:
            return Effort(seconds=share * self._monitor.seconds)
        iterations = max(0, math.ceil(share * self._iterations - 1e-6))
        if self._monitor.seconds == math.inf:
            return Effort(iterations)
        if self._iterations_began is None:
            self._iterations_began = self._monitor.elapsed
        seconds = self._seconds_from(self._iterations_began)
        grace = 0.0 if self._lagging else _TOLERATED_LAG * seconds
        return Effort(iterations, share * seconds, grace)

    def run(self, job: Callable[[Worker], Solution], least_seconds: float = _POLL_INTERVAL) -> list[Solution]:
        """Run one round: a job on every worker, while this thread watches the limits and reports progress.

        The job has `least_seconds` even if the time is already up.
        """
        futures = [self._threads.submit(job, worker) for worker in self.workers]
        running = wait(futures, least_seconds).not_done
        self._supervise()
        while running:
            running = wait(futures, _POLL_INTERVAL).not_done
            self._supervise()
        if self._time_used >= self._iterations_used + _TOLERATED_LAG:
            self._lagging = True
        solutions = [future.result() for future in futures]
        share_tables([worker.search.routes.travel_times for worker in self.workers])
        return solutions

    def _supervise(self) -> None:
        route_sizes = self.workers[0].search.routes.size[: len(self.instance.budget)]
        heading_pairs = self.instance.headings.shape[1] ** 2
        self._monitor.reserve(int(route_sizes.sum()) * (_SECONDS_PER_STOP + heading_pairs * _SECONDS_PER_HEADING_PAIR))
        if self.interrupted:
            self._stop_workers()
        self._best_profit = max(self._best_profit, *(worker.search.best_profit for worker in self.workers))
        used = max(self._monitor.fraction, self._iterations_used)
        unfinished = min(used, 0.999)  # only the validated plan is reported as complete
        self._monitor.report(unfinished, self._best_profit * self.instance.profit_unit, self.stage)

    def _stop_workers(self) -> None:
        for worker in self.workers:
            worker.search.stop_requested = True
