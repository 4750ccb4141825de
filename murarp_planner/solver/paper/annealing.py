"""The annealing stage's operators (3.6)."""

import math

import numpy as np

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.rng import uniform
from murarp_planner.solver.formulas import pass_profit, unseen_value
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.paper.chromosome import (
    chromosome_of,
    copy_chromosome,
    delete_gene,
    has_visit,
    insert_gene,
    random_insertion_site,
    random_visit,
    uav_of,
)
from murarp_planner.solver.paper.fitness import (
    count_passes,
    finish_iteration,
    leg_time,
    may_pass,
    must_stop,
    stays_on_ground,
)
from murarp_planner.solver.paper.repair import repair, repeats_a_pass
from murarp_planner.solver.paper.state import CURRENT, NO_TARGET, TRIAL, PaperSearch

_REPLACE_CHANCE = 0.5  # the paper picks one of its two disturbances at random
_LEAST_DETOUR = 1e-9  # share of the budget that a target right on the way is taken to cost, to avoid dividing by 0


@kernel
def anneal(search: PaperSearch, temperature: float, moves: int) -> None:
    """Try `moves` disturbances of the CURRENT chromosome, at one temperature."""
    for _ in range(moves):
        if must_stop(search):
            return
        copy_chromosome(search, CURRENT, TRIAL)
        replace = uniform(search.rng) < _REPLACE_CHANCE and has_visit(search, TRIAL)
        changed_uav = disturb(search, TRIAL, replace)
        repair(search, TRIAL, changed_uav)
        finish_iteration(search, TRIAL)
        if metropolis(search, search.profit[TRIAL] - search.profit[CURRENT], temperature):
            copy_chromosome(search, TRIAL, CURRENT)


@kernel
def metropolis(search: PaperSearch, gain: float, temperature: float) -> bool:
    """Whether to accept a move: always for a gain in profit, and by chance for a loss."""
    return gain >= 0 or uniform(search.rng) < math.exp(gain / temperature)


@kernel
def disturb(search: PaperSearch, chromosome: int, replace: bool) -> int:
    """Insert a target at a random site (strategy 1), or replace a random visit (strategy 2). Return the UAV."""
    if replace:
        route, site = random_visit(search, chromosome)
        removed = search.nodes[route, site]
        delete_gene(search, route, site)
    else:
        route, site = random_insertion_site(search, chromosome)
        removed = NO_TARGET
    insert_best_target(search, route, site, removed)
    return uav_of(search, route)


@kernel
def insert_best_target(search: PaperSearch, route: int, site: int, excluded: int) -> None:
    """Insert at `site` the target, other than `excluded`, that adds the most profit per added time.

    This is equation 15, with time for distance. The route may then be over its budget, which repair sees to.
    """
    model = search.model
    uav = uav_of(search, route)
    sensor_error = model.sensor_error[uav]
    capacity = search.nodes.shape[1]
    if search.gene_count[route] == capacity:
        return
    count_passes(search, chromosome_of(search, route), model.uav_count)
    direct_time = 0.0 if stays_on_ground(search, route) else leg_time(search, route, site)
    next_node = np.int64(search.nodes[route, site])
    best_target = NO_TARGET
    best_ratio = 0.0
    best_heading = 0.0
    for target in range(len(model.weight)):
        if search.stopped:
            break
        if not model.in_reach[uav, target] or not may_pass(search, target, sensor_error):
            continue
        if target in (excluded, next_node) or repeats_a_pass(search, route, site, target):
            continue
        time, heading = _fastest_way_via(search, route, site, target)
        gain = pass_profit(unseen_value(model.weight[target], search.missed[target]), sensor_error)
        detour = max(time - direct_time, _LEAST_DETOUR * model.budget[uav])
        ratio = gain / detour
        if ratio > best_ratio:
            best_target = target
            best_ratio = ratio
            best_heading = heading
    if best_target != NO_TARGET:
        insert_gene(search, route, site, best_target, best_heading)


@kernel
def _fastest_way_via(search: PaperSearch, route: int, site: int, target: int) -> tuple[float, float]:
    """The least time from the gene before `site` over the target to the gene at it, and the heading that gives it."""
    model = search.model
    uav = uav_of(search, route)
    grid = model.grid
    nodes = search.nodes[route]
    headings = search.headings[route]
    times_in = search.times
    times_out = search.times[len(grid) :]
    leg_times(model.legs, uav, nodes[site - 1], target, headings[site - 1 : site], grid, times_in)
    leg_times(model.legs, uav, target, nodes[site], grid, headings[site : site + 1], times_out)
    best_time = math.inf
    best_heading = 0.0
    for index in range(len(grid)):
        time = times_in[index] + times_out[index]
        if time < best_time:
            best_time = time
            best_heading = grid[index]
    return best_time, best_heading
