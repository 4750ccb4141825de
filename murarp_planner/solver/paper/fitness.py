"""Measuring and comparing chromosomes (3.1.4), and keeping the best."""

from murarp_planner.jit.kernels import kernel
from murarp_planner.solver.formulas import missed_after_pass, target_profit
from murarp_planner.solver.leg_function import leg_times
from murarp_planner.solver.paper.chromosome import copy_chromosome, end_site, route_of, uav_of, visit_count
from murarp_planner.solver.paper.state import BEST, RUN_BEST, PaperSearch


@kernel
def leg_time(search: PaperSearch, route: int, site: int) -> float:
    """Seconds from the gene before `site` to the gene at it.

    A leg that cannot be flown gets a time that never fits. It is finite, so that it can be subtracted again.
    """
    model = search.model
    uav = uav_of(search, route)
    nodes = search.nodes[route]
    from_heading = search.headings[route][site - 1 : site]
    to_heading = search.headings[route][site : site + 1]
    leg_times(model.legs, uav, nodes[site - 1], nodes[site], from_heading, to_heading, search.times)
    never_fits = 2 * abs(model.budget[uav]) + 1
    return min(search.times[0], never_fits)


@kernel
def stays_on_ground(search: PaperSearch, route: int) -> bool:
    return visit_count(search, route) == 0 and not search.model.airborne[uav_of(search, route)]


@kernel
def route_time(search: PaperSearch, route: int) -> float:
    if stays_on_ground(search, route):
        return 0.0
    total = 0.0
    for site in range(1, search.gene_count[route]):
        total += leg_time(search, route, site)
    return total


@kernel
def count_pass(search: PaperSearch, target: int, sensor_error: float) -> None:
    search.missed[target] = missed_after_pass(search.missed[target], sensor_error)
    search.least_error[target] = min(search.least_error[target], sensor_error)


@kernel
def count_passes(search: PaperSearch, chromosome: int, uav_count: int) -> None:
    """Set `search.missed` and `search.least_error` by the routes of the chromosome's first `uav_count` UAVs."""
    model = search.model
    for target in range(len(model.missed)):
        search.missed[target] = model.missed[target]
        search.least_error[target] = 1.0
    for uav in range(uav_count):
        route = route_of(search, chromosome, uav)
        for site in range(1, end_site(search, route)):
            count_pass(search, search.nodes[route, site], model.sensor_error[uav])


@kernel
def may_pass(search: PaperSearch, target: int, sensor_error: float) -> bool:
    """Whether the revisit threshold allows one more pass, on top of those counted.

    The passes may be flown in any order. So the chance of a miss must be at least the floor before the last pass,
    even if that is the one with the best sensor. The test is multiplied out, since an error may be 0.
    """
    missed = search.missed[target]
    least_error = search.least_error[target]
    return missed > 0 and missed * max(sensor_error, least_error) >= search.model.revisit_floor * least_error


@kernel
def evaluate(search: PaperSearch, chromosome: int) -> None:
    """Set Fit1, the expected profit (equation 13), and Fit2, the sum of the routes' stored durations (equation 14)."""
    model = search.model
    count_passes(search, chromosome, model.uav_count)
    search.profit[chromosome] = 0.0
    for target in range(len(model.weight)):
        search.profit[chromosome] += target_profit(model.weight[target], model.missed[target], search.missed[target])
    search.flight_time[chromosome] = 0.0
    for uav in range(model.uav_count):
        search.flight_time[chromosome] += search.duration[route_of(search, chromosome, uav)]


@kernel
def is_fitter(search: PaperSearch, chromosome: int, other: int) -> bool:
    if search.profit[chromosome] == search.profit[other]:
        return search.flight_time[chromosome] < search.flight_time[other]
    return search.profit[chromosome] > search.profit[other]


@kernel
def finish_iteration(search: PaperSearch, chromosome: int) -> None:
    """Count a new chromosome as one iteration, and keep it if it is the best of this run or of all."""
    search.iterations_left -= 1
    for best in (RUN_BEST, BEST):
        if is_fitter(search, chromosome, best):
            copy_chromosome(search, chromosome, best)


@kernel
def must_stop(search: PaperSearch) -> bool:
    return search.stopped != 0 or search.iterations_left <= 0
