"""Editing, measuring and comparing chromosomes (3.1.1, 3.1.4)."""

from murarp_planner.jit.kernels import kernel
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.paper.state import BEST, RUN_BEST, Search


@kernel
def leg_time(search: Search, route: int, first: int, second: int) -> float:
    """Seconds between two genes of a route. A leg that cannot be flown gets a finite time that never fits."""
    model = search.model
    uav = route % search.model.uavs
    nodes = search.nodes[route]
    headings = search.headings[route]
    starts = headings[first : first + 1]
    ends = headings[second : second + 1]
    leg_times(model.legs, uav, nodes[first], nodes[second], starts, ends, search.times)
    return min(search.times[0], 2 * abs(model.budget[uav]) + 1)


@kernel
def route_time(search: Search, route: int) -> float:
    if search.genes[route] == 2 and not search.model.airborne[route % search.model.uavs]:
        return 0.0
    total = 0.0
    for gene in range(1, search.genes[route]):
        total += leg_time(search, route, gene - 1, gene)
    return total


@kernel
def append_genes(search: Search, route: int, source: int, first: int, stop: int) -> None:
    """Extend a route by the source route's genes from `first` to before `stop`. The last of them always finds room."""
    for gene in range(first, stop):
        site = min(search.genes[route], search.nodes.shape[1] - 1)
        search.nodes[route, site] = search.nodes[source, gene]
        search.headings[route, site] = search.headings[source, gene]
        search.genes[route] = site + 1


@kernel
def delete_gene(search: Search, route: int, site: int) -> None:
    nodes = search.nodes[route]
    headings = search.headings[route]
    search.genes[route] -= 1
    for gene in range(site, search.genes[route]):
        nodes[gene], headings[gene] = nodes[gene + 1], headings[gene + 1]


@kernel
def insert_gene(search: Search, route: int, site: int, target: int, heading: float) -> None:
    nodes = search.nodes[route]
    headings = search.headings[route]
    for gene in range(search.genes[route], site, -1):
        nodes[gene], headings[gene] = nodes[gene - 1], headings[gene - 1]
    nodes[site] = target
    headings[site] = heading
    search.genes[route] += 1


@kernel
def copy_chromosome(search: Search, source: int, row: int) -> None:
    for uav in range(search.model.uavs):
        original = source * search.model.uavs + uav
        route = row * search.model.uavs + uav
        search.genes[route], search.duration[route] = 0, search.duration[original]
        append_genes(search, route, original, 0, search.genes[original])
    search.profit[row], search.flight_time[row] = search.profit[source], search.flight_time[source]


@kernel
def count_pass(search: Search, target: int, error: float) -> None:
    search.missed[target] *= error
    search.least_error[target] = min(search.least_error[target], error)


@kernel
def may_pass(search: Search, target: int, error: float) -> bool:
    """Whether the target is not yet as good as seen, were its passes flown with the best sensor last."""
    missed = search.missed[target]
    least = search.least_error[target]
    return missed > 0 and missed * max(error, least) >= search.model.revisit_floor * least


@kernel
def count_misses(search: Search, row: int, uavs: int) -> None:
    """Set `search.missed` to each target's chance of being unseen after the chromosome's first `uavs` routes."""
    model = search.model
    for target in range(len(model.missed)):
        search.missed[target] = model.missed[target]
        search.least_error[target] = 1.0
    for uav in range(uavs):
        route = row * model.uavs + uav
        for gene in range(1, search.genes[route] - 1):
            count_pass(search, search.nodes[route, gene], model.sensor_error[uav])


@kernel
def evaluate(search: Search, row: int) -> None:
    """Set Fit1, the expected profit, and Fit2, the total flight time."""
    model = search.model
    count_misses(search, row, model.uavs)
    search.profit[row] = search.flight_time[row] = 0.0
    for target in range(len(model.weight)):
        search.profit[row] += model.weight[target] * (model.missed[target] - search.missed[target])
    for uav in range(model.uavs):
        search.flight_time[row] += search.duration[row * model.uavs + uav]


@kernel
def is_fitter(search: Search, row: int, other: int) -> bool:
    if search.profit[row] == search.profit[other]:
        return search.flight_time[row] < search.flight_time[other]
    return search.profit[row] > search.profit[other]


@kernel
def record(search: Search, row: int) -> None:
    """Count a finished chromosome as one iteration, and keep it if it is the best of this run or of all."""
    search.iterations_left -= 1
    for best in (RUN_BEST, BEST):
        if is_fitter(search, row, best):
            copy_chromosome(search, row, best)


@kernel
def is_over(search: Search) -> bool:
    return search.stopped != 0 or search.iterations_left <= 0
