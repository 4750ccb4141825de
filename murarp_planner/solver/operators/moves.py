"""The search's one move, ruin and recreate, and the greedy fill that starts and ends it."""

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.rng import random_index, uniform
from murarp_planner.solver.operators.candidates import list_target, list_uav, start_list
from murarp_planner.solver.operators.neighbours import find_neighbours
from murarp_planner.solver.operators.recreate import recreate
from murarp_planner.solver.operators.ruin import eject, force, remove_strings, rewire
from murarp_planner.solver.state.objective import visitor
from murarp_planner.solver.state.routes import node_at
from murarp_planner.solver.state.search import Search

# Chances, per move.
_FORCING = 0.5
_REWIRING = 0.15
_SHAVING = 0.2
_STRINGS_BEFORE_FORCING = 0.3
_TWO_PLACES = 0.1
_TWO_PLACES_AFTER_FORCING = 0.45
_LOOKING_AFIELD = 0.6  # that the second group of candidates lies anywhere, and not along a ruined route
_AT_RANDOM, _BY_PROFIT = 0.05, 0.45  # orders of insertion; otherwise it is by profit for the time
_BLINK = 0.01  # per place of insertion, that it is overlooked

# Numbers of visits or targets.
_MEAN_REMOVED = 11.0
_MOST_FORCED = 6
_LONGEST_EJECTED = 16
_NEAR_CENTRE = 50
_NEAR_ELSEWHERE = 35

_ORDER_NOISE = 1.5
_OVERDRAFT = 0.8  # the most of a visit's profit that its overrun may cost
_SMALL_FLEET = 4  # UAVs that one move rebuilds, unless it has ruined more
_FILLED_TOGETHER = 12  # UAVs; each insertion looks at every target for each of them


@inline_kernel
def _some_target(search: Search) -> int:
    return int(search.centres[random_index(search.rng, search.centre_count)])


@kernel
def _some_stop(search: Search, uav: int) -> int:
    visits = search.routes.size[uav] - 2
    return node_at(search.routes, uav, 1 + random_index(search.rng, visits)) if visits else _some_target(search)


@kernel
def _list_near(search: Search, centre: int, count: int) -> None:
    find_neighbours(search.neighbours, centre)
    for neighbour in search.neighbours.nearest[centre, :count]:
        list_target(search.shortlist, int(neighbour))


@kernel
def _list_other_uavs(search: Search, centre: int) -> None:
    """Routes that were not ruined may still have room for what was removed."""
    fleet = len(search.instance.budget)
    ledger = search.routes.ledger
    if fleet <= _SMALL_FLEET:
        for uav in range(fleet):
            list_uav(search.shortlist, uav)
        return
    list_uav(search.shortlist, random_index(search.rng, fleet))
    for neighbour in search.neighbours.nearest[centre, :20]:
        if ledger.count[neighbour] and search.shortlist.uav_count < _SMALL_FLEET:
            list_uav(search.shortlist, visitor(ledger, int(neighbour), 0))


@kernel
def _uav_near(search: Search, centre: int) -> int:
    find_neighbours(search.neighbours, centre)
    for neighbour in search.neighbours.nearest[centre]:
        if search.routes.ledger.count[neighbour] and uniform(search.rng) < 0.3:
            return visitor(search.routes.ledger, neighbour, 0)
    return search.focus[random_index(search.rng, search.focus_count)]


@kernel
def _mean_leg(search: Search) -> float:
    ticks = legs = 0
    for slot in range(search.shortlist.uav_count):
        ticks += search.instance.budget[search.shortlist.uavs[slot]]
        legs += search.routes.size[search.shortlist.uavs[slot]] + 2
    return max(1.0, ticks / max(1, legs))


@kernel
def _order(search: Search) -> float:
    """Draw an order of insertion: set the burdens, and return the offset that goes with them."""
    shortlist = search.shortlist
    rng = search.rng
    draw = uniform(rng)
    noise = _ORDER_NOISE * uniform(rng)
    for entry in range(shortlist.count):
        if draw < _AT_RANDOM:
            target = int(shortlist.target[entry])
            revisit = search.instance.missed[target] / search.routes.ledger.missed[target]
            shortlist.burden[entry] = (uniform(rng) + 1e-3) * revisit
        else:
            shortlist.burden[entry] = (1 + noise * uniform(rng)) / shortlist.value[entry]
    # An offset far above any cost leaves the order to the burdens.
    return _mean_leg(search) * (0.02 + 1.8 * uniform(rng) if draw >= _AT_RANDOM + _BY_PROFIT else 1e3)


