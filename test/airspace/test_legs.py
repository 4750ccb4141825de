"""The promises of `LegCosts`, on random skies and with no search."""

import math
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import InputError, Point, Scenario, Wind
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.deconfliction.rebuild import rebuild_route
from murarp_planner.geometry.dubins import shortest_curve


def open_targets(airspace):
    return np.flatnonzero(~airspace.leg_costs().closed).tolist()


@pytest.mark.parametrize("seeds", np.arange(40).reshape(4, 10), ids=str)
def test_any_tour_with_a_finite_price_can_be_flown_in_that_time(skies, seeds):
    flown = 0
    for seed in seeds:
        scenario, random = skies.random_scenario(seed), np.random.default_rng(seed)
        airspace = Airspace(scenario)
        visits = random.permutation(open_targets(airspace))[:4].tolist()
        headings, price = skies.best_tour(airspace, visits, noise=random)
        if price <= airspace.leg_costs().budget[0]:
            route = airspace.route(0, visits, headings)
            skies.validate(scenario, route)
            assert route.duration + route.margin_time <= price * (1 + 1e-9)
            uav = scenario.fleet[0]
            if not (scenario.terrain or uav.climb_rate or uav.sink_rate):
                assert route.duration + route.margin_time == pytest.approx(price)
            flown += 1
    assert flown >= 6


@pytest.mark.parametrize("seed", range(12))
def test_a_leg_is_no_quicker_than_its_bound_and_does_not_depend_on_its_table(skies, seed):
    airspace, random = Airspace(skies.random_scenario(seed)), np.random.default_rng(seed)
    legs, targets = airspace.leg_costs(), open_targets(airspace)
    for origin, goal in zip([10, *targets], [*targets, 11], strict=True):
        starts, ends = random.uniform(-7, 7, 5), random.uniform(-7, 7, 9)
        table, offset = skies.table(airspace, origin, goal, starts, ends), np.subtract(*legs.positions[[goal, origin]])
        assert table.min() >= (np.hypot(*legs.pace[0] @ offset) + legs.drift[0] @ offset) * (1 - 1e-9)
        assert skies.table(airspace, origin, goal, starts[3], ends[8:5:-1])[0] == pytest.approx(table[3, 8:5:-1])


@pytest.mark.parametrize("wind", [None, Wind(1e-9, 40)], ids=["plain kernel", "sky kernel"])
def test_in_still_air_a_leg_is_the_shortest_dubins_curve(skies, wind):
    places = np.random.default_rng(0).uniform(-250, 250, (8, 2))
    airspace = Airspace(Scenario([skies.uav()], skies.targets(*places), wind=wind))
    for goal, (dx, dy) in enumerate(places[1:] - places[0], 1):
        expected = [sum(shortest_curve(dx, dy, a, b, 100.0)[1]) / 20 for a in skies.grid for b in skies.grid]
        assert skies.table(airspace, 0, goal, skies.grid, skies.grid).ravel() == pytest.approx(expected)


def test_uavs_are_of_one_kind_only_if_their_legs_between_targets_are_the_same(skies):
    changes = [{}, {"home": Point(9, 9), "endurance": 60}, {"speed": 21}, {"turn_radius": 0}, {"corner_time": 1}]
    fleet = [skies.uav(id=str(k), **change) for k, change in enumerate(changes)]
    assert Airspace(Scenario(fleet, skies.targets((0, 900)))).leg_costs().kind.tolist() == [0, 0, 2, 3, 4]


def test_take_off_corners_climb_and_landing_are_charged_only_where_described(skies):
    bare = skies.uav(type="multirotor", turn_radius=0)
    described = replace(bare, takeoff_time=7, landing_time=11, corner_time=5, climb_rate=4, sink_rate=2)
    assert skies.fly(bare, (1000, 0)).duration == pytest.approx(100)
    assert skies.fly(described, (1000, 0)).duration == pytest.approx(100 + 7 + 11 + 5 + 120 / 4 + 120 / 2)


def test_a_plane_takes_off_and_lands_on_straights_along_its_runway(skies):
    route = skies.fly(skies.uav(climb_rate=3, sink_rate=2, takeoff_heading=1, landing_heading=-2), (3000, 0))
    first, last = route.segments[0], route.segments[-1]
    assert (first.heading, first.curvature, first.length) == pytest.approx((1, 0, 200))
    assert (last.heading, last.curvature) == pytest.approx((-2, 0))
    assert math.degrees(math.atan(30 / last.length)) == pytest.approx(4.8)
    assert [height.z for height in route.heights] == pytest.approx([0, 120, 120, 30, 0], abs=1e-9)


def test_a_tour_with_an_infinite_leg_is_refused(skies):
    scenario = Scenario([skies.uav()], skies.targets((900, 0)), no_fly_zones=[skies.box(800, -99, 999, 99)])
    with pytest.raises(InputError, match="uav: zones or terrain block a leg"):
        Airspace(scenario).route(0, [0], [0, 0, 0])


def test_a_route_flown_again_with_other_settings_keeps_its_visits_and_pays_for_them(skies):
    places, uav = [(2000, 0), (2000, 1500)], skies.uav()
    route, slower = skies.fly(uav, *places), replace(uav, takeoff_time=30, climb_rate=3, sink_rate=2)
    again = rebuild_route(Scenario([uav], skies.targets(*places)), route, slower)
    skies.validate(Scenario([slower], skies.targets(*places)), again)
    assert again.visits == route.visits and 29 < again.duration - route.duration < 45
