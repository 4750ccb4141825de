"""Runs the published algorithm again and again on each worker, and keeps the best run, as the paper's tables do."""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from murarp_planner.model.search import SearchSettings
from murarp_planner.solver.monitor import SearchMonitor
from murarp_planner.solver.paper.fitness import must_stop
from murarp_planner.solver.paper.parameters import DEFAULT_HEADINGS, PUBLISHED, PaperParameters
from murarp_planner.solver.paper.repair import ALL_UAVS, repair
from murarp_planner.solver.paper.run import load_kernels, run
from murarp_planner.solver.paper.state import BEST, END, START, PaperSearch, make_model, make_search
from murarp_planner.solver.problem import Problem, Tour

_POLL_INTERVAL = 0.02  # s between checks of the time limit and of cancellation
_EMPTY_TOUR = Tour(visits=(), headings=(0.0, 0.0))


def solve(
    problem: Problem, settings: SearchSettings, monitor: SearchMonitor, warm_start: Sequence[Tour] | None = None
) -> list[Tour]:
    """Return a tour for each UAV, from the best chromosome that any worker found.

    An iteration is one chromosome: a member of a first population, a child or an annealing move.
    """
    model = make_model(problem, settings.headings or DEFAULT_HEADINGS)
    first_tours = warm_start or [_EMPTY_TOUR] * model.uav_count
    longest_tour = max(len(tour.visits) for tour in first_tours)
    searches = [
        make_search(model, PUBLISHED.population, settings.seed, worker, longest_tour)
        for worker in range(settings.worker_count)
    ]
    for search in searches:
        if settings.iterations:
            search.iterations_left = settings.iterations
        write_tours(search, BEST, first_tours, on_grid=settings.headings is not None)
        repair(search, BEST, ALL_UAVS)
    load_kernels(searches[0])
    if model.in_reach.any():
        _run_workers(searches, settings, monitor, warm_started=bool(warm_start))
    best = max(searches, key=lambda search: (search.profit[BEST], -search.flight_time[BEST]))
    monitor.report(1.0, float(best.profit[BEST]), "annealing")
    return read_tours(best, BEST)


def _run_workers(
    searches: list[PaperSearch], settings: SearchSettings, monitor: SearchMonitor, *, warm_started: bool
) -> None:
    """Give each search a thread. The calling thread reports progress, and stops them at the limit or on a cancel."""
    stages = ["genetic"] * len(searches)

    def work(worker: int, parameters: PaperParameters) -> None:
        run_numbers = itertools.count() if parameters.runs is None else range(parameters.runs)
        for number in run_numbers:
            for stage in run(searches[worker], parameters, from_best=warm_started and number == 0):
                stages[worker] = stage
                if must_stop(searches[worker]):
                    return

    with ThreadPoolExecutor(len(searches), "hgsa-paper") as pool:
        try:
            futures = [pool.submit(work, worker, PUBLISHED) for worker in range(len(searches))]
            while wait(futures, timeout=_time_to_next_check(monitor)).not_done:
                fraction = _fraction_done(searches, settings, monitor)
                if fraction >= 1 or monitor.cancelled():
                    break
                best_profit = max(float(search.profit[BEST]) for search in searches)
                monitor.report(fraction, best_profit, stages[0])
        finally:
            for search in searches:
                search.stopped = 1
    for future in futures:
        future.result()  # raises what the worker raised


def _time_to_next_check(monitor: SearchMonitor) -> float:
    time_left = max(0.0, monitor.seconds - monitor.elapsed)
    return min(_POLL_INTERVAL, time_left)


def _fraction_done(searches: list[PaperSearch], settings: SearchSettings, monitor: SearchMonitor) -> float:
    """The share used of the time, or of the slowest worker's iterations, whichever is greater."""
    if not settings.iterations:
        return monitor.fraction
    iterations_left = max(search.iterations_left for search in searches)
    return max(monitor.fraction, 1 - iterations_left / settings.iterations)


def write_tours(search: PaperSearch, chromosome: int, tours: Sequence[Tour], *, on_grid: bool = False) -> None:
    """Write tours into a chromosome, without the visits that are out of reach. It still needs repair.

    With `on_grid`, headings are rounded to the grid. A fixed heading at the start or the end is kept as it is.
    """
    model = search.model
    for uav, tour in enumerate(tours):
        start_node = len(model.weight) + 2 * uav
        kept = [True, *model.in_reach[uav, list(tour.visits)], True]
        nodes = np.array([start_node, *tour.visits, start_node + 1])[kept]
        headings = np.array(tour.headings, float)[kept]
        if on_grid:
            nearest = np.rint(headings * len(model.grid) / math.tau).astype(int)
            headings = model.grid[nearest % len(model.grid)]
        if not math.isnan(model.end_headings[uav, START]):
            headings[0] = model.end_headings[uav, START]
        if not math.isnan(model.end_headings[uav, END]):
            headings[-1] = model.end_headings[uav, END]
        route = chromosome * model.uav_count + uav
        search.gene_count[route] = len(nodes)
        search.nodes[route, : len(nodes)] = nodes
        search.headings[route, : len(nodes)] = headings


def read_tours(search: PaperSearch, chromosome: int) -> list[Tour]:
    tours = []
    for uav in range(search.model.uav_count):
        route = chromosome * search.model.uav_count + uav
        gene_count = search.gene_count[route]
        visits = search.nodes[route, 1 : gene_count - 1]
        headings = search.headings[route, :gene_count]
        tours.append(Tour(tuple(visits.tolist()), tuple(headings.tolist())))
    return tours
