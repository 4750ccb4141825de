import pytest

from murarp_planner.solver.paper.parameters import PUBLISHED, PaperParameters
from murarp_planner.solver.paper.run import has_slowed, keep_elites, run
from murarp_planner.solver.paper.state import BEST, FIRST_MEMBER


def test_the_best_parents_replace_the_worst_children(small_search, row_of_targets):
    small = small_search(row_of_targets)
    parents = FIRST_MEMBER
    children = FIRST_MEMBER + 4
    for row, target in enumerate([4, 7, 5, 6, 2, 0, 3, 1], parents):
        small.write(row, [target])
    keep_elites(small.search, parents, children, PaperParameters(population=4, generation_gap=0.5))
    assert [small.visits(children + index)[0][0] for index in range(4)] == [2, 7, 3, 6]


@pytest.mark.parametrize(
    ("best_profits", "slowed"),
    [
        ([0, 8, 12, 14, 15], True),
        ([5] * 5, True),
        ([5] * 4, False),
        ([0, 8, 8, 8, 9], False),
        ([0, 1, 3, 6, 10], False),
    ],
)
def test_the_switch_comes_when_growth_has_not_risen_for_some_generations(best_profits, slowed):
    assert has_slowed(best_profits, 3) == slowed


def test_a_run_breeds_whole_generations_and_then_cools_in_66_steps(small_search, row_of_targets):
    small = small_search(row_of_targets, population=100, endurance=100, sensor_error=0)
    small.search.iterations_left = 10**6
    assert list(run(small.search, PUBLISHED)) == ["genetic"] + ["annealing"] * 66
    generations, rest = divmod(10**6 - small.search.iterations_left - 100 - 66 * 100, 100)
    assert generations >= 11
    assert rest == 0
    assert small.search.profit[BEST] == 1 + 2 + 3 + 4 + 5
