"""A UAV in the air always gets a way down, and gives up no more of a proper landing than its battery demands."""

import math

import numpy as np
import pytest

from murarp_planner import Airborne, Point, RouteStatus, Scenario, Wind, plan

WESTERLY = Wind(4, 270)


def way_home(uav, targets=(), **sky):
    return plan(Scenario([uav], targets, **sky), iterations=10, workers=1).routes[0]


def test_one_that_cannot_make_it_gets_the_shortest_way_and_the_shortfall(skies):
    route = way_home(skies.uav(airborne=Airborne(Point(4000, 0), math.pi), endurance_left=150))
    assert (route.status, route.duration) == (RouteStatus.ALARM, pytest.approx(200))
    assert route.reason == "the shortest way back takes 50 s more than it may use"


def test_the_reserve_is_spent_before_a_landing_into_the_wind_is_given_up(skies):
    def reason(left):
        state = Airborne(Point(-2400, 0), 0.0)
        return way_home(
            skies.uav(airborne=state, endurance=1000, reserve=0.1, endurance_left=left), wind=WESTERLY
        ).reason

    assert reason(300) == ""
    assert reason(200).startswith("the shortest way back takes")
    assert reason(105).startswith("it has not the endurance to land into the wind; the shortest way back takes 95 s")


def test_the_straight_final_is_given_up_last_and_the_runway_never(skies):
    uav = skies.uav(airborne=Airborne(Point(900, 0), math.pi, 60), sink_rate=2, landing_heading=0, endurance_left=75)
    route = way_home(uav)
    assert route.reason == "it has not the endurance for a straight final approach"
    assert route.duration <= 75 and route.waypoints[-1].heading == pytest.approx(0)


@pytest.mark.parametrize("sloping", [False, True])
def test_a_plane_on_its_approach_that_cannot_go_round_lands_ahead(skies, sloping):
    uav = skies.uav(airborne=Airborne(Point(200, 3), math.pi + 0.05, 17), sink_rate=2, endurance_left=30)
    route = way_home(uav, wind=WESTERLY, terrain=skies.terrain(lambda x, y: 900 + y / 5, 2000) if sloping else None)
    assert route.reason == "it is on its final approach, and has not the endurance to go round"
    assert (route.duration, route.heights[-1].z) == pytest.approx((200 / 16, 0), abs=0.01)


def test_it_does_not_land_ahead_through_a_hill_or_a_zone(skies):
    uav = skies.uav(airborne=Airborne(Point(300, 0), math.pi, 25), sink_rate=2, endurance_left=20)
    hill = skies.terrain(lambda x, y: 20 * (np.hypot(x - 120, y) < 30), 2000)
    for sky in ({"terrain": hill}, {"no_fly_zones": [skies.box(60, -5, 70, 5)]}):
        assert "is on its final approach" not in way_home(uav, **sky).reason


def test_a_multirotor_that_is_coming_down_over_its_pad_does_not_climb_again(skies):
    state = Airborne(Point(2, 1), 0.0, 15)
    uav = skies.uav(type="multirotor", turn_radius=0, airborne=state, sink_rate=1.5, endurance_left=12)
    assert way_home(uav, terrain=skies.terrain(lambda x, y: 900 + y / 5, 2000)).duration == pytest.approx(10)


def test_a_plane_that_has_just_taken_off_in_a_valley_climbs_straight_ahead_and_works_on(skies):
    valley = skies.terrain(lambda x, y: 900 + np.minimum(np.abs(y) / 3, 150), 6000)
    uav = skies.uav(airborne=Airborne(Point(20, 0), 0.0, 3), climb_rate=3, sink_rate=2)
    route = way_home(uav, skies.targets((2500, 0)), terrain=valley)
    assert (route.status, route.visits) == (RouteStatus.FLYING, ("t0",))
    assert route.segments[0].curvature == 0 and route.segments[0].length > 60


def test_a_climb_straight_ahead_that_would_lose_its_clearance_again_still_gets_a_valid_way_home(skies):
    def gorge(x, y):
        """A full climb from (0, 0) is 52 m above its floor after 520 m, and 45 m after 760 m."""
        floor = 0.15 * np.clip(x, 0, 800) + 30 - np.interp(x, [0, 520, 760, 800], [30, 52, 45, 50])
        return 900 + floor + 200 * ((np.abs(y) > 20) & (x < 1000))

    uav = skies.uav(home=Point(3000, 0), airborne=Airborne(Point(0, 0), 0.0, -70))
    assert way_home(uav, terrain=skies.terrain(gorge, 4000)).relaxation("low_clearance").limit == 25


def test_a_bump_just_before_the_touchdown_closes_a_runway(skies):
    bump = skies.terrain(lambda x, y: 900 + 4.0 * (x == -40), 4000)
    uav = skies.uav(home=Point(-35, 0), airborne=Airborne(Point(-2000, 0), 0.0, 120), sink_rate=2, landing_heading=0)
    assert way_home(uav, terrain=bump).relaxation("landing_heading")
