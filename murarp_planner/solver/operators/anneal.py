"""Simulated annealing over ruin and recreate. Routes may overrun at a penalty, but only feasible ones are kept."""

import math

from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.rng import uniform
from murarp_planner.jit.struct import Int32s, Ints, Struct
from murarp_planner.jit.timer import monotonic_seconds
from murarp_planner.solver.operators.ejection import eject
from murarp_planner.solver.operators.moves import fill_routes, ruin_and_recreate
from murarp_planner.solver.operators.search_state import SearchState
from murarp_planner.solver.state.instance import PROFIT_TOLERANCE
from murarp_planner.solver.state.routes import (
    clear_route,
    commit,
    flight_time,
    node_at,
    overrun,
    roll_back,
    visit_count,
    write_route,
)

_MOVES_PER_STEP = 16  # between looks at the clock, and so between changes of the temperature


class AnnealingSchedule(Struct):
    """It ends with the iterations or the seconds. Temperatures are in units of profit, and prices in units per tick."""

    iterations: int
    seconds: float
    grace: float  # s that pass before `seconds` begin to count
    first_temperature: float
    last_temperature: float
    first_time_price: float
    last_time_price: float


@kernel
def _evaluate(search: SearchState) -> tuple[int, int]:
    """Return the fleet's ticks flown and ticks overrun, and save the routes if they are the best yet."""
    routes = search.routes
    time = 0
    excess = 0
    for uav in range(len(routes.changed)):
        time += flight_time(routes, uav)
        excess += overrun(routes, uav)
    gain = routes.objective.profit - search.best_profit
    is_better = gain > PROFIT_TOLERANCE or (gain >= -PROFIT_TOLERANCE and time < search.best_time)
    if is_better and not excess:
        _save_best(search, time)
    return time, excess


@inline_kernel
def _save_best(search: SearchState, time: int) -> None:
    routes = search.routes
    search.best_profit = routes.objective.profit
    search.best_time = time
    for uav in range(len(routes.changed)):
        if search.differs_from_best[uav] or routes.changed[uav]:
            search.differs_from_best[uav] = routes.changed[uav]  # this move may yet be rolled back
            search.best_visit_count[uav] = visit_count(routes, uav)
            for visit in range(search.best_visit_count[uav]):
                search.best_visits[uav, visit] = node_at(routes, uav, visit + 1)


@kernel
def _accept(search: SearchState) -> None:
    for uav in range(len(search.differs_from_best)):
        search.differs_from_best[uav] |= search.routes.changed[uav]
    commit(search.routes)


@kernel
def load_routes(search: SearchState, visits: Int32s, ends: Ints, fill_noise: float) -> None:
    """Start from these visits, as far as they are allowed and fit, and add what else fits.

    `visits` holds all routes one after the other, and UAV k's ends before index `ends[k]`.
    """
    routes = search.routes
    for uav in range(len(ends)):
        clear_route(routes, uav)
    for uav in search.instance.worst_sensor_first:
        start = ends[uav - 1] if uav else 0
        write_route(routes, uav, visits[start : ends[uav]])
        eject(search, uav, search.instance.budget[uav], search.parameters.longest_trimmed, 0.0)
    while fill_routes(search, fill_noise) and not search.stop_requested:
        pass
    search.best_profit = -2 * PROFIT_TOLERANCE  # any routes beat this
    _evaluate(search)
    _accept(search)


@inline_kernel
def _geometric(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress


@inline_kernel
def _steer_penalty(search: SearchState, schedule: AnnealingSchedule, feasible_share: float) -> None:
    """Raise the penalty on overruns while too few moves end feasible, and lower it while too many do."""
    parameters = search.parameters
    factor = math.exp(parameters.penalty_step * (parameters.feasible_share - feasible_share))
    largest = parameters.largest_penalty * schedule.first_time_price
    search.overrun_penalty = min(max(search.overrun_penalty * factor, search.time_price), largest)


@kernel
def anneal(search: SearchState, schedule: AnnealingSchedule) -> None:
    """Go on from the current routes until the schedule ends. The best feasible ones are left in `search.best_*`."""
    parameters = search.parameters
    routes = search.routes
    started = monotonic_seconds() + schedule.grace
    profit = routes.objective.profit
    time, excess = _evaluate(search)
    temperature = schedule.first_temperature
    feasible_moves = 0
    for iteration in range(schedule.iterations):
        if iteration % _MOVES_PER_STEP == 0:
            progress = max(iteration / schedule.iterations, (monotonic_seconds() - started) / schedule.seconds)
            if progress >= 1:
                return
            temperature = _geometric(schedule.first_temperature, schedule.last_temperature, progress)
            search.time_price = _geometric(schedule.first_time_price, schedule.last_time_price, progress)
            search.candidates.least_revisit_value = parameters.least_revisit_value * temperature
            feasible_share = feasible_moves / _MOVES_PER_STEP if iteration else parameters.feasible_share
            _steer_penalty(search, schedule, feasible_share)
            feasible_moves = 0
        if search.stop_requested:
            return

        search.iterations += 1
        ruin_and_recreate(search)
        new_time, new_excess = _evaluate(search)
        gain = routes.objective.profit - profit - search.time_price * (new_time - time)
        gain -= search.overrun_penalty * (new_excess - excess)
        if gain > temperature * math.log(1 - uniform(search.rng)):  # the Metropolis criterion
            profit = routes.objective.profit
            time = new_time
            excess = new_excess
            _accept(search)
        else:
            roll_back(routes)
        feasible_moves += excess == 0
