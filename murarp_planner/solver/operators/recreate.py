"""Greedy insertion of the candidates, one visit at a time, while any fits.

Pricing every target exactly in every leg would take most of the search's time. So each step works from cheap to dear:

1. Choose the target that looks best by its straight-line bounds (`_next_entry`).
2. Price it exactly, but only in the routes and legs whose bound could still win (`_cheapest_place`, `cheapest_leg`).
3. Insert it there.
"""

import math

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, first_true, load, minimum, reduce_min, store, where
from murarp_planner.solver.formulas import pass_profit
from murarp_planner.solver.operators.candidates import bound_all_costs, bound_costs, straight_ticks
from murarp_planner.solver.operators.search_state import FREE_TIME, OVERRUN_PER_UNIT, SENSOR_FACTOR, SearchState
from murarp_planner.solver.state.labels import insertion_cost
from murarp_planner.solver.state.objective import value_left
from murarp_planner.solver.state.routes import BOUND_SAVING, X, Y, insert_visit, is_full, visit_count, would_repeat

NOT_FOUND = -1


@inline_kernel
def _free_time(search: SearchState, uav: int) -> float:
    """The ticks that a visit may take without adding to the route's overrun."""
    routes = search.routes
    left = search.instance.budget[uav] - routes.time[uav]
    if is_full(routes, uav):
        return -math.inf
    # A route with no visit never counts as overrunning, so its first visit must make up for any excess.
    return left if visit_count(routes, uav) == 0 else max(0, left)


@kernel
def _next_entry(search: SearchState, cost_offset: float) -> int:
    """The entry that may fit somewhere and has the least cost_factor * (bound + cost_offset), or NOT_FOUND."""
    candidates = search.candidates
    uav_terms = search.uav_terms
    best_score = broadcast(math.inf)  # per lane
    best_start = broadcast(0.0)  # the first entry of the vector in which each lane had it
    for start in range(0, candidates.count, FLOAT_LANES):
        value = load(candidates.value, start)
        cost = broadcast(math.inf)
        for slot in range(candidates.uav_count):
            bound = load(candidates.cost_bound, (slot, start))
            limit = value * uav_terms[slot, OVERRUN_PER_UNIT] + uav_terms[slot, FREE_TIME]
            cost = minimum(cost, where(bound <= limit, bound * uav_terms[slot, SENSOR_FACTOR], math.inf))
        score = (where(cost < 0, 0, cost) + cost_offset) * load(candidates.cost_factor, start)
        best_start = where(score < best_score, start, best_start)
        best_score = minimum(score, best_score)

    lowest = reduce_min(best_score)
    if lowest == math.inf:
        return NOT_FOUND
    earliest_start = reduce_min(where(best_score == lowest, best_start, math.inf))
    return int(earliest_start) + first_true((best_score == lowest) & (best_start == earliest_start))


@inline_kernel
def _bound_legs(search: SearchState, uav: int, target: int) -> float:
    """Fill `search.leg_bounds` with the bound on a visit's cost in each leg of a route. Return the least."""
    instance = search.instance
    outline = search.routes.outline[uav]
    x = instance.x[target]
    y = instance.y[target]
    lowest = broadcast(math.inf)
    for leg in range(0, search.routes.size[uav] - 1, FLOAT_LANES):
        before = straight_ticks(instance, uav, load(outline, (X, leg)) - x, load(outline, (Y, leg)) - y)
        after = straight_ticks(instance, uav, load(outline, (X, leg + 1)) - x, load(outline, (Y, leg + 1)) - y)
        bounds = before + after - load(outline, (BOUND_SAVING, leg))
        store(search.leg_bounds, leg, bounds)
        lowest = minimum(lowest, bounds)
    return reduce_min(lowest)


@inline_kernel
def _pop_leg(search: SearchState, leg_count: int, bound: float) -> tuple[int, float]:
    """Strike the first leg with this bound from `search.leg_bounds`. Return it, and the least bound that is left."""
    leg = NOT_FOUND
    lowest = broadcast(math.inf)
    for start in range(0, leg_count, FLOAT_LANES):
        bounds = load(search.leg_bounds, start)
        lane = first_true(bounds == bound)
        if leg == NOT_FOUND and lane < FLOAT_LANES:
            leg = start + lane
            search.leg_bounds[leg] = math.inf
            bounds = load(search.leg_bounds, start)
        lowest = minimum(lowest, bounds)
    return leg, reduce_min(lowest)