@kernel
def _force_somewhere(search: Search, centre: int) -> int:
    """Overload a route with a few unvisited targets. Return where they are."""
    rng = search.rng
    shortlist = search.shortlist
    for _ in range(5):
        if search.routes.ledger.count[centre]:
            centre = _some_target(search)
    list_uav(shortlist, _uav_near(search, centre))
    if shortlist.uav_count:
        if uniform(rng) < _STRINGS_BEFORE_FORCING:
            remove_strings(search, centre, _MEAN_REMOVED / 2)
        force(search, shortlist.uavs[0], centre, 1 + random_index(rng, _MOST_FORCED))
    return centre


@kernel
def _slim(search: Search, overloaded: bool) -> None:
    """Eject poor visits: from overloaded routes until they fit, or else now and then a few from one route."""
    rng = search.rng
    shortlist = search.shortlist
    leg = _mean_leg(search)
    longest = 1 + int(_LONGEST_EJECTED * uniform(rng) ** 2)
    excess = 4 * leg * uniform(rng)
    if overloaded:
        for uav in shortlist.uavs[: shortlist.uav_count]:
            eject(search, uav, search.instance.budget[uav], longest, excess)
    elif shortlist.uav_count and uniform(rng) < _SHAVING:
        uav = shortlist.uavs[0]
        eject(search, uav, search.routes.time[uav] - 2 * leg * uniform(rng), longest, excess)


@kernel
def ruin_and_recreate(search: Search) -> None:
    """Break routes open at one or two places, and rebuild them from what was removed and what lies near."""
    routes = search.routes
    shortlist = search.shortlist
    rng = search.rng
    start_list(shortlist)
    centre = _some_target(search)
    if not routes.ledger.count[centre] and uniform(rng) < 0.5:
        centre = _some_stop(search, search.focus[random_index(rng, search.focus_count)])
    draw = uniform(rng)
    twice = uniform(rng) < _TWO_PLACES
    first_removal = 0
    if draw < _FORCING:
        centre = _force_somewhere(search, centre)
        twice = uniform(rng) < _TWO_PLACES_AFTER_FORCING
    else:
        if draw < _FORCING + _REWIRING:
            rewire(search, centre)
            first_removal = routes.entries
        remove_strings(search, centre, _MEAN_REMOVED / (1 + twice))
    elsewhere = _some_stop(search, shortlist.uavs[random_index(rng, shortlist.uav_count)])
    if twice:
        remove_strings(search, elsewhere, _MEAN_REMOVED / 2)
    elif uniform(rng) < _LOOKING_AFIELD:
        elsewhere = _some_target(search)
    _slim(search, draw < _FORCING + _REWIRING)

    for entry in range(first_removal, routes.entries):
        list_target(shortlist, int(routes.journal[entry, 0]))
    _list_near(search, centre, _NEAR_CENTRE)
    _list_near(search, elsewhere, _NEAR_ELSEWHERE)
    _list_other_uavs(search, centre)
    recreate(search, _order(search), _OVERDRAFT * uniform(rng) / search.overrun_price, _BLINK)


@kernel
def fill(search: Search, noise: float) -> int:
    """Insert, by profit for the time, whatever fits anywhere. Return how many visits that adds."""
    shortlist = search.shortlist
    fleet = len(search.instance.budget)
    added = 0
    shortlist.trifle = 0.0
    for first in range(0, fleet, _FILLED_TOGETHER):
        if search.halted:
            break
        start_list(shortlist)
        for target in search.instance.wanted:
            list_target(shortlist, int(target))
        for uav in range(first, min(first + _FILLED_TOGETHER, fleet)):
            list_uav(shortlist, uav)
        for entry in range(shortlist.count):
            shortlist.burden[entry] = (1 + noise * uniform(search.rng)) / shortlist.value[entry]
        added += recreate(search, 0.01 * _mean_leg(search), 0.0, 0.0)
    return added
