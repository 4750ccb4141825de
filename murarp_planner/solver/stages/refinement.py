"""From the search's routes to tours with exact headings, and on off the grid, where saved time buys more visits."""

import math
from collections.abc import Sequence

import numpy as np

from murarp_planner.model.legs import LegCosts
from murarp_planner.solver.headings import best_headings, grids_through, node_grids, refine, route_nodes
from murarp_planner.solver.problem import Problem, Tour
from murarp_planner.solver.stages.worker import NUDGING, Scale, Solution, Worker
from murarp_planner.solver.stages.workers import Crew, best_of
from murarp_planner.solver.state.travel_times import forget_blocks

_SEARCHING_ROUNDS = 3
_MOST_ROUNDS = 6
_FINE_GRID = 48
_TRIES_PER_IDLE_UAV = 30
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # turning a grid by it again and again keeps finding new headings


def exact_tours(crew: Crew, legs: LegCosts, solution: Solution, *, free: bool) -> list[Tour]:
    """Give each route its best headings: on the grid, or `free` of it."""
    tours = []
    for uav, visits in enumerate(solution.visits):
        nodes = route_nodes(legs, uav, visits)
        headings, seconds = best_headings(legs, uav, nodes, crew.instance.headings[nodes])
        if free and legs.turn_radius[uav] and (not crew.interrupted or (legs.airborne[uav] and not len(visits))):
            headings, seconds = refine(legs, uav, nodes, headings)
        if len(visits) and seconds > legs.budget[uav] * (1 + 1e-12):  # it fitted only by the rounding of ticks
            crew.instance.budget[uav] -= len(nodes) + 1
            return exact_tours(crew, legs, crew.workers[0].load(solution.visits), free=free)
        tours.append(Tour(tuple(visits.tolist()), tuple(headings.tolist())))
    return tours


def _employ_idle(crew: Crew, problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Give each UAV with no visit one that fits only off the grid, if there is such a visit."""
    legs = problem.legs
    tours = list(tours)
    ledger = crew.workers[0].search.routes.ledger
    idle = [uav for uav, tour in enumerate(tours) if not tour.visits and legs.turn_radius[uav]]
    if not idle or crew.interrupted:
        return tours
    spare = problem.spare.copy()
    fine = node_grids(legs, _FINE_GRID)
    spare[~crew.instance.is_wanted | (ledger.missed < crew.instance.revisit_floor)] = -math.inf
    for uav in idle:
        hopeful = np.argsort(-spare[:, uav])[: np.count_nonzero(spare[:, uav] >= 0)]
        for target in hopeful[:_TRIES_PER_IDLE_UAV].tolist():
            if crew.interrupted:
                return tours
            nodes = route_nodes(legs, uav, [target])
            headings, seconds = refine(legs, uav, nodes, best_headings(legs, uav, nodes, fine[nodes])[0])
            if seconds <= legs.budget[uav]:
                tours[uav] = Tour((target,), tuple(headings.tolist()))
                spare[target] = -math.inf
                break
    return tours


def leave_grid(crew: Crew, problem: Problem, best: Solution, scale: Scale) -> list[Tour]:
    """Refine the headings, move the grids onto them, and search on. The last rounds only add what then fits."""
    legs = problem.legs
    tours = exact_tours(crew, legs, best, free=True)
    if crew.interrupted:
        return tours
    crew.workers[0].load(best.visits)
    start = _employ_idle(crew, problem, tours)

    def search_on(worker: Worker) -> Solution:
        forget_blocks(worker.search.routes.blocks)
        worker.load([np.array(tour.visits, np.int32) for tour in start])
        return worker.anneal(effort, scale, NUDGING)

    for turn in range(_MOST_ROUNDS):
        if crew.interrupted:
            break
        crew.instance.headings[:] = grids_through(legs, crew.instance.headings.shape[1], start, turn * _GOLDEN_ANGLE)
        rounds_left = _SEARCHING_ROUNDS - turn
        effort = crew.effort((crew.end - crew.used) / rounds_left if rounds_left > 0 else 0.0)
        found = best_of(crew.run(search_on))
        gained = found.profit > best.profit
        if found.beats(best):
            best = found
            start = tours = exact_tours(crew, legs, best, free=True)
        if rounds_left <= 0 and not gained:
            break
    return tours
