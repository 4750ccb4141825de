"""From the search's routes to tours with exact headings, and on off the grid, where saved time buys more visits."""

import math
from collections.abc import Sequence

import numpy as np

from murarp_planner.model.legs import LegCosts
from murarp_planner.solver.headings import best_headings, grids_through, passable_grids, refine_headings, route_nodes
from murarp_planner.solver.parameters import REFINEMENT_COOLING
from murarp_planner.solver.problem import Problem, Tour
from murarp_planner.solver.stages.solution import Scale, Solution, best_of
from murarp_planner.solver.stages.worker import Worker
from murarp_planner.solver.stages.worker_pool import WorkerPool
from murarp_planner.solver.state.travel_times import clear_travel_times

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # rotating a grid by it again and again keeps finding new headings


def exact_tours(pool: WorkerPool, legs: LegCosts, solution: Solution, *, off_grid: bool) -> list[Tour]:
    """Give each route its best headings, on the grid or off it, and check its time in exact seconds."""
    tours = []
    for uav, visits in enumerate(solution.visits):
        nodes = route_nodes(legs, uav, visits)
        headings, seconds = best_headings(legs, uav, nodes, pool.instance.headings[nodes])
        only_flies_home = legs.airborne[uav] and not len(visits)  # it gets its quickest way even when time is up
        if off_grid and legs.turn_radius[uav] and (not pool.interrupted or only_flies_home):
            headings, seconds = refine_headings(legs, uav, nodes, headings)
        if len(visits) and seconds > legs.budget[uav] * (1 + 1e-12):  # it fitted only by the rounding of ticks
            pool.instance.budget[uav] -= len(nodes) + 1
            trimmed = pool.workers[0].load(solution.visits)
            return exact_tours(pool, legs, trimmed, off_grid=off_grid)
        tours.append(Tour(tuple(visits.tolist()), tuple(headings.tolist())))
    return tours


def refine_off_grid(pool: WorkerPool, problem: Problem, best: Solution, scale: Scale) -> list[Tour]:
    """Refine the headings, move the grids onto them, and search on. The last rounds only add what then fits."""
    parameters = pool.parameters
    legs = problem.legs
    tours = exact_tours(pool, legs, best, off_grid=True)
    if pool.interrupted:
        return tours
    pool.workers[0].load(best.visits)
    start = _employ_idle_uavs(pool, problem, tours)

    def search_on(worker: Worker) -> Solution:
        clear_travel_times(worker.search.routes.travel_times)  # they were for the old grids
        worker.load([np.array(tour.visits, np.int32) for tour in start])
        return worker.anneal(effort, scale, REFINEMENT_COOLING)

    heading_count = pool.instance.headings.shape[1]
    for number in range(parameters.most_refinement_rounds):
        if pool.interrupted:
            break
        pool.instance.headings[:] = grids_through(legs, heading_count, start, rotation=number * _GOLDEN_ANGLE)
        searches_left = parameters.refinement_searches - number
        effort = pool.effort((pool.end_share - pool.used) / searches_left if searches_left > 0 else 0.0)
        found = best_of(pool.run(search_on))
        has_gained = found.profit > best.profit
        if found.beats(best):
            best = found
            tours = exact_tours(pool, legs, best, off_grid=True)
            start = tours
        if searches_left <= 0 and not has_gained:
            break
    return tours


def _employ_idle_uavs(pool: WorkerPool, problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Give each UAV with no visit one that fits only off the grid, if there is such a visit.

    The first worker must hold these tours, since its objective says which targets may be visited again.
    """
    legs = problem.legs
    tours = list(tours)
    idle = [uav for uav, tour in enumerate(tours) if not tour.visits and legs.turn_radius[uav]]
    if not idle or pool.interrupted:
        return tours
    missed = pool.workers[0].search.routes.objective.missed
    slack = problem.slack.copy()
    slack[~pool.instance.is_wanted | (missed < pool.instance.revisit_floor)] = -math.inf
    fine_grids = passable_grids(legs, pool.parameters.idle_uav_headings)
    for uav in idle:
        tries = min(np.count_nonzero(slack[:, uav] >= 0), pool.parameters.idle_uav_tries)
        for target in np.argsort(-slack[:, uav])[:tries].tolist():
            if pool.interrupted:
                return tours
            nodes = route_nodes(legs, uav, [target])
            on_grid = best_headings(legs, uav, nodes, fine_grids[nodes])
            refined = refine_headings(legs, uav, nodes, on_grid.headings)
            if refined.seconds <= legs.budget[uav]:
                tours[uav] = Tour((target,), tuple(refined.headings.tolist()))
                slack[target] = -math.inf
                break
    return tours
