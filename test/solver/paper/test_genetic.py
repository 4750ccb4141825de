import math
from collections import Counter

import numpy as np
import pytest

from murarp_planner.solver.paper.genetic import crossover, mutate, randomise, roulette_select
from murarp_planner.solver.paper.state import FIRST_MEMBER

MOTHER = FIRST_MEMBER
FATHER = FIRST_MEMBER + 1
CHILD = FIRST_MEMBER + 2


def test_a_new_chromosome_has_every_target_in_reach_once_in_any_order(small_search, row_of_targets):
    small = small_search(row_of_targets, endurance=60, takeoff_heading=0.3)
    orders = set()
    headings = set()
    for _ in range(100):
        randomise(small.search, CHILD)
        (tour,) = small.tours(CHILD)
        assert sorted(tour.visits) == [0, 1, 2]
        assert tour.headings[0] == 0.3
        orders.add(tour.visits)
        headings.update(tour.headings[1:])
    assert len(orders) == 6
    assert sorted(headings) == pytest.approx([index * math.pi / 4 for index in range(8)])


@pytest.mark.parametrize(("profits", "shares"), [((1, 0, 3), (0.25, 0, 0.75)), ((0, 0, 0), (1 / 3,) * 3)])
def test_the_roulette_picks_in_proportion_to_profit(small_search, row_of_targets, profits, shares):
    search = small_search(row_of_targets).search
    search.profit[MOTHER : MOTHER + 3] = profits
    picks = Counter(roulette_select(search, MOTHER, 3) for _ in range(4000))
    assert [picks[MOTHER + index] / 4000 for index in range(3)] == pytest.approx(shares, abs=0.03)


def test_crossover_swaps_tails_behind_a_shared_target_and_chains_routes_that_share_none(small_search, row_of_targets):
    small = small_search(row_of_targets, uavs=2)
    small.write(MOTHER, [0, 1, 2], [6], heading=1.0)
    small.write(FATHER, [3, 4, 1, 5], [7, 0], heading=2.0)
    crossover(small.search, MOTHER, FATHER, CHILD)
    assert small.visits(CHILD) == [[0, 1, 5], [6, 7, 0]]
    assert small.visits(CHILD + 1) == [[3, 4, 1, 2], [7, 0, 6]]
    assert [tour.headings for tour in small.tours(CHILD)] == [(1, 1, 1, 2, 2), (1, 1, 2, 2, 2)]


def test_crossover_picks_any_of_several_shared_targets(small_search, row_of_targets):
    small = small_search(row_of_targets)
    small.write(MOTHER, [0, 1, 2, 3])
    small.write(FATHER, [0, 4, 2, 5])
    children = set()
    for _ in range(30):
        crossover(small.search, MOTHER, FATHER, CHILD)
        children.add(small.tours(CHILD)[0].visits)
    assert children == {(0, 4, 2, 5), (0, 1, 2, 5)}


def test_mutation_turns_one_heading_in_ten_and_never_lengthens_the_flight(small_search, row_of_targets):
    small = small_search(row_of_targets, turn_radius=2, takeoff_heading=0.3)
    small.write(CHILD, range(8), heading=math.pi)
    first = small.search.flight_time[CHILD]
    for _ in range(300):
        (before,) = small.tours(CHILD)
        time = small.search.flight_time[CHILD]
        mutate(small.search, CHILD)
        (after,) = small.tours(CHILD)
        assert (after.visits, after.headings[0]) == (before.visits, 0.3)
        assert np.count_nonzero(np.subtract(after.headings, before.headings)) <= 1
        assert small.search.flight_time[CHILD] <= time
    assert small.search.flight_time[CHILD] == pytest.approx(small.durations(CHILD)[0])
    assert small.search.flight_time[CHILD] < first - 30


def test_mutation_never_lets_one_uav_overrun_for_the_sake_of_the_total(small_search, row_of_targets):
    routes = [*range(8)], [*range(8)]
    roomy = small_search(row_of_targets, uavs=2, turn_radius=2)
    roomy.write(CHILD, *routes, heading=math.pi / 2)
    endurance = roomy.durations(CHILD)[0] + 0.01
    small = small_search(row_of_targets, uavs=2, turn_radius=2, endurance=endurance)
    for _ in range(200):
        small.write(CHILD, *routes, heading=math.pi / 2)
        mutate(small.search, CHILD)
        assert max(small.durations(CHILD)) <= endurance
