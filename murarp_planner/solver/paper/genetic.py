"""The genetic stage's operators (3.1.2, 3.2, 3.3)."""

import math

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.rng import random_index, uniform
from murarp_planner.solver.paper.chromosome import (
    append_genes,
    copy_chromosome,
    evaluate,
    is_over,
    record,
    route_time,
)
from murarp_planner.solver.paper.repair import repair
from murarp_planner.solver.paper.state import TRIAL, Search


@kernel
def randomise(search: Search, row: int) -> None:
    """Send every UAV to all the targets in its reach, in random order and on random headings."""
    model = search.model
    targets = len(search.model.weight)
    for uav in range(model.uavs):
        route = row * model.uavs + uav
        nodes = search.nodes[route]
        headings = search.headings[route]
        end = 1
        for target in range(targets):
            if model.in_reach[uav, target]:
                site = 1 + random_index(search.rng, end)
                nodes[end] = nodes[site]
                nodes[site] = target
                end += 1
        nodes[0] = targets + 2 * uav
        nodes[end] = targets + 2 * uav + 1
        search.genes[route] = end + 1
        for gene in range(end + 1):
            fixed = _fixed_heading(search, route, gene)
            headings[gene] = model.grid[random_index(search.rng, len(model.grid))] if math.isnan(fixed) else fixed


@kernel
def _fixed_heading(search: Search, route: int, gene: int) -> float:
    if 0 < gene < search.genes[route] - 1:
        return math.nan
    return search.model.end_headings[route % search.model.uavs, min(gene, 1)]


@kernel
def populate(search: Search, first: int, stop: int) -> None:
    for row in range(first, stop):
        if is_over(search):
            return
        randomise(search, row)
        repair(search, row, -1)
        record(search, row)


@kernel
def spin_roulette(search: Search, first: int, size: int) -> int:
    """Pick one of `size` rows with a chance in proportion to its profit."""
    total = 0.0
    for row in range(first, first + size):
        total += search.profit[row]
    ball = uniform(search.rng) * total
    for row in range(first, first + size):
        ball -= search.profit[row]
        if ball < 0:
            return row
    return first + random_index(search.rng, size)  # nobody has any profit


@kernel
def _shared_target(search: Search, one: int, other: int) -> int:
    """A random target that both routes visit, or -1."""
    for gene in range(1, search.genes[one] - 1):
        search.marks[search.nodes[one, gene]] = 1
    chosen = -1
    shared = 0
    for gene in range(1, search.genes[other] - 1):
        target = search.nodes[other, gene]
        if search.marks[target]:
            search.marks[target] = 0
            shared += 1
            chosen = target if random_index(search.rng, shared) == 0 else chosen
    for gene in range(1, search.genes[one] - 1):
        search.marks[search.nodes[one, gene]] = 0
    return chosen


@kernel
def _site_after(search: Search, route: int, target: int) -> int:
    """The site behind one of the route's visits to the target, picked at random."""
    chosen = visits = 0
    for gene in range(1, search.genes[route] - 1):
        if search.nodes[route, gene] == target:
            visits += 1
            chosen = gene if random_index(search.rng, visits) == 0 else chosen
    return chosen + 1


@kernel
def _join(search: Search, route: int, head: int, head_stop: int, tail: int, tail_first: int) -> None:
    search.genes[route] = 0
    append_genes(search, route, head, 0, head_stop)
    append_genes(search, route, tail, tail_first, search.genes[tail])


@kernel
def stitch(search: Search, mother: int, father: int, child: int) -> None:
    """Cross two rows into rows `child` and `child + 1`, UAV by UAV: swap tails at a shared target, or else chain."""
    uavs = search.model.uavs
    for uav in range(uavs):
        one = mother * uavs + uav
        other = father * uavs + uav
        first_child = child * uavs + uav
        target = _shared_target(search, one, other)
        if target < 0:
            one_stop = search.genes[one] - 1
            other_stop = search.genes[other] - 1
            one_first = other_first = 1
        else:
            one_stop = one_first = _site_after(search, one, target)
            other_stop = other_first = _site_after(search, other, target)
        _join(search, first_child, one, one_stop, other, other_first)
        _join(search, first_child + uavs, other, other_stop, one, one_first)


@kernel
def count_genes(search: Search, row: int, uncounted_per_route: int) -> int:
    total = 0
    for route in range(row * search.model.uavs, (row + 1) * search.model.uavs):
        total += search.genes[route] - uncounted_per_route
    return total


@kernel
def random_gene(search: Search, row: int, uncounted_per_route: int) -> tuple[int, int]:
    """Pick a route and a gene, evenly over the chromosome but for each route's last few genes."""
    route = row * search.model.uavs
    gene = random_index(search.rng, count_genes(search, row, uncounted_per_route))
    while gene >= search.genes[route] - uncounted_per_route:
        gene -= search.genes[route] - uncounted_per_route
        route += 1
    return route, gene


@kernel
def mutate(search: Search, row: int) -> None:
    """Algorithm 2: turn a tenth of the genes to other headings, unless that lengthens the flights or breaks one."""
    model = search.model
    size = len(search.model.grid)
    copy_chromosome(search, row, TRIAL)
    for _ in range(max(1, count_genes(search, row, 0) // 10)):
        route, gene = random_gene(search, TRIAL, 0)
        if math.isnan(_fixed_heading(search, route, gene)):
            index = round(search.headings[route, gene] * size / math.tau)
            search.headings[route, gene] = model.grid[(index + 1 + random_index(search.rng, size - 1)) % size]
    for uav in range(model.uavs):
        route = TRIAL * model.uavs + uav
        search.duration[route] = route_time(search, route)
        if search.duration[route] > max(model.budget[uav], search.duration[row * model.uavs + uav]):
            return
    evaluate(search, TRIAL)
    if search.flight_time[TRIAL] <= search.flight_time[row]:
        copy_chromosome(search, TRIAL, row)


@kernel
def breed(search: Search, parents: int, children: int, size: int, mutation_chance: float) -> None:
    """Fill `size` rows, an even number, from `children` on with the offspring of those from `parents` on."""
    for child in range(children, children + size):
        if is_over(search):
            return
        if (child - children) % 2 == 0:
            stitch(search, spin_roulette(search, parents, size), spin_roulette(search, parents, size), child)
        repair(search, child, -1)
        if uniform(search.rng) < mutation_chance:
            mutate(search, child)
        record(search, child)
