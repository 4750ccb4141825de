"""Constraint check and adjustment (3.1.3): delete visits until a chromosome is feasible."""

import math

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.rng import random_index
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.paper.chromosome import chromosome_of, delete_gene, end_site, route_of, uav_of, visit_count
from murarp_planner.solver.paper.fitness import count_pass, count_passes, evaluate, leg_time, may_pass, route_time
from murarp_planner.solver.paper.state import END, PaperSearch

ALL_UAVS = -1


@kernel
def repair(search: PaperSearch, chromosome: int, changed_uav: int) -> None:
    """Make a chromosome feasible, and evaluate it.

    `changed_uav` is the UAV whose stored duration is out of date, or ALL_UAVS. Other routes may lose visits too, where
    an earlier UAV now passes their targets often enough.
    """
    for uav in range(search.model.uav_count):
        route = route_of(search, chromosome, uav)
        dropped = _drop_repeats(search, route)
        if dropped or changed_uav in (ALL_UAVS, uav):
            _fit_to_budget(search, route)
    evaluate(search, chromosome)


@kernel
def _fit_to_budget(search: PaperSearch, route: int) -> None:
    """Apply both strategies in turn until the route fits or is empty, and store its duration."""
    budget = search.model.budget[uav_of(search, route)]
    while True:
        if visit_count(search, route) == 0:
            _choose_landing_heading(search, route)
        search.duration[route] = route_time(search, route)
        if visit_count(search, route) == 0 or search.duration[route] <= budget:
            return
        _drop_random_visits(search, route)
        _drop_repeats(search, route)


@kernel
def _drop_random_visits(search: PaperSearch, route: int) -> None:
    """Strategy 1: delete random visits while the route takes longer than the UAV's budget."""
    budget = search.model.budget[uav_of(search, route)]
    duration = search.duration[route]
    while duration > budget and visit_count(search, route) > 0:
        site = 1 + random_index(search.rng, visit_count(search, route))
        duration -= leg_time(search, route, site) + leg_time(search, route, site + 1)
        delete_gene(search, route, site)
        duration += leg_time(search, route, site)
        if search.nodes[route, site - 1] == search.nodes[route, site]:
            break  # the same target twice in a row, which strategy 2 must remove first


@kernel
def _drop_repeats(search: PaperSearch, route: int) -> bool:
    """Strategy 2: delete visits that repeat a pass, and also those past the revisit threshold.

    Return whether any was deleted.
    """
    uav = uav_of(search, route)
    sensor_error = search.model.sensor_error[uav]
    nodes = search.nodes[route]
    headings = search.headings[route]
    count_passes(search, chromosome_of(search, route), uav)  # of the UAVs before this one
    end = end_site(search, route)
    kept = 1  # the start
    for site in range(1, end + 1):
        node = nodes[site]
        if site < end:
            if not may_pass(search, node, sensor_error) or repeats_a_pass(search, route, kept, node):
                continue
            count_pass(search, node, sensor_error)
        nodes[kept] = node
        headings[kept] = headings[site]
        kept += 1
    search.gene_count[route] = kept
    return kept <= end


@kernel
def repeats_a_pass(search: PaperSearch, route: int, site: int, target: int) -> bool:
    """Whether a visit at `site` would find the UAV still at the place where it last visited the target."""
    positions = search.model.positions
    radius = search.model.same_place[uav_of(search, route)]
    for earlier in range(site - 1, 0, -1):
        other = search.nodes[route, earlier]
        if other == target:
            return True
        east = positions[other, 0] - positions[target, 0]
        north = positions[other, 1] - positions[target, 1]
        if math.hypot(east, north) > radius:
            break
    return False


@kernel
def _choose_landing_heading(search: PaperSearch, route: int) -> None:
    """Give an airborne UAV with no visit the landing heading of its shortest way back, unless that heading is fixed."""
    model = search.model
    uav = uav_of(search, route)
    if model.airborne[uav] and math.isnan(model.end_headings[uav, END]):
        nodes = search.nodes[route]
        headings = search.headings[route]
        leg_times(model.legs, uav, nodes[0], nodes[1], headings[:1], model.grid, search.times)
        best = 0
        for index in range(len(model.grid)):
            if search.times[index] < search.times[best]:
                best = index
        headings[1] = model.grid[best]
