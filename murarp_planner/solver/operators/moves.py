"""The search's one move, ruin and recreate, and the greedy fill that completes loaded routes."""

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.rng import random_index, uniform
from murarp_planner.solver.operators.candidates import add_target, add_uav, clear_candidates
from murarp_planner.solver.operators.ejection import eject, force_insert
from murarp_planner.solver.operators.neighbours import find_neighbours
from murarp_planner.solver.operators.recreate import recreate
from murarp_planner.solver.operators.ruin import remove_strings, two_opt
from murarp_planner.solver.operators.search_state import SearchState
from murarp_planner.solver.state.objective import visiting_uav
from murarp_planner.solver.state.routes import JOURNAL_TARGET, node_at, visit_count

_UAVS_FILLED_TOGETHER = 12  # each insertion looks at every target for each of them
_OVERWHELMING_OFFSET = 1e3  # mean legs; so far above any cost that the cost factors alone set the order


@inline_kernel
def _random_target(search: SearchState) -> int:
    return int(search.focus_targets[random_index(search.rng, search.focus_target_count)])


@inline_kernel
def _random_uav(search: SearchState) -> int:
    return search.focus_uavs[random_index(search.rng, search.focus_uav_count)]


@kernel
def _random_target_on(search: SearchState, uav: int) -> int:
    """One of the targets of a route, or any target if it has none."""
    visits = visit_count(search.routes, uav)
    if not visits:
        return _random_target(search)
    return node_at(search.routes, uav, 1 + random_index(search.rng, visits))


@kernel
def _uav_near(search: SearchState, centre: int) -> int:
    """A UAV whose route passes near the target; the nearer, the likelier."""
    objective = search.routes.objective
    find_neighbours(search.neighbours, centre)
    for neighbour in search.neighbours.nearest[centre]:
        if objective.visits[neighbour] and uniform(search.rng) < search.parameters.nearest_route_chance:
            return visiting_uav(objective, neighbour, 0)
    return _random_uav(search)


@kernel
def _mean_leg(search: SearchState) -> float:
    """Roughly the ticks of one leg in the candidate routes. The parameters give times as multiples of this."""
    ticks = 0
    legs = 0
    for slot in range(search.candidates.uav_count):
        uav = search.candidates.uavs[slot]
        ticks += search.instance.budget[uav]
        legs += search.routes.size[uav] + 2  # a few more than it has, since the ruin has taken some
    return max(1.0, ticks / max(1, legs))


@kernel
def _force_near(search: SearchState, centre: int) -> int:
    """Overload a route with a few unvisited targets, around `centre` if that is one. Return where they are."""
    parameters = search.parameters
    candidates = search.candidates
    for _ in range(parameters.forced_target_draws):
        if search.routes.objective.visits[centre]:
            centre = _random_target(search)
    add_uav(candidates, _uav_near(search, centre))
    if candidates.uav_count:
        force_insert(search, candidates.uavs[0], centre, 1 + random_index(search.rng, parameters.most_forced))
    return centre


@kernel
def _eject_poor_visits(search: SearchState, overloaded: bool) -> None:
    """Eject from overloaded routes until they fit, or else now and then a few visits from one route."""
    parameters = search.parameters
    rng = search.rng
    candidates = search.candidates
    mean_leg = _mean_leg(search)
    longest = 1 + int(parameters.longest_ejected * uniform(rng) ** 2)  # mostly short
    extra_ticks = parameters.most_extra_ejected * mean_leg * uniform(rng)
    if overloaded:
        for uav in candidates.uavs[: candidates.uav_count]:
            eject(search, uav, search.instance.budget[uav], longest, extra_ticks)
    elif candidates.uav_count and uniform(rng) < parameters.shortening_chance:
        uav = candidates.uavs[0]
        limit = search.routes.time[uav] - parameters.most_shortened * mean_leg * uniform(rng)
        eject(search, uav, limit, longest, extra_ticks)


