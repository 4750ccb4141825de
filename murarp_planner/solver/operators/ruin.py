"""Ways to break routes open: string removal (Christiaens and Vanden Berghe, 2020), rewiring and ejection."""

import math

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import copy_within
from murarp_planner.jit.rng import random_index, uniform
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, first_true, load, minimum, reduce_min, store, where
from murarp_planner.solver.operators.candidates import list_uav, straight_ticks
from murarp_planner.solver.operators.neighbours import find_neighbours
from murarp_planner.solver.operators.recreate import cheapest_leg
from murarp_planner.solver.state.objective import visit_value, visitor
from murarp_planner.solver.state.routes import ALLOWANCE, X, Y, clear, insert, node_at, remove, rewrite
from murarp_planner.solver.state.search import Search

_LONGEST_STRING = 11.0  # visits
_ANY_LENGTH = 0.08  # chance that a string may be as long as its route
_SPARING = 0.6  # chance that a string's middle stays


@kernel
def _some_visit(search: Search, target: int) -> tuple[int, int]:
    """The UAV and position of one of the visits to a target that has some."""
    routes = search.routes
    uav = visitor(routes.ledger, target, random_index(search.rng, routes.ledger.count[target]))
    position = 0
    for _ in range(1 + random_index(search.rng, routes.ledger.visits[target, uav])):
        position += 1
        while node_at(routes, uav, position) != target:
            position += 1
    return uav, position


@kernel
def _remove_string(search: Search, uav: int, position: int, length: int) -> None:
    """Remove `length` visits around a position, sometimes sparing some in their middle."""
    routes = search.routes
    rng = search.rng
    visits = routes.size[uav] - 2
    length = min(length, visits)
    spared = 0
    if 1 < length < visits and uniform(rng) < _SPARING:
        spared = 1 + int((visits - length) * uniform(rng) ** 3)
    span = length + spared
    earliest = max(1, position - span + 1)
    latest = min(position, visits - span + 1)
    start = earliest + random_index(rng, latest - earliest + 1)
    front = 1 + random_index(rng, length - 1) if spared else 0
    remove(routes, uav, start + front + spared, length - front)
    remove(routes, uav, start, max(0, min(front, routes.size[uav] - 1 - start)))


@kernel
def remove_strings(search: Search, centre: int, mean_removed: float) -> None:
    """Remove a string from each of a few routes that pass near `centre`, and list their UAVs."""
    routes = search.routes
    rng = search.rng
    shortlist = search.shortlist
    visits = flying = 0
    for uav in range(len(routes.changed)):
        visits += routes.size[uav] - 2
        flying += routes.size[uav] > 2
    longest = min(_LONGEST_STRING, max(1.0, visits / max(1, flying)))
    strings = 1 + int(uniform(rng) * (4 * mean_removed / (1 + longest) - 1))
    find_neighbours(search.neighbours, centre)
    cut = 0  # a bit per UAV; in a fleet of over 63 some share one, which does no harm
    for neighbour in search.neighbours.nearest[centre]:
        if routes.ledger.count[neighbour]:
            uav, position = _some_visit(search, int(neighbour))
            if shortlist.movable[uav] and not cut >> uav % 63 & 1:
                cut |= 1 << uav % 63
                limit = routes.size[uav] * 2.0 if uniform(rng) < _ANY_LENGTH else longest
                _remove_string(search, uav, position, 1 + int(uniform(rng) * limit))
                list_uav(shortlist, uav)
                strings = strings - 1
                flying = flying - 1
                if strings <= 0 or not flying:
                    return


@inline_kernel
def _draft(search: Search, draft: int, size: int, uav: int, first: int, last: int, direction: int) -> int:
    """Append a route's stops from `first` to `last` to a draft of `size` visits. Return its new size."""
    for position in range(first, last + direction, direction):
        search.drafts[draft, size] = node_at(search.routes, uav, position)
        size += 1
    return size


