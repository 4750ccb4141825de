"""Simulated annealing over ruin and recreate. Routes may overrun at a price, but only feasible ones are kept."""

import math

from murarp_planner.jit.kernels import kernel
from murarp_planner.jit.rng import uniform
from murarp_planner.jit.struct import Int32s, Ints, Struct
from murarp_planner.jit.timer import monotonic_seconds
from murarp_planner.solver.operators.moves import fill, ruin_and_recreate
from murarp_planner.solver.operators.ruin import eject
from murarp_planner.solver.state.instance import EQUAL_POINTS
from murarp_planner.solver.state.routes import clear, commit, flown, node_at, overrun, rewrite, take_back
from murarp_planner.solver.state.search import Search

_STRIDE = 16  # iterations between looks at the clock
_TRIFLE = 0.3  # of the temperature; revisits worth less are lost in its noise, and wait until it has fallen
_FEASIBLE_SHARE = 0.35  # of the iterations; the price of overrunning is steered to it


class Schedule(Struct):
    """It ends with the iterations or the seconds. Temperatures are in points, and prices in points per tick."""

    iterations: int
    seconds: float
    grace: float  # s that pass before `seconds` begin to count
    hot: float
    cold: float
    first_time_price: float
    last_time_price: float


@kernel
def _weigh(search: Search) -> tuple[int, int]:
    """Return the ticks flown and overrun, and keep the routes if they are the best yet."""
    routes = search.routes
    time = excess = 0
    for uav in range(len(routes.changed)):
        time += flown(routes, uav)
        excess += overrun(routes, uav)
    gain = routes.ledger.profit - search.best_profit
    if not excess and (gain > EQUAL_POINTS or (gain >= -EQUAL_POINTS and time < search.best_time)):
        search.best_profit = routes.ledger.profit
        search.best_time = time
        for uav in range(len(routes.changed)):
            if search.unsaved[uav] or routes.changed[uav]:
                search.unsaved[uav] = routes.changed[uav]
                search.best_size[uav] = routes.size[uav] - 2
                for visit in range(search.best_size[uav]):
                    search.best_visits[uav, visit] = node_at(routes, uav, visit + 1)
    return time, excess


@kernel
def _accept(search: Search) -> None:
    for uav in range(len(search.unsaved)):
        search.unsaved[uav] |= search.routes.changed[uav]
    commit(search.routes)


@kernel
def load_routes(search: Search, visits: Int32s, ends: Ints, fill_noise: float) -> None:
    """Start from these visits, as far as they are allowed and fit, and add what else fits."""
    routes = search.routes
    for uav in range(len(ends)):
        clear(routes, uav)
    for uav in search.instance.worst_first:
        rewrite(routes, uav, visits[ends[uav - 1] if uav else 0 : ends[uav]])
        eject(search, uav, search.instance.budget[uav], 8, 0.0)
    while fill(search, fill_noise) and not search.halted:
        pass
    search.best_profit = -2 * EQUAL_POINTS
    _weigh(search)
    _accept(search)


@kernel
def anneal(search: Search, schedule: Schedule) -> None:
    routes = search.routes
    started = monotonic_seconds() + schedule.grace
    profit = routes.ledger.profit
    time, excess = _weigh(search)
    temperature = schedule.hot
    feasible = 0
    for iteration in range(schedule.iterations):
        if iteration % _STRIDE == 0:
            progress = max(iteration / schedule.iterations, (monotonic_seconds() - started) / schedule.seconds)
            if progress >= 1:
                return
            temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
            price = schedule.first_time_price * (schedule.last_time_price / schedule.first_time_price) ** progress
            steer = math.exp(0.1 * (_FEASIBLE_SHARE - feasible / _STRIDE)) if iteration else 1.0
            search.shortlist.trifle = _TRIFLE * temperature
            search.time_price = price
            feasible = 0
            search.overrun_price = min(max(search.overrun_price * steer, price), 1e6 * schedule.first_time_price)
        if search.halted:
            return
        search.iterations += 1
        ruin_and_recreate(search)
        new_time, new_excess = _weigh(search)
        gain = routes.ledger.profit - profit - search.time_price * (new_time - time)
        if gain - search.overrun_price * (new_excess - excess) > temperature * math.log(1 - uniform(search.rng)):
            profit = routes.ledger.profit
            time = new_time
            excess = new_excess
            _accept(search)
        else:
            take_back(routes)
        feasible += excess == 0