@kernel
def cheapest_leg(search: SearchState, uav: int, target: int, limit: float) -> tuple[int, float]:
    """Return the leg of a route in which a visit costs least, and that cost.

    If no leg is within `limit`, return NOT_FOUND and `limit`.

    Legs are priced in the order of their bounds, until the next bound is above the best price.
    """
    routes = search.routes
    leg_count = routes.size[uav] - 1
    is_revisit = routes.objective.visits_by_uav[target, uav] > 0
    best_leg = NOT_FOUND
    bound = _bound_legs(search, uav, target)
    while bound <= limit and bound != math.inf:
        leg, bound = _pop_leg(search, leg_count, bound)
        if is_revisit and would_repeat(routes, uav, target, leg):
            continue
        cost = insertion_cost(routes.travel_times, uav, routes.stops[uav], leg, target, routes.scratch)
        if cost <= limit:
            best_leg = leg
            limit = float(cost)
    return best_leg, limit


@inline_kernel
def _likeliest_slot(search: SearchState, entry: int) -> int:
    candidates = search.candidates
    likeliest = 0
    lowest = math.inf
    for slot in range(candidates.uav_count):
        bound = candidates.cost_bound[slot, entry] * search.uav_terms[slot, SENSOR_FACTOR]
        if bound < lowest:
            likeliest = slot
            lowest = bound
    return likeliest


@inline_kernel
def _slot_at(rank: int, first_slot: int) -> int:
    """The slots in their order, but with `first_slot` moved to the front."""
    if rank == 0:
        return first_slot
    return rank - 1 if rank <= first_slot else rank


@kernel
def _cheapest_place(search: SearchState, entry: int) -> tuple[int, int]:
    """Find where an entry costs least. Return the slot, or NOT_FOUND, and the leg.

    What is learnt of each route, its exact price or the limit that it exceeded, replaces the bound for that route. So
    `_next_entry` does not expect too much of it again.
    """
    candidates = search.candidates
    uav_terms = search.uav_terms
    target = int(candidates.target[entry])
    value = candidates.value[entry]
    first_slot = _likeliest_slot(search, entry)  # its price rules out most other routes
    best_slot = NOT_FOUND
    best_leg = NOT_FOUND
    best_cost = math.inf
    for rank in range(candidates.uav_count):
        slot = _slot_at(rank, first_slot)
        uav = candidates.uavs[slot]
        bound = candidates.cost_bound[slot, entry]
        sensor_factor = uav_terms[slot, SENSOR_FACTOR]
        limit = _free_time(search, uav) + value * uav_terms[slot, OVERRUN_PER_UNIT]
        if bound > limit or bound * sensor_factor >= best_cost:
            continue
        leg, cost = cheapest_leg(search, uav, target, min(limit, best_cost / sensor_factor))
        candidates.cost_bound[slot, entry] = cost
        if leg != NOT_FOUND:
            best_slot = slot
            best_leg = leg
            best_cost = cost * sensor_factor
    return best_slot, best_leg


@inline_kernel
def _insert_entry(search: SearchState, entry: int, slot: int, leg: int) -> None:
    """Insert the visit. The target stays a candidate for a revisit, at the value that it has left."""
    candidates = search.candidates
    target = int(candidates.target[entry])
    uav = candidates.uavs[slot]
    insert_visit(search.routes, uav, leg + 1, target)
    search.uav_terms[slot, FREE_TIME] = _free_time(search, uav)
    bound_costs(candidates, slot, leg, leg + 2)
    value = value_left(search.routes.objective, target)
    candidates.cost_factor[entry] *= candidates.value[entry] / value  # infinite once nothing is left
    candidates.value[entry] = value


@kernel
def recreate(search: SearchState, cost_offset: float, overrun_per_unit: float) -> int:
    """Insert candidates, least cost_factor * (cost + `cost_offset` ticks) first, while any fits. Return how many.

    A visit may overrun its route's budget by `overrun_per_unit` ticks for each unit of profit that it earns.
    """
    candidates = search.candidates
    bound_all_costs(candidates)
    store(candidates.cost_factor, candidates.count, broadcast(math.inf))  # the padding is never chosen
    for slot in range(candidates.uav_count):
        uav = candidates.uavs[slot]
        earned_share = pass_profit(1.0, search.instance.sensor_error[uav])
        search.uav_terms[slot, FREE_TIME] = _free_time(search, uav)
        search.uav_terms[slot, OVERRUN_PER_UNIT] = earned_share * overrun_per_unit
        search.uav_terms[slot, SENSOR_FACTOR] = 1 / earned_share

    inserted = 0
    while not search.stop_requested:
        entry = _next_entry(search, cost_offset)
        if entry == NOT_FOUND:
            break
        slot, leg = _cheapest_place(search, entry)
        if slot == NOT_FOUND:
            for other in range(candidates.uav_count):
                candidates.cost_bound[other, entry] = math.inf
        else:
            _insert_entry(search, entry, slot, leg)
            inserted += 1
    return inserted
