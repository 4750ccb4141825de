"""The workers' threads, and the share of the time or iterations that they have used."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from murarp_planner.model.search import Settings
from murarp_planner.solver.clock import Clock
from murarp_planner.solver.instance import Instance
from murarp_planner.solver.worker import Effort, Solution, Worker

_CACHE_BYTES = 800 * 2**20  # of leg times, for all workers together
_POLL = 0.01  # s
# After the search, each visit takes about this long to get exact headings, be laid out and be validated.
_SECONDS_PER_VISIT, _SECONDS_PER_HEADING_PAIR = 8e-5, 3e-8


class Crew:
    """Workers run in rounds and meet after each, so that a run of so many iterations always repeats."""

    def __init__(self, instance: Instance, settings: Settings, clock: Clock) -> None:
        count = settings.worker_count
        self.instance, self.clock = instance, clock
        self.workers = [Worker(instance, settings.seed, index, _CACHE_BYTES // count) for index in range(count)]
        self.stage = "genetic"
        self.end = 1.0 if settings.iterations else 0.98  # of the effort; the rest is for exact headings
        self._iterations = settings.iterations
        self._best_points = 0
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="hgsa")

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_error: object) -> None:
        self._halt()
        self._threads.shutdown()

    @property
    def interrupted(self) -> bool:
        return self.clock.fraction >= 1 or self.clock.cancelled()

    @property
    def used(self) -> float:
        """The share of the whole effort that is spent."""
        if self.interrupted:
            return 1.0
        return self.workers[0].search.iterations / self._iterations if self._iterations else self.clock.fraction

    def effort(self, share: float) -> Effort:
        if self._iterations:
            return Effort(iterations=max(0, math.ceil(share * self._iterations - 1e-6)))
        return Effort(seconds=share * self.clock.seconds)

    def run(self, job: Callable[[Worker], Solution], grace: float = _POLL) -> list[Solution]:
        """Run a job on every worker, while this thread watches the clock. It has `grace` seconds in any case."""
        futures = [self._threads.submit(job, worker) for worker in self.workers]
        while True:
            finished, grace = not wait(futures, grace).not_done, _POLL
            stops = int(self.workers[0].search.routes.size[: len(self.instance.budget)].sum())
            pairs = self.instance.headings.shape[1] ** 2
            self.clock.reserve(stops * (_SECONDS_PER_VISIT + pairs * _SECONDS_PER_HEADING_PAIR))
            if self.interrupted:
                self._halt()
            self._best_points = max(self._best_points, *(worker.search.best_profit for worker in self.workers))
            used = max(self.clock.fraction, self.workers[0].search.iterations / (self._iterations or math.inf))
            self.clock.report(min(used, 0.999), self._best_points * self.instance.point, self.stage)
            if finished:
                return [future.result() for future in futures]

    def _halt(self) -> None:
        for worker in self.workers:
            worker.search.halted = 1


def best_of(solutions: Sequence[Solution]) -> Solution:
    best = solutions[0]
    for solution in solutions[1:]:
        best = solution if solution.beats(best) else best
    return best
