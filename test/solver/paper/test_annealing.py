import math

import numpy as np
import pytest

from murarp_planner.solver.paper.annealing import disturb, insert_best_target, metropolis
from murarp_planner.solver.paper.state import NO_TARGET, TRIAL


@pytest.mark.parametrize("seed", range(5))
def test_insertion_takes_the_target_and_heading_with_the_most_profit_per_added_distance(small_search, seed):
    targets = np.random.default_rng(seed).uniform((-30, -30, 1), (30, 30, 10), (12, 3))
    small = small_search(targets, turn_radius=4)
    small.write(TRIAL, [0, 1, 2])

    def ratio(choice):
        target, heading = choice
        added = (
            small.airspace.route(0, [0, target, 1, 2], [0, 0, heading, 0, 0, 0]).duration - small.durations(TRIAL)[0]
        )
        return targets[target, 2] * (0.25 if target == 2 else 0.5) / added

    target, heading = max(((t, h * math.pi / 4) for t in range(2, 12) for h in range(8)), key=ratio)
    insert_best_target(small.search, TRIAL, 2, NO_TARGET)
    assert small.visits(TRIAL) == [[0, target, 1, 2]]
    assert small.tours(TRIAL)[0].headings[2] == pytest.approx(heading)


def test_a_disturbance_adds_a_visit_at_any_site_of_any_uav(small_search):
    small = small_search([(10, 0, 1), (0, 10, 1)], uavs=2, sensor_error=0)
    results = set()
    for _ in range(50):
        small.write(TRIAL, [0], [])
        uav = disturb(small.search, TRIAL, False)
        assert 1 in small.visits(TRIAL)[uav]
        results.add(tuple(tour.visits for tour in small.tours(TRIAL)))
    assert results == {((1, 0), ()), ((0, 1), ()), ((0,), (1,))}


def test_a_replacement_swaps_any_visit_for_another_target(small_search):
    small = small_search([(10, 0, 9), (0, 10, 9), (10, 10, 1)], sensor_error=0)
    results = set()
    for _ in range(30):
        small.write(TRIAL, [0, 1])
        disturb(small.search, TRIAL, True)
        results.add(small.tours(TRIAL)[0].visits)
    assert results == {(2, 1), (0, 2)}


@pytest.mark.parametrize(("gain", "share"), [(1.0, 1), (0.0, 1), (-2.0, math.exp(-1)), (-200.0, 0)])
def test_a_loss_is_accepted_with_the_metropolis_chance(small_search, row_of_targets, gain, share):
    search = small_search(row_of_targets).search
    assert np.mean([metropolis(search, gain, 2.0) for _ in range(4000)]) == pytest.approx(share, abs=0.03)
