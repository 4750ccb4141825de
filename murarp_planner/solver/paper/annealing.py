"""The annealing stage's operators (3.6)."""

import math

import numpy as np

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.rng import uniform
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.paper.chromosome import (
    copy_chromosome,
    count_misses,
    delete_gene,
    insert_gene,
    is_over,
    leg_time,
    may_pass,
    record,
)
from murarp_planner.solver.paper.genetic import count_genes, random_gene
from murarp_planner.solver.paper.repair import repair, repeats_a_pass
from murarp_planner.solver.paper.state import CURRENT, TRIAL, Search

_NO_DETOUR = 1e-9  # share of the endurance that a target right on the way is taken to cost


@kernel
def _way_through(search: Search, route: int, site: int, target: int) -> tuple[float, float]:
    """The least time from the gene before `site` over the target to the gene at it, and the heading that gives it."""
    model = search.model
    uav = route % search.model.uavs
    size = len(search.model.grid)
    nodes = search.nodes[route]
    headings = search.headings[route]
    there = search.times
    onward = search.times[size:]
    leg_times(model.legs, uav, nodes[site - 1], target, headings[site - 1 : site], model.grid, there)
    leg_times(model.legs, uav, target, nodes[site], model.grid, headings[site : site + 1], onward)
    least = math.inf
    heading = 0.0
    for index in range(size):
        if there[index] + onward[index] < least:
            least = there[index] + onward[index]
            heading = model.grid[index]
    return least, heading


@kernel
def insert_best_target(search: Search, route: int, site: int, barred: int) -> None:
    """Insert at `site` the target, other than `barred`, that adds the most profit per added distance (equation 15)."""
    model = search.model
    uav = route % search.model.uavs
    if search.genes[route] == search.nodes.shape[1]:
        return
    count_misses(search, route // model.uavs, model.uavs)
    direct = leg_time(search, route, site - 1, site) if search.genes[route] > 2 or model.airborne[uav] else 0.0
    best = -1
    best_ratio = 0.0
    best_heading = 0.0
    for target in range(len(model.weight)):
        if search.stopped or not (model.in_reach[uav, target] and may_pass(search, target, model.sensor_error[uav])):
            continue
        if target in (barred, np.int64(search.nodes[route, site])) or repeats_a_pass(search, route, site, target):
            continue
        time, heading = _way_through(search, route, site, target)
        gain = model.weight[target] * search.missed[target] * (1 - model.sensor_error[uav])
        ratio = gain / max(time - direct, _NO_DETOUR * model.budget[uav])
        if ratio > best_ratio:
            best = target
            best_ratio = ratio
            best_heading = heading
    if best >= 0:
        insert_gene(search, route, site, best, best_heading)


@kernel
def disturb(search: Search, row: int, replace: bool) -> int:
    """Insert a target at a random site, or replace the one there. Return the UAV whose route it is."""
    route, gene = random_gene(search, row, 2 if replace else 1)
    barred = -1
    if replace:
        barred = search.nodes[route, gene + 1]
        delete_gene(search, route, gene + 1)
    insert_best_target(search, route, gene + 1, barred)
    return route % search.model.uavs


@kernel
def metropolis(search: Search, gain: float, temperature: float) -> bool:
    return gain >= 0 or uniform(search.rng) < math.exp(gain / temperature)


@kernel
def anneal(search: Search, temperature: float, moves: int) -> None:
    for _ in range(moves):
        if is_over(search):
            return
        copy_chromosome(search, CURRENT, TRIAL)
        replace = uniform(search.rng) < 0.5 and count_genes(search, TRIAL, 2) > 0
        repair(search, TRIAL, disturb(search, TRIAL, replace))
        record(search, TRIAL)
        if metropolis(search, search.profit[TRIAL] - search.profit[CURRENT], temperature):
            copy_chromosome(search, TRIAL, CURRENT)
