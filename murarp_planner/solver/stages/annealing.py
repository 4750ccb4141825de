"""The annealing stage. Workers each anneal the whole plan, or share a large one out by region."""

import math

import numpy as np
from numpy.typing import NDArray

from murarp_planner.solver.stages.worker import Cooling, Scale, Solution, Visits, Worker
from murarp_planner.solver.stages.workers import Crew, best_of

_ROUTES_PER_REGION = 7  # at least
_REACH = 100  # neighbours of each visit; so many that a region includes the unvisited places around it
_ROUNDS = 24  # the regions are drawn anew for each, so that no border lasts


def is_large(solution: Solution) -> bool:
    return _most_regions(solution) > 1


def cool(crew: Crew, start: Solution, share: float, scale: Scale, cooling: Cooling) -> Solution:
    """Anneal for a share of the effort. The result is never worse than `start`."""

    def whole(worker: Worker) -> Solution:
        worker.load(start.visits)
        return worker.load(worker.anneal(effort, scale, cooling).visits)

    if crew.interrupted:
        return start
    regions = min(len(crew.workers), _most_regions(start))
    effort = crew.effort(share)
    if regions > 1:
        return _cool_by_region(crew, start, regions, crew.used + share, scale, cooling)
    return best_of([start, *crew.run(whole)])


def _most_regions(solution: Solution) -> int:
    return sum(len(route) > 0 for route in solution.visits) // _ROUTES_PER_REGION


def _cool_by_region(crew: Crew, best: Solution, count: int, end: float, scale: Scale, cooling: Cooling) -> Solution:
    def one_region(worker: Worker) -> Solution:
        own = regions[worker.index % count]
        loaded = worker.load(visits)
        worker.focus(own, [loaded.visits[uav] for uav in own], _REACH)
        worker.freeze(np.setdiff1d(np.arange(len(visits)), own))
        return worker.anneal(effort, scale, part)

    visits = list(best.visits)
    for turn in range(_ROUNDS):
        if crew.interrupted:
            return best
        regions = _regions(crew, visits, count)
        effort = crew.effort((end - crew.used) / (_ROUNDS - turn))
        part = cooling.part(turn, _ROUNDS)
        found = crew.run(one_region)
        best = best_of([best, *found])
        for worker, own in zip(crew.workers, regions, strict=False):
            # At the end, a region's best routes are of more use than those that chance has left in hand.
            routes = worker.current() if turn < _ROUNDS - 1 else found[worker.index].visits
            for uav in own:
                visits[uav] = routes[uav]
    return best_of([best, *crew.run(lambda worker: worker.load(visits))])


def _regions(crew: Crew, visits: Visits, count: int) -> list[NDArray[np.int64]]:
    """Cut the fleet into strips of about equally many visits, across a random direction."""
    positions = crew.instance.positions
    angle = crew.workers[0].random.uniform(0, math.pi)
    homes = positions[len(crew.instance.weight) :: 2]
    middles = [positions[route].mean(axis=0) if len(route) else home for route, home in zip(visits, homes, strict=True)]
    order = np.argsort(np.array(middles) @ [math.cos(angle), math.sin(angle)], kind="stable")
    passed = np.cumsum([len(visits[uav]) + 1 for uav in order])
    return np.split(order, np.searchsorted(passed, passed[-1] * np.arange(1, count) / count) + 1)
