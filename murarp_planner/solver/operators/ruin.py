"""Ways to break routes open: string removal and 2-opt. Each makes the UAVs that it touches candidates.

A *string* is a run of consecutive visits. Removing strings from routes that pass near one place is the ruin of SISR
(Christiaens and Vanden Berghe, 2020).
"""

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.rng import random_index, uniform
from murarp_planner.solver.operators.candidates import add_uav
from murarp_planner.solver.operators.neighbours import find_neighbours
from murarp_planner.solver.operators.search_state import SearchState
from murarp_planner.solver.state.objective import visiting_uav
from murarp_planner.solver.state.routes import (
    BACKWARDS,
    FORWARDS,
    clear_route,
    node_at,
    remove_visits,
    visit_count,
    write_route,
)

_UAV_BITS = 63  # in a set of UAVs; in a larger fleet some share a bit, which only makes a ruin skip a route
# Rows of SearchState.drafts.
_OWN = 0
_OTHER = 1


@kernel
def _random_visit(search: SearchState, target: int) -> tuple[int, int]:
    """The UAV and position of one of the visits to a target that has some."""
    routes = search.routes
    objective = routes.objective
    uav = visiting_uav(objective, target, random_index(search.rng, objective.visits[target]))
    position = 0
    for _ in range(1 + random_index(search.rng, objective.visits_by_uav[target, uav])):
        position += 1
        while node_at(routes, uav, position) != target:
            position += 1
    return uav, position


@kernel
def _remove_string(search: SearchState, uav: int, position: int, length: int) -> None:
    """Remove `length` visits around a position. A split string keeps some visits in its middle."""
    routes = search.routes
    rng = search.rng
    visits = visit_count(routes, uav)
    length = min(length, visits)
    kept = 0
    if 1 < length < visits and uniform(rng) < search.parameters.split_string_chance:
        kept = 1 + int((visits - length) * uniform(rng) ** 3)  # mostly few

    span = length + kept
    earliest = max(1, position - span + 1)
    latest = min(position, visits - span + 1)
    start = earliest + random_index(rng, latest - earliest + 1)
    front = 1 + random_index(rng, length - 1) if kept else 0  # visits removed before those kept
    remove_visits(routes, uav, start + front + kept, length - front)
    still_there = routes.size[uav] - 1 - start  # the first removal may have taken repeated visits with it
    remove_visits(routes, uav, start, max(0, min(front, still_there)))


@kernel
def remove_strings(search: SearchState, centre: int, mean_removed: float) -> None:
    """Remove a string from each of a few routes that pass near the target `centre`; `mean_removed` visits in all."""
    routes = search.routes
    rng = search.rng
    visits = 0
    routes_left = 0
    for uav in range(len(routes.changed)):
        visits += visit_count(routes, uav)
        routes_left += visit_count(routes, uav) > 0
    longest = min(search.parameters.longest_string, max(1.0, visits / max(1, routes_left)))
    # The number of strings and their lengths are both uniform, so the mean of their product has this factor of 4.
    strings_left = 1 + int(uniform(rng) * (4 * mean_removed / (1 + longest) - 1))

    find_neighbours(search.neighbours, centre)
    ruined = 0  # a bit per UAV
    for neighbour in search.neighbours.nearest[centre]:
        if not routes.objective.visits[neighbour]:
            continue
        uav, position = _random_visit(search, int(neighbour))
        bit = 1 << (uav % _UAV_BITS)
        if ruined & bit or not search.candidates.may_change[uav]:
            continue
        ruined |= bit
        is_long = uniform(rng) < search.parameters.long_string_chance
        limit = routes.size[uav] * 2.0 if is_long else longest  # half of the long ones take the whole route
        _remove_string(search, uav, position, 1 + int(uniform(rng) * limit))
        add_uav(search.candidates, uav)
        strings_left -= 1
        routes_left -= 1
        if strings_left <= 0 or not routes_left:
            return


@inline_kernel
def _append(search: SearchState, draft: int, size: int, uav: int, first: int, last: int, direction: int) -> int:
    """Append a route's stops from `first` to `last` to a draft of `size` visits. Return its new size."""
    for position in range(first, last + direction, direction):
        search.drafts[draft, size] = node_at(search.routes, uav, position)
        size += 1
    return size


@inline_kernel
def _reverse_between(search: SearchState, uav: int, position: int, other_position: int) -> None:
    """2-opt: make two visits of one route follow each other, by reversing the stretch that ends or starts with one."""
    shift = random_index(search.rng, 2)
    before = min(position, other_position) - shift
    last_reversed = max(position, other_position) - shift
    size = _append(search, _OWN, 0, uav, 1, before, FORWARDS)
    size = _append(search, _OWN, size, uav, last_reversed, before + 1, BACKWARDS)
    size = _append(search, _OWN, size, uav, last_reversed + 1, visit_count(search.routes, uav), FORWARDS)
    clear_route(search.routes, uav)
    write_route(search.routes, uav, search.drafts[_OWN, :size])


@inline_kernel
def _exchange_parts(search: SearchState, uav: int, position: int, other: int, other_position: int) -> None:
    """2-opt*: after `position`, the route goes on along the other route, either way. The other takes what is left."""
    routes = search.routes
    last = visit_count(routes, uav)
    other_last = visit_count(routes, other)
    size = _append(search, _OWN, 0, uav, 1, position, FORWARDS)
    if uniform(search.rng) < 0.5:
        size = _append(search, _OWN, size, other, other_position, other_last, FORWARDS)
        other_size = _append(search, _OTHER, 0, other, 1, other_position - 1, FORWARDS)
        other_size = _append(search, _OTHER, other_size, uav, position + 1, last, FORWARDS)
    else:
        size = _append(search, _OWN, size, other, other_position, 1, BACKWARDS)
        other_size = _append(search, _OTHER, 0, uav, last, position + 1, BACKWARDS)
        other_size = _append(search, _OTHER, other_size, other, other_position + 1, other_last, FORWARDS)
    clear_route(routes, uav)
    clear_route(routes, other)
    write_route(routes, other, search.drafts[_OTHER, :other_size])
    write_route(routes, uav, search.drafts[_OWN, :size])


@kernel
def two_opt(search: SearchState, centre: int) -> None:
    """Join a visit to `centre` with a visit to a near target, whatever that costs. The routes may then overrun."""
    objective = search.routes.objective
    candidates = search.candidates
    find_neighbours(search.neighbours, centre)
    nearest = search.neighbours.nearest[centre]
    neighbour = int(nearest[random_index(search.rng, min(len(nearest), search.parameters.two_opt_neighbours))])
    if not objective.visits[centre] or not objective.visits[neighbour]:
        return
    uav, position = _random_visit(search, centre)
    other, other_position = _random_visit(search, neighbour)
    if not (candidates.may_change[uav] and candidates.may_change[other]):
        return
    if uav == other:
        _reverse_between(search, uav, position, other_position)
    else:
        _exchange_parts(search, uav, position, other, other_position)
        add_uav(candidates, other)
    add_uav(candidates, uav)
