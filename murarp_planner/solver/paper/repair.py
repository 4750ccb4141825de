"""Constraint check and adjustment (3.1.3)."""

import math

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.rng import random_index
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.paper.chromosome import (
    count_misses,
    count_pass,
    delete_gene,
    evaluate,
    leg_time,
    may_pass,
    route_time,
)
from murarp_planner.solver.paper.state import Search


@kernel
def repeats_a_pass(search: Search, route: int, site: int, target: int) -> bool:
    """Whether the UAV has not left the target's place since it last visited it before `site`."""
    positions = search.model.positions
    radius = search.model.same_place[route % search.model.uavs]
    for gene in range(site - 1, 0, -1):
        other = search.nodes[route, gene]
        if other == target:
            return True
        if math.hypot(positions[other, 0] - positions[target, 0], positions[other, 1] - positions[target, 1]) > radius:
            break
    return False


@kernel
def drop_repeats(search: Search, route: int) -> bool:
    """Strategy 2, and the end of revisits to a target that is as good as seen. Return whether a gene was dropped."""
    model = search.model
    uav = route % search.model.uavs
    nodes = search.nodes[route]
    headings = search.headings[route]
    count_misses(search, route // model.uavs, uav)
    genes = search.genes[route]
    kept = 1
    error = model.sensor_error[uav]
    for gene in range(1, genes):
        target = nodes[gene]
        if gene < genes - 1:
            if not may_pass(search, target, error) or repeats_a_pass(search, route, kept, target):
                continue
            count_pass(search, target, error)
        nodes[kept], headings[kept] = target, headings[gene]
        kept += 1
    search.genes[route] = kept
    return kept < genes


@kernel
def drop_until_it_fits(search: Search, route: int) -> None:
    """Strategy 1: delete random visits while the route's `duration` exceeds the endurance."""
    budget = search.model.budget[route % search.model.uavs]
    duration = search.duration[route]
    while duration > budget and search.genes[route] > 2:
        site = 1 + random_index(search.rng, search.genes[route] - 2)
        duration -= leg_time(search, route, site - 1, site) + leg_time(search, route, site, site + 1)
        delete_gene(search, route, site)
        duration += leg_time(search, route, site - 1, site)
        if search.nodes[route, site - 1] == search.nodes[route, site]:
            break  # a repeat, which must go first


@kernel
def head_straight_back(search: Search, route: int) -> None:
    """Give an airborne UAV with no visit the landing heading of its shortest way back."""
    model = search.model
    uav = route % search.model.uavs
    if model.airborne[uav] and math.isnan(model.end_headings[uav, 1]):
        nodes = search.nodes[route]
        headings = search.headings[route]
        leg_times(model.legs, uav, nodes[0], nodes[1], headings[:1], model.grid, search.times)
        best = 0
        for index in range(len(model.grid)):
            if search.times[index] < search.times[best]:
                best = index
        headings[1] = model.grid[best]


@kernel
def repair(search: Search, row: int, changed_uav: int) -> None:
    """Make a chromosome feasible and evaluate it. Only `changed_uav`'s duration is out of date; all are if it is -1."""
    for uav in range(search.model.uavs):
        route = row * search.model.uavs + uav
        changed = drop_repeats(search, route) or changed_uav < 0 or changed_uav == uav
        while changed:
            if search.genes[route] == 2:
                head_straight_back(search, route)
            search.duration[route] = route_time(search, route)
            changed = search.genes[route] > 2 and search.duration[route] > search.model.budget[uav]
            if changed:
                drop_until_it_fits(search, route)
                drop_repeats(search, route)
    evaluate(search, row)
