"""The genetic stage's operators: initialisation (3.1.2), selection and crossover (3.2), and mutation (3.3)."""

import math

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.rng import random_index, uniform
from murarp_planner.solver.paper.chromosome import (
    append_genes,
    copy_chromosome,
    end_site,
    random_gene,
    route_of,
    total_genes,
    uav_of,
)
from murarp_planner.solver.paper.fitness import evaluate, finish_iteration, must_stop, route_time
from murarp_planner.solver.paper.repair import ALL_UAVS, repair
from murarp_planner.solver.paper.state import END, NO_TARGET, START, TRIAL, PaperSearch

_GENES_PER_MUTATION = 10  # Algorithm 2 changes one heading for every ten genes


@kernel
def populate(search: PaperSearch, first: int, stop: int) -> None:
    """Make the chromosomes from `first` to before `stop` random and feasible (3.1.2)."""
    for chromosome in range(first, stop):
        if must_stop(search):
            return
        randomise(search, chromosome)
        repair(search, chromosome, ALL_UAVS)
        finish_iteration(search, chromosome)


@kernel
def breed(search: PaperSearch, first_parent: int, first_child: int, size: int, mutation_chance: float) -> None:
    """Make one generation: `size` children, an even number, from as many parents."""
    for index in range(size):
        if must_stop(search):
            return
        child = first_child + index
        if index % 2 == 0:  # a crossover also makes the next child
            mother = roulette_select(search, first_parent, size)
            father = roulette_select(search, first_parent, size)
            crossover(search, mother, father, child)
        repair(search, child, ALL_UAVS)
        if uniform(search.rng) < mutation_chance:
            mutate(search, child)
        finish_iteration(search, child)


@kernel
def randomise(search: PaperSearch, chromosome: int) -> None:
    """Send every UAV to all the targets in its reach, in random order and on random headings."""
    model = search.model
    target_count = len(model.weight)
    for uav in range(model.uav_count):
        route = route_of(search, chromosome, uav)
        nodes = search.nodes[route]
        end = 1
        for target in range(target_count):
            if model.in_reach[uav, target]:  # a Fisher-Yates shuffle that adds one target at a time
                site = 1 + random_index(search.rng, end)
                nodes[end] = nodes[site]
                nodes[site] = target
                end += 1
        start_node = target_count + 2 * uav
        nodes[0] = start_node
        nodes[end] = start_node + 1
        search.gene_count[route] = end + 1
        for site in range(end + 1):
            heading = _fixed_heading(search, route, site)
            if math.isnan(heading):
                heading = model.grid[random_index(search.rng, len(model.grid))]
            search.headings[route, site] = heading


@kernel
def _fixed_heading(search: PaperSearch, route: int, site: int) -> float:
    """The heading that the problem demands at a site, or NaN where the search may choose."""
    uav = uav_of(search, route)
    if site == 0:
        return search.model.end_headings[uav, START]
    if site == end_site(search, route):
        return search.model.end_headings[uav, END]
    return math.nan


@kernel
def roulette_select(search: PaperSearch, first: int, size: int) -> int:
    """Pick one of the `size` chromosomes from `first` on, with a chance in proportion to its profit."""
    total = 0.0
    for chromosome in range(first, first + size):
        total += search.profit[chromosome]
    remaining = uniform(search.rng) * total
    for chromosome in range(first, first + size):
        remaining -= search.profit[chromosome]
        if remaining < 0:
            return chromosome
    return first + random_index(search.rng, size)  # none has any profit


@kernel
def crossover(search: PaperSearch, mother: int, father: int, child: int) -> None:
    """The paper's segmented single point stitching (3.2), which writes the chromosomes `child` and `child + 1`.

    A UAV's two parent routes swap what follows a target that they share. If they share none, each child gets all the
    visits of one parent and then all those of the other. The children still need repair.
    """
    for uav in range(search.model.uav_count):
        mother_route = route_of(search, mother, uav)
        father_route = route_of(search, father, uav)
        target = _random_shared_target(search, mother_route, father_route)
        if target == NO_TARGET:
            mother_head_stop = end_site(search, mother_route)
            father_head_stop = end_site(search, father_route)
            mother_tail_first = 1
            father_tail_first = 1
        else:
            mother_head_stop = _random_visit_to(search, mother_route, target) + 1
            father_head_stop = _random_visit_to(search, father_route, target) + 1
            mother_tail_first = mother_head_stop
            father_tail_first = father_head_stop
        first_route = route_of(search, child, uav)
        second_route = route_of(search, child + 1, uav)
        _stitch(search, first_route, mother_route, mother_head_stop, father_route, father_tail_first)
        _stitch(search, second_route, father_route, father_head_stop, mother_route, mother_tail_first)


@kernel
def _stitch(search: PaperSearch, route: int, head: int, head_stop: int, tail: int, tail_first: int) -> None:
    """Make a route of the genes of route `head` before `head_stop`, and those of route `tail` from `tail_first` on."""
    search.gene_count[route] = 0
    append_genes(search, route, head, 0, head_stop)
    append_genes(search, route, tail, tail_first, search.gene_count[tail])


@kernel
def _random_shared_target(search: PaperSearch, route: int, other_route: int) -> int:
    """A target that both routes visit, or NO_TARGET. Reservoir sampling gives each the same chance."""
    for site in range(1, end_site(search, route)):
        search.marked[search.nodes[route, site]] = True
    chosen = NO_TARGET
    candidates = 0
    for site in range(1, end_site(search, other_route)):
        target = search.nodes[other_route, site]
        if search.marked[target]:
            search.marked[target] = False  # a revisit gets no second chance
            candidates += 1
            if random_index(search.rng, candidates) == 0:
                chosen = target
    for site in range(1, end_site(search, route)):
        search.marked[search.nodes[route, site]] = False
    return chosen


@kernel
def _random_visit_to(search: PaperSearch, route: int, target: int) -> int:
    """The site of one of the route's visits to the target, by reservoir sampling."""
    chosen = 0
    candidates = 0
    for site in range(1, end_site(search, route)):
        if search.nodes[route, site] == target:
            candidates += 1
            if random_index(search.rng, candidates) == 0:
                chosen = site
    return chosen


@kernel
def mutate(search: PaperSearch, chromosome: int) -> None:
    """Algorithm 2: give a tenth of the genes other headings.

    The change is kept only if the total flight time does not grow, and it takes no route over its budget.
    """
    model = search.model
    copy_chromosome(search, chromosome, TRIAL)
    for _ in range(max(1, total_genes(search, chromosome) // _GENES_PER_MUTATION)):
        route, site = random_gene(search, TRIAL)
        if math.isnan(_fixed_heading(search, route, site)):
            search.headings[route, site] = _other_heading(search, search.headings[route, site])
    for uav in range(model.uav_count):
        route = route_of(search, TRIAL, uav)
        search.duration[route] = route_time(search, route)
        old_duration = search.duration[route_of(search, chromosome, uav)]  # over budget if the UAV cannot get home
        if search.duration[route] > max(model.budget[uav], old_duration):
            return
    evaluate(search, TRIAL)
    if search.flight_time[TRIAL] <= search.flight_time[chromosome]:
        copy_chromosome(search, TRIAL, chromosome)


@kernel
def _other_heading(search: PaperSearch, heading: float) -> float:
    """A random heading of the grid, other than the one nearest to `heading`."""
    grid = search.model.grid
    nearest = round(heading * len(grid) / math.tau)
    steps = 1 + random_index(search.rng, len(grid) - 1)
    return grid[(nearest + steps) % len(grid)]
