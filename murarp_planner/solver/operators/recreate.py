"""Greedy insertion of the shortlisted targets. Straight-line bounds pick the few places that are priced exactly."""

import math

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.rng import uniform
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, first_true, load, minimum, reduce_min, store, where
from murarp_planner.solver.operators.candidates import bound_legs, close_list, straight_ticks
from murarp_planner.solver.state.labels import insertion_cost
from murarp_planner.solver.state.objective import unseen_value
from murarp_planner.solver.state.routes import ALLOWANCE, X, Y, insert, repeats
from murarp_planner.solver.state.search import Search

# Columns of Search.terms. A visit may take ROOM + OVERDRAFT * value ticks; they count HANDICAP times.
_ROOM, _OVERDRAFT, _HANDICAP = range(3)


@inline_kernel
def _room(search: Search, uav: int) -> float:
    """A route with no visit is never counted as overrunning, so its first visit must make up for any excess."""
    routes = search.routes
    left = search.instance.budget[uav] - routes.time[uav]
    if routes.size[uav] == routes.stops.shape[1]:
        return -math.inf
    return left if routes.size[uav] == 2 else max(0, left)


@kernel
def _choose(search: Search, offset: float) -> int:
    """The entry that may fit somewhere and has the least burden * (cost + offset), or -1."""
    shortlist = search.shortlist
    terms = search.terms
    best = broadcast(math.inf)
    best_entry = broadcast(0.0)
    for entry in range(0, shortlist.count, FLOAT_LANES):
        value = load(shortlist.value, entry)
        cost = broadcast(math.inf)
        for slot in range(shortlist.uav_count):
            bound = load(shortlist.cheapest, (slot, entry))
            limit = value * terms[slot, _OVERDRAFT] + terms[slot, _ROOM]
            cost = minimum(cost, where(bound <= limit, bound * terms[slot, _HANDICAP], math.inf))
        score = (where(cost < 0, 0, cost) + offset) * load(shortlist.burden, entry)
        best_entry = where(score < best, entry, best_entry)
        best = minimum(score, best)
    lowest = reduce_min(best)
    if lowest == math.inf:
        return -1
    start = reduce_min(where(best == lowest, best_entry, math.inf))
    return int(start) + first_true((best == lowest) & (best_entry == start))


@kernel
def cheapest_leg(search: Search, uav: int, target: int, limit: float, blink: float) -> tuple[int, float]:
    """Return the leg in which a visit costs least, and that cost; or -1 if it exceeds `limit` everywhere.

    Each leg is overlooked with the chance `blink`.
    """
    routes = search.routes
    instance = search.instance
    bounds = search.bounds
    track = routes.track[uav]
    legs = routes.size[uav] - 1
    x = instance.x[target]
    y = instance.y[target]
    lowest = broadcast(math.inf)
    for leg in range(0, legs, FLOAT_LANES):
        before = straight_ticks(instance, uav, load(track, (X, leg)) - x, load(track, (Y, leg)) - y)
        after = straight_ticks(instance, uav, load(track, (X, leg + 1)) - x, load(track, (Y, leg + 1)) - y)
        detour = before + after - load(track, (ALLOWANCE, leg))
        store(bounds, leg, detour)
        lowest = minimum(lowest, detour)
    best_leg = -1
    again = routes.ledger.visits[target, uav] > 0
    while True:
        bound = reduce_min(lowest)
        if bound > limit or bound == math.inf:
            return best_leg, limit
        leg = -1
        lowest = broadcast(math.inf)
        for start in range(0, legs, FLOAT_LANES):
            detour = load(bounds, start)
            lane = first_true(detour == bound)
            if leg < 0 and lane < FLOAT_LANES:
                leg = start + lane
                bounds[leg] = math.inf
                detour = load(bounds, start)
            lowest = minimum(lowest, detour)
        if again and (repeats(routes, uav, target, leg, -1) or repeats(routes, uav, target, leg + 1, 1)):
            continue
        if uniform(search.rng) >= blink:
            cost = insertion_cost(routes.blocks, uav, routes.stops[uav], leg, target, routes.scratch)
            if cost <= limit:
                best_leg = leg
                limit = float(cost)


@kernel
def _cheapest_place(search: Search, entry: int, blink: float) -> tuple[int, int, float]:
    """Return the slot and leg for an entry, or -1, and its cost over its bound. The bounds learn from the prices."""
    shortlist = search.shortlist
    terms = search.terms
    target = int(shortlist.target[entry])
    value = shortlist.value[entry]
    first = 0
    first_bound = math.inf
    for slot in range(shortlist.uav_count):
        if shortlist.cheapest[slot, entry] * terms[slot, _HANDICAP] < first_bound:
            first = slot
            first_bound = shortlist.cheapest[slot, entry] * terms[slot, _HANDICAP]
    best_slot = -1
    best_leg = -1
    best_cost = math.inf
    hoped = math.inf
    for turn in range(shortlist.uav_count):
        slot = first if turn == 0 else turn - (turn <= first)
        uav = shortlist.uavs[slot]
        bound = shortlist.cheapest[slot, entry]
        handicap = terms[slot, _HANDICAP]
        limit = _room(search, uav) + value * terms[slot, _OVERDRAFT]
        if bound > limit or bound * handicap >= best_cost:
            continue
        hoped = min(hoped, bound * handicap)
        leg, cost = cheapest_leg(search, uav, target, min(limit, best_cost / handicap), blink)
        shortlist.cheapest[slot, entry] = cost
        if leg >= 0:
            best_slot = slot
            best_leg = leg
            best_cost = cost * handicap
    return best_slot, best_leg, best_cost - max(hoped, 0.0)


@kernel
def recreate(search: Search, offset: float, overdraft: float, blink: float) -> int:
    """Insert listed targets, by burden * (cost + `offset` ticks), while any fits. Return how many.

    A visit may overrun its budget by `overdraft` ticks per point that it earns.
    """
    shortlist = search.shortlist
    routes = search.routes
    terms = search.terms
    close_list(shortlist)
    store(shortlist.burden, shortlist.count, broadcast(math.inf))
    for slot in range(shortlist.uav_count):
        success = 1 - search.instance.sensor_error[shortlist.uavs[slot]]
        terms[slot, _OVERDRAFT] = success * overdraft
        terms[slot, _HANDICAP] = 1 / success
        terms[slot, _ROOM] = _room(search, shortlist.uavs[slot])
    inserted = 0
    while not search.halted:
        entry = _choose(search, offset)
        if entry < 0:
            break
        slot, leg, surprise = _cheapest_place(search, entry, blink)
        if slot < 0:
            for other in range(shortlist.uav_count):
                shortlist.cheapest[other, entry] = math.inf
        elif surprise > offset and shortlist.postponed[entry] < inserted:
            shortlist.postponed[entry] = inserted  # at its true cost, another may be the better choice
        else:
            target = int(shortlist.target[entry])
            insert(routes, shortlist.uavs[slot], leg + 1, target)
            inserted += 1
            terms[slot, _ROOM] = _room(search, shortlist.uavs[slot])
            bound_legs(shortlist, slot, leg, leg + 2)
            value = unseen_value(routes.ledger, target)
            shortlist.burden[entry] *= shortlist.value[entry] / value
            shortlist.value[entry] = value
    return inserted
