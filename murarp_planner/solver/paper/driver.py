"""Runs the published algorithm again and again on each worker, and keeps the best run, as the paper's tables do."""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from murarp_planner.model.search import SearchSettings
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.paper.chromosome import is_over
from murarp_planner.solver.paper.parameters import HEADINGS, PUBLISHED, Parameters
from murarp_planner.solver.paper.repair import repair
from murarp_planner.solver.paper.run import load_kernels, run
from murarp_planner.solver.paper.state import BEST, Search, make_model, make_search
from murarp_planner.solver.problem import Problem, Tour

_POLL = 0.02  # s


def solve(
    problem: Problem, settings: SearchSettings, monitor: SearchMonitor, warm_start: Sequence[Tour] | None = None
) -> list[Tour]:
    """An iteration is one chromosome: a member of a first population, a child or an annealing move."""
    model = make_model(problem, settings.headings or HEADINGS)
    start = warm_start or [Tour((), (0.0, 0.0))] * model.uavs
    longest = max(len(tour.visits) for tour in start)
    searches = [
        make_search(model, PUBLISHED.population, settings.seed, worker, longest)
        for worker in range(settings.worker_count)
    ]
    for search in searches:
        search.iterations_left = settings.iterations or search.iterations_left
        load(search, BEST, start, on_grid=settings.headings is not None)
        repair(search, BEST, -1)
    load_kernels(searches[0])
    if model.in_reach.any():
        _supervise(searches, settings, monitor, warm=bool(warm_start))
    best = max(searches, key=lambda search: (search.profit[BEST], -search.flight_time[BEST]))
    monitor.report(1.0, float(best.profit[BEST]), "annealing")
    return tours_of(best, BEST)


def _supervise(searches: list[Search], settings: SearchSettings, monitor: SearchMonitor, *, warm: bool) -> None:
    stages = ["genetic"] * len(searches)

    def work(worker: int, parameters: Parameters) -> None:
        for number in itertools.islice(itertools.count(), parameters.runs):
            for stage in run(searches[worker], parameters, from_best=warm and number == 0):
                stages[worker] = stage
                if is_over(searches[worker]):
                    return

    with ThreadPoolExecutor(len(searches), "hgsa-paper") as pool:
        try:
            jobs = [pool.submit(work, worker, PUBLISHED) for worker in range(len(searches))]
            while wait(jobs, min(_POLL, max(0.0, monitor.seconds - monitor.elapsed))).not_done:
                left = max(search.iterations_left for search in searches)
                fraction = max(monitor.fraction, 1 - left / settings.iterations if settings.iterations else 0.0)
                if fraction >= 1 or monitor.cancelled():
                    break
                monitor.report(fraction, max(float(search.profit[BEST]) for search in searches), stages[0])
        finally:
            for search in searches:
                search.stopped = 1
    for job in jobs:
        job.result()


def load(search: Search, row: int, tours: Sequence[Tour], *, on_grid: bool = False) -> None:
    """Write tours into a row, without the visits that the problem rules out. The row still needs repair."""
    model = search.model
    size = len(search.model.grid)
    for uav, tour in enumerate(tours):
        route = row * model.uavs + uav
        start = len(model.weight) + 2 * uav
        kept = [True, *model.in_reach[uav, list(tour.visits)], True]
        nodes = np.array([start, *tour.visits, start + 1])[kept]
        headings = np.array(tour.headings, float)[kept]
        if on_grid:
            headings = model.grid[np.rint(headings * size / math.tau).astype(int) % size]
        fixed = model.end_headings[uav]
        headings[[0, -1]] = np.where(np.isnan(fixed), headings[[0, -1]], fixed)
        search.genes[route] = len(nodes)
        search.nodes[route, : len(nodes)] = nodes
        search.headings[route, : len(nodes)] = headings


def tours_of(search: Search, row: int) -> list[Tour]:
    routes = range(row * search.model.uavs, (row + 1) * search.model.uavs)
    return [
        Tour(
            tuple(search.nodes[route, 1 : search.genes[route] - 1].tolist()),
            tuple(search.headings[route, : search.genes[route]].tolist()),
        )
        for route in routes
    ]
