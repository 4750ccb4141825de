"""The annealing stage. Workers each anneal the whole plan, or share a large one out by region."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.solver.parameters import Cooling, SolverParameters
from murarp_planner.solver.stages.solution import Scale, Solution, Visits, best_of
from murarp_planner.solver.stages.worker import Worker
from murarp_planner.solver.stages.worker_pool import WorkerPool


def most_regions(solution: Solution, parameters: SolverParameters) -> int:
    return solution.flying_count // parameters.routes_per_region


def anneal_plan(pool: WorkerPool, start: Solution, share: float, scale: Scale, cooling: Cooling) -> Solution:
    """Anneal for a share of the effort. The result is never worse than `start`."""
    if pool.interrupted:
        return start
    effort = pool.effort(share)
    region_count = min(len(pool.workers), most_regions(start, pool.parameters))
    if region_count > 1:
        return _anneal_by_region(pool, start, region_count, pool.used + share, scale, cooling)

    def anneal_whole(worker: Worker) -> Solution:
        worker.load(start.visits)
        found = worker.anneal(effort, scale, cooling)
        return worker.load(found.visits)  # adds the small revisits that the annealing passed over

    return best_of([start, *pool.run(anneal_whole)])


def _anneal_by_region(
    pool: WorkerPool, best: Solution, region_count: int, end_share: float, scale: Scale, cooling: Cooling
) -> Solution:
    """One annealing, in rounds. In each, a worker changes only the routes of its region, and then all are merged."""

    def anneal_region(worker: Worker) -> Solution:
        uavs = regions[worker.index % region_count]
        loaded = worker.load(visits)
        worker.focus(uavs, [loaded.visits[uav] for uav in uavs], pool.parameters.region_neighbours)
        worker.freeze(np.setdiff1d(np.arange(len(visits)), uavs))
        return worker.anneal(effort, scale, round_cooling)

    rounds = pool.parameters.region_rounds
    visits = list(best.visits)
    for number in range(rounds):
        if pool.interrupted:
            return best
        regions = _draw_regions(pool, visits, region_count)
        effort = pool.effort((end_share - pool.used) / (rounds - number))
        round_cooling = _part_of(cooling, number, rounds)
        found = pool.run(anneal_region)
        best = best_of([best, *found])
        is_last = number == rounds - 1
        for worker, uavs in zip(pool.workers, regions, strict=False):
            # At the end, a region's best routes are of more use than those that chance has left in hand.
            routes = found[worker.index].visits if is_last else worker.current()
            for uav in uavs:
                visits[uav] = routes[uav]
    return best_of([best, *pool.run(lambda worker: worker.load(visits))])


def _part_of(cooling: Cooling, number: int, count: int) -> Cooling:
    """One of `count` equal parts of a cooling."""
    temperatures = np.geomspace(cooling.first_temperature, cooling.last_temperature, count + 1)
    prices = np.geomspace(cooling.first_time_price, cooling.last_time_price, count + 1)
    return Cooling(
        first_temperature=temperatures[number],
        last_temperature=temperatures[number + 1],
        first_time_price=prices[number],
        last_time_price=prices[number + 1],
    )


def _draw_regions(pool: WorkerPool, visits: Visits, count: int) -> list[NDArray[np.int64]]:
    """Cut the fleet into strips of about equally many legs, across a random direction. Return each strip's UAVs."""
    positions = pool.instance.positions
    starts = positions[len(pool.instance.weight) :: 2]
    centres = [
        positions[route].mean(axis=0) if len(route) else start for route, start in zip(visits, starts, strict=True)
    ]
    angle = pool.workers[0].random.uniform(0, math.pi)
    uavs = np.argsort(np.array(centres) @ [math.cos(angle), math.sin(angle)], kind="stable")
    legs_so_far = np.cumsum([len(visits[uav]) + 1 for uav in uavs])
    borders = legs_so_far[-1] * np.arange(1, count) / count
    return np.split(uavs, np.searchsorted(legs_so_far, borders) + 1)
