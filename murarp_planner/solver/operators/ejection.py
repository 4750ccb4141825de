"""Forced insertion and ejection: put unvisited targets into a full route, and then drop its poorest visits.

Greedy insertion alone would never take a rich cluster whose first visit costs a long detour.
"""

import math

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.memory import copy_within
from murarp_planner.jit.simd import FLOAT_LANES, broadcast, first_true, load, minimum, reduce_min, store, where
from murarp_planner.solver.operators.candidates import straight_ticks
from murarp_planner.solver.operators.neighbours import find_neighbours
from murarp_planner.solver.operators.recreate import NOT_FOUND, cheapest_leg
from murarp_planner.solver.operators.search_state import SearchState
from murarp_planner.solver.state.objective import removal_loss
from murarp_planner.solver.state.routes import (
    BOUND_SAVING,
    X,
    Y,
    insert_visit,
    is_full,
    node_at,
    remove_visits,
    visit_count,
)


@kernel
def force_insert(search: SearchState, uav: int, centre: int, count: int) -> None:
    """Insert the unvisited ones of the `count` targets around `centre`, fit or not. This move ejects them last."""
    routes = search.routes
    find_neighbours(search.neighbours, centre)
    for target in search.neighbours.nearest[centre, :count]:
        if not routes.objective.visits[target] and not is_full(routes, uav):
            leg, _ = cheapest_leg(search, uav, target, search.instance.budget[uav])
            if leg == NOT_FOUND:
                return
            insert_visit(routes, uav, leg + 1, target)
            search.forced_in[target] = search.iterations


@kernel
def _poorest_string(search: SearchState, uav: int, longest: int, useful_ticks: float) -> tuple[int, int]:
    """The position and length of the string whose removal loses least profit for the time that it saves.

    The saving is estimated with a straight line over the gap, and counts only up to `useful_ticks`. Each lane looks at
    the strings that start at one position.
    """
    outline = search.routes.outline[uav]
    visits = visit_count(search.routes, uav)
    poorest_rate = math.inf
    poorest_position = 1
    poorest_length = 1
    for first in range(1, visits + 1, FLOAT_LANES):
        x = load(outline, (X, first - 1))
        y = load(outline, (Y, first - 1))
        loss = broadcast(0.0)
        ticks = load(outline, (BOUND_SAVING, first - 1))
        best_rates = broadcast(math.inf)
        best_lengths = broadcast(0.0)
        for last in range(first, min(first + longest, visits + 1)):
            loss = loss + load(search.removal_losses, last)
            ticks = ticks + load(outline, (BOUND_SAVING, last))
            dx = load(outline, (X, last + 1)) - x
            dy = load(outline, (Y, last + 1)) - y
            saving = minimum(ticks - straight_ticks(search.instance, uav, dx, dy), useful_ticks)
            rate = loss / where(saving < 1, 1, saving)
            best_lengths = where(rate < best_rates, last - first + 1, best_lengths)
            best_rates = minimum(rate, best_rates)
        if reduce_min(best_rates) < poorest_rate:
            poorest_rate = reduce_min(best_rates)
            lane = first_true(best_rates == poorest_rate)
            store(search.leg_bounds, 0, best_lengths)  # a single lane can be read only from memory
            poorest_position = first + lane
            poorest_length = int(search.leg_bounds[lane])
    return poorest_position, poorest_length


@kernel
def eject(search: SearchState, uav: int, limit: float, longest: int, extra_ticks: float) -> None:
    """Drop poor strings of up to `longest` visits, until the route takes at most `limit` ticks.

    A string gets no credit for saving more than `extra_ticks` beyond what is needed.
    """
    routes = search.routes
    losses = search.removal_losses
    size_of_losses = -1  # the size of the route that `losses` describes; a removal may take more visits than asked
    while visit_count(routes, uav) > 0 and routes.time[uav] > limit:
        if size_of_losses != routes.size[uav]:
            for stop in range(1, routes.size[uav] - 1):
                target = node_at(routes, uav, stop)
                is_forced = search.forced_in[target] == search.iterations
                losses[stop] = math.inf if is_forced else removal_loss(routes.objective, target, uav)
            store(losses, routes.size[uav] - 1, broadcast(math.inf))  # no string runs past the last visit
        position, length = _poorest_string(search, uav, longest, routes.time[uav] - limit + extra_ticks)
        size_of_losses = routes.size[uav] - length
        copy_within(losses, position + length, position, size_of_losses - position + FLOAT_LANES - 1)
        remove_visits(routes, uav, position, length)
