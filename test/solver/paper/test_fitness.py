import pytest

from murarp_planner.solver.paper.fitness import is_fitter
from murarp_planner.solver.paper.state import CURRENT, TRIAL


def test_a_feasible_chromosome_is_kept_and_gets_both_fitness_values(small_search, row_of_targets):
    small = small_search(row_of_targets, uavs=2)
    small.write(TRIAL, [0, 2, 0], [2])
    assert small.visits(TRIAL) == [[0, 2, 0], [2]]
    assert small.search.profit[TRIAL] == pytest.approx(1 * 0.75 + 3 * 0.75)
    assert small.search.flight_time[TRIAL] == pytest.approx(60 + 60)


def test_less_flight_time_decides_only_between_equal_profits(small_search, row_of_targets):
    small = small_search(row_of_targets)
    small.write(CURRENT, [0, 1, 2])
    small.write(TRIAL, [1, 0, 2])
    assert is_fitter(small.search, CURRENT, TRIAL)
    small.write(TRIAL, [1, 0, 3])
    assert is_fitter(small.search, TRIAL, CURRENT)
