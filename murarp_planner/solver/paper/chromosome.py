"""Editing chromosomes (3.1.1), and picking their genes at random. state.py has the encoding."""

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.rng import random_index
from murarp_planner.solver.paper.state import DEPOT_GENES, PaperSearch


@inline_kernel
def route_of(search: PaperSearch, chromosome: int, uav: int) -> int:
    return chromosome * search.model.uav_count + uav


@inline_kernel
def uav_of(search: PaperSearch, route: int) -> int:
    return route % search.model.uav_count


@inline_kernel
def chromosome_of(search: PaperSearch, route: int) -> int:
    return route // search.model.uav_count


@inline_kernel
def visit_count(search: PaperSearch, route: int) -> int:
    return search.gene_count[route] - DEPOT_GENES


@inline_kernel
def end_site(search: PaperSearch, route: int) -> int:
    """The site of the route's end. Its visits are at the sites from 1 to before this one."""
    return search.gene_count[route] - 1


@kernel
def append_genes(search: PaperSearch, route: int, source: int, first: int, stop: int) -> None:
    """Extend a route by the source route's genes from `first` to before `stop`.

    Once the route is full, each gene overwrites the last one. So the route's end, which comes last, is never lost.
    """
    capacity = search.nodes.shape[1]
    for source_site in range(first, stop):
        site = min(search.gene_count[route], capacity - 1)
        search.nodes[route, site] = search.nodes[source, source_site]
        search.headings[route, site] = search.headings[source, source_site]
        search.gene_count[route] = site + 1


@kernel
def delete_gene(search: PaperSearch, route: int, site: int) -> None:
    nodes = search.nodes[route]
    headings = search.headings[route]
    search.gene_count[route] -= 1
    for later in range(site, search.gene_count[route]):
        nodes[later] = nodes[later + 1]
        headings[later] = headings[later + 1]


@kernel
def insert_gene(search: PaperSearch, route: int, site: int, target: int, heading: float) -> None:
    nodes = search.nodes[route]
    headings = search.headings[route]
    for later in range(search.gene_count[route], site, -1):
        nodes[later] = nodes[later - 1]
        headings[later] = headings[later - 1]
    nodes[site] = target
    headings[site] = heading
    search.gene_count[route] += 1


@kernel
def copy_chromosome(search: PaperSearch, source: int, destination: int) -> None:
    for uav in range(search.model.uav_count):
        original = route_of(search, source, uav)
        copy = route_of(search, destination, uav)
        search.gene_count[copy] = 0
        append_genes(search, copy, original, 0, search.gene_count[original])
        search.duration[copy] = search.duration[original]
    search.profit[destination] = search.profit[source]
    search.flight_time[destination] = search.flight_time[source]


@kernel
def total_genes(search: PaperSearch, chromosome: int) -> int:
    total = 0
    for uav in range(search.model.uav_count):
        total += search.gene_count[route_of(search, chromosome, uav)]
    return total


@kernel
def has_visit(search: PaperSearch, chromosome: int) -> bool:
    return total_genes(search, chromosome) > DEPOT_GENES * search.model.uav_count


@kernel
def _random_site(search: PaperSearch, chromosome: int, skip_first: int, skip_last: int) -> tuple[int, int]:
    """Pick a route and a site, evenly over the chromosome, but never one of a route's first or last few sites."""
    skipped = skip_first + skip_last
    choices = total_genes(search, chromosome) - skipped * search.model.uav_count
    index = random_index(search.rng, choices)
    route = route_of(search, chromosome, 0)
    while index >= search.gene_count[route] - skipped:
        index -= search.gene_count[route] - skipped
        route += 1
    return route, skip_first + index


@kernel
def random_gene(search: PaperSearch, chromosome: int) -> tuple[int, int]:
    """The route and site of any gene."""
    return _random_site(search, chromosome, skip_first=0, skip_last=0)


@kernel
def random_visit(search: PaperSearch, chromosome: int) -> tuple[int, int]:
    """The route and site of a visit. The chromosome must have one."""
    return _random_site(search, chromosome, skip_first=1, skip_last=1)


@kernel
def random_insertion_site(search: PaperSearch, chromosome: int) -> tuple[int, int]:
    """A route and a site that a new visit could take: any but the start's."""
    return _random_site(search, chromosome, skip_first=1, skip_last=0)