@inline_kernel
def _ruin(search: SearchState) -> tuple[int, int, int]:
    """Break routes open around a random target, and sometimes at a second place along one of those routes.

    Return the two targets around which to look for new visits, and where the removed visits start in the journal.
    """
    parameters = search.parameters
    routes = search.routes
    candidates = search.candidates
    rng = search.rng
    centre = _random_target(search)
    if not routes.objective.visits[centre] and uniform(rng) < parameters.routed_centre_chance:
        centre = _random_target_on(search, _random_uav(search))

    draw = uniform(rng)
    forces = draw < parameters.forcing_chance
    overloads = draw < parameters.forcing_chance + parameters.two_opt_chance
    ruins_twice = uniform(rng) < parameters.second_ruin_chance
    first_removal = 0
    if forces:
        centre = _force_near(search, centre)
        ruins_twice = uniform(rng) < parameters.second_ruin_after_forcing_chance
    else:
        if overloads:
            two_opt(search, centre)
            first_removal = routes.journal_size  # that only moved visits
        remove_strings(search, centre, parameters.mean_removed / 2 if ruins_twice else parameters.mean_removed)

    second_centre = _random_target_on(search, candidates.uavs[random_index(rng, candidates.uav_count)])
    if ruins_twice:
        remove_strings(search, second_centre, parameters.mean_removed / 2)
    elif uniform(rng) < parameters.anywhere_chance:
        second_centre = _random_target(search)
    _eject_poor_visits(search, overloads)
    return centre, second_centre, first_removal


@kernel
def _add_targets_near(search: SearchState, centre: int, count: int) -> None:
    find_neighbours(search.neighbours, centre)
    for neighbour in search.neighbours.nearest[centre, :count]:
        add_target(search.candidates, int(neighbour))


@kernel
def _add_other_uavs(search: SearchState, centre: int) -> None:
    """Routes that were not ruined may still have room for what was removed: all in a small fleet, else a few."""
    parameters = search.parameters
    candidates = search.candidates
    objective = search.routes.objective
    fleet_size = len(search.instance.budget)
    if fleet_size <= parameters.rebuilt_routes:
        for uav in range(fleet_size):
            add_uav(candidates, uav)
        return
    add_uav(candidates, random_index(search.rng, fleet_size))
    for neighbour in search.neighbours.nearest[centre, : parameters.route_search_neighbours]:
        if objective.visits[neighbour] and candidates.uav_count < parameters.rebuilt_routes:
            add_uav(candidates, visiting_uav(objective, int(neighbour), 0))


@inline_kernel
def _favour_profit(search: SearchState, noise: float) -> None:
    """Set the cost factors so that, at the same cost, the target with more left to earn goes first."""
    candidates = search.candidates
    for entry in range(candidates.count):
        candidates.cost_factor[entry] = (1 + noise * uniform(search.rng)) / candidates.value[entry]


@kernel
def _draw_order(search: SearchState) -> float:
    """Draw an order of insertion: by profit, or by profit for the time.

    Set the candidates' cost factors, and return the cost offset that goes with them.
    """
    parameters = search.parameters
    rng = search.rng
    _favour_profit(search, parameters.order_noise * uniform(rng))
    if uniform(rng) < parameters.profit_order_chance:
        return _mean_leg(search) * _OVERWHELMING_OFFSET
    return _mean_leg(search) * (parameters.least_cost_offset + parameters.cost_offset_range * uniform(rng))


@kernel
def ruin_and_recreate(search: SearchState) -> None:
    """Break routes open at one or two places, and rebuild them from what was removed and what lies near.

    The routes may overrun their budgets afterwards. The caller commits the change, or rolls it back.
    """
    parameters = search.parameters
    routes = search.routes
    clear_candidates(search.candidates)
    centre, second_centre, first_removal = _ruin(search)

    for entry in range(first_removal, routes.journal_size):
        add_target(search.candidates, int(routes.journal[entry, JOURNAL_TARGET]))
    _add_targets_near(search, centre, parameters.near_candidates)
    _add_targets_near(search, second_centre, parameters.far_candidates)
    _add_other_uavs(search, centre)

    cost_offset = _draw_order(search)
    overrun_per_unit = parameters.overrun_allowance * uniform(search.rng) / search.overrun_penalty
    recreate(search, cost_offset, overrun_per_unit)


@kernel
def fill_routes(search: SearchState, noise: float) -> int:
    """Insert, by profit for the time, whatever fits anywhere. Return how many visits that adds."""
    candidates = search.candidates
    candidates.least_revisit_value = 0.0
    fleet_size = len(search.instance.budget)
    added = 0
    for first in range(0, fleet_size, _UAVS_FILLED_TOGETHER):
        if search.stop_requested:
            break
        clear_candidates(candidates)
        for target in search.instance.wanted:
            add_target(candidates, int(target))
        for uav in range(first, min(first + _UAVS_FILLED_TOGETHER, fleet_size)):
            add_uav(candidates, uav)
        _favour_profit(search, noise)
        added += recreate(search, search.parameters.fill_cost_offset * _mean_leg(search), 0.0)
    return added