@kernel
def rewire(search: Search, centre: int) -> None:
    """Join a visit to a near one: by reversing the stretch between them, or by exchanging parts of two routes."""
    routes = search.routes
    rng = search.rng
    find_neighbours(search.neighbours, centre)
    nearest = search.neighbours.nearest[centre]
    other = int(nearest[int(min(len(nearest), 16) * uniform(rng))])
    if not routes.ledger.count[centre] or not routes.ledger.count[other]:
        return
    uav, i = _some_visit(search, centre)
    partner, j = _some_visit(search, other)
    if not (search.shortlist.movable[uav] and search.shortlist.movable[partner]):
        return
    end = routes.size[uav] - 2
    partner_end = routes.size[partner] - 2
    if uav == partner:
        shift = random_index(rng, 2)
        i, j = min(i, j) - shift, max(i, j) - shift
        size = _draft(search, 0, _draft(search, 0, 0, uav, 1, i, 1), uav, j, i + 1, -1)
        size = _draft(search, 0, size, uav, j + 1, end, 1)
        clear(routes, uav)
    else:
        head = _draft(search, 0, 0, uav, 1, i, 1)
        if uniform(rng) < 0.5:
            size = _draft(search, 0, head, partner, j, partner_end, 1)
            partner_size = _draft(search, 1, _draft(search, 1, 0, partner, 1, j - 1, 1), uav, i + 1, end, 1)
        else:
            size = _draft(search, 0, head, partner, j, 1, -1)
            partner_size = _draft(search, 1, _draft(search, 1, 0, uav, end, i + 1, -1), partner, j + 1, partner_end, 1)
        clear(routes, uav)
        clear(routes, partner)
        rewrite(routes, partner, search.drafts[1, :partner_size])
        list_uav(search.shortlist, partner)
    rewrite(routes, uav, search.drafts[0, :size])
    list_uav(search.shortlist, uav)


@kernel
def force(search: Search, uav: int, centre: int, count: int) -> None:
    """Put `centre` and unvisited targets around it into a route, whether they fit or not, and pin them there."""
    routes = search.routes
    find_neighbours(search.neighbours, centre)
    for target in search.neighbours.nearest[centre, :count]:
        if not routes.ledger.count[target] and routes.size[uav] < routes.stops.shape[1]:
            leg, _ = cheapest_leg(search, uav, target, search.instance.budget[uav], 0.0)
            if leg < 0:
                return
            insert(routes, uav, leg + 1, target)
            search.pinned[target] = search.iterations


@kernel
def _poorest_string(search: Search, uav: int, longest: int, useful: float) -> tuple[int, int]:
    """The position and length of the string that earns least for the ticks, up to `useful`, that it takes."""
    track = search.routes.track[uav]
    losses = search.losses
    visits = search.routes.size[uav] - 2
    worst = math.inf
    worst_position = 1
    worst_length = 1
    for first in range(1, visits + 1, FLOAT_LANES):
        x = load(track, (X, first - 1))
        y = load(track, (Y, first - 1))
        loss = broadcast(0.0)
        ticks = load(track, (ALLOWANCE, first - 1))
        rates = broadcast(math.inf)
        lengths = broadcast(0.0)
        for last in range(first, min(first + longest, visits + 1)):
            loss = loss + load(losses, last)
            ticks = ticks + load(track, (ALLOWANCE, last))
            dx = load(track, (X, last + 1)) - x
            dy = load(track, (Y, last + 1)) - y
            saving = minimum(ticks - straight_ticks(search.instance, uav, dx, dy), useful)
            rate = loss / where(saving < 1, 1, saving)
            lengths = where(rate < rates, last - first + 1, lengths)
            rates = minimum(rate, rates)
        if reduce_min(rates) < worst:
            worst = reduce_min(rates)
            store(search.bounds, 0, lengths)
            lane = first_true(rates == worst)
            worst_position = first + lane
            worst_length = int(search.bounds[lane])
    return worst_position, worst_length


@kernel
def eject(search: Search, uav: int, limit: float, longest: int, excess: float) -> None:
    """Drop poor strings of up to `longest` visits, until the route takes at most `limit` ticks.

    Saving more than `excess` ticks beyond that counts for nothing.
    """
    routes = search.routes
    losses = search.losses
    known = -1
    while routes.size[uav] > 2 and routes.time[uav] > limit:
        if known != routes.size[uav]:
            for stop in range(1, routes.size[uav] - 1):
                target = node_at(routes, uav, stop)
                pinned = search.pinned[target] == search.iterations
                losses[stop] = math.inf if pinned else visit_value(routes.ledger, target, uav)
            store(losses, routes.size[uav] - 1, broadcast(math.inf))
        position, length = _poorest_string(search, uav, longest, routes.time[uav] - limit + excess)
        known = routes.size[uav] - length
        copy_within(losses, position + length, position, known - position + FLOAT_LANES - 1)
        remove(routes, uav, position, length)
