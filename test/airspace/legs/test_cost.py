"""The promises of `LegCosts`, on random scenarios and with no search."""

import math

import numpy as np
import pytest

from murarp_planner import Scenario, Wind
from murarp_planner.airspace.airspace import Airspace


def open_targets(airspace):
    return np.flatnonzero(~airspace.leg_costs().closed).tolist()


@pytest.mark.parametrize("seeds", np.arange(40).reshape(4, 10), ids=str)
def test_any_tour_with_a_finite_price_can_be_flown_in_that_time(helpers, seeds):
    flown = 0
    for seed in seeds:
        scenario = helpers.random_scenario(seed)
        random = np.random.default_rng(seed)
        airspace = Airspace(scenario)
        visits = random.permutation(open_targets(airspace))[:4].tolist()
        headings, price = helpers.best_tour(airspace, visits, noise=random)
        if price <= airspace.leg_costs().budget[0]:
            route = airspace.route(0, visits, headings)
            helpers.validate(scenario, route)
            assert route.duration + route.margin_time <= price * (1 + 1e-9)
            uav = scenario.fleet[0]
            if not (scenario.terrain or uav.climb_rate or uav.sink_rate):
                assert route.duration + route.margin_time == pytest.approx(price)
            flown += 1
    assert flown >= 6


@pytest.mark.parametrize("seed", range(12))
def test_a_leg_is_no_quicker_than_its_bound_and_does_not_depend_on_its_table(helpers, seed):
    airspace = Airspace(helpers.random_scenario(seed))
    random = np.random.default_rng(seed)
    legs = airspace.leg_costs()
    targets = open_targets(airspace)
    for origin, goal in zip([10, *targets], [*targets, 11], strict=True):
        starts = random.uniform(-7, 7, 5)
        ends = random.uniform(-7, 7, 9)
        table = helpers.leg_table(airspace, origin, goal, starts, ends)
        offset = np.subtract(*legs.positions[[goal, origin]])
        assert table.min() >= (np.hypot(*legs.pace[0] @ offset) + legs.drift[0] @ offset) * (1 - 1e-9)
        assert helpers.leg_table(airspace, origin, goal, starts[3], ends[8:5:-1])[0] == pytest.approx(table[3, 8:5:-1])


@pytest.mark.parametrize("wind", [None, Wind(1e-9, 40)], ids=["plain kernel", "general kernel"])
def test_in_still_air_a_leg_is_the_shortest_dubins_path(helpers, with_ompl_lengths, wind):
    places = np.random.default_rng(0).uniform(-250, 250, (8, 2))
    airspace = Airspace(Scenario([helpers.uav()], helpers.targets(*places), wind=wind))
    headings = helpers.grid - math.pi
    cases = [
        ((*places[0], start), (*goal, end), 100.0) for goal in places[1:] for start in headings for end in headings
    ]
    expected = [length / 20 for _, length in with_ompl_lengths(cases)]
    tables = [helpers.leg_table(airspace, 0, goal, headings, headings) for goal in range(1, len(places))]
    assert np.ravel(tables) == pytest.approx(expected)
