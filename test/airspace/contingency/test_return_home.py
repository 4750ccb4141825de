"""A UAV in the air always gets a way down, and gives up no more of a proper landing than its battery demands."""

import math

import pytest

from murarp_planner import Airborne, Point, RouteStatus, Scenario, Wind, plan

WESTERLY = Wind(4, 270)


def way_home(uav, targets=(), **environment):
    return plan(Scenario([uav], targets, **environment), iterations=10, workers=1).routes[0]


def test_one_that_cannot_make_it_gets_the_shortest_way_and_the_shortfall(helpers):
    route = way_home(helpers.uav(airborne=Airborne(Point(4000, 0), math.pi), endurance_left=150))
    assert (route.status, route.duration) == (RouteStatus.ALARM, pytest.approx(200))
    assert route.reason == "the shortest way back takes 50 s more than it may use"


def test_the_reserve_is_spent_before_a_landing_into_the_wind_is_given_up(helpers):
    def reason(left):
        state = Airborne(Point(-2400, 0), 0.0)
        return way_home(
            helpers.uav(airborne=state, endurance=1000, reserve=0.1, endurance_left=left), wind=WESTERLY
        ).reason

    assert reason(300) == ""
    assert reason(200).startswith("the shortest way back takes")
    assert reason(105).startswith("it has not the endurance to land into the wind; the shortest way back takes 95 s")


def test_the_straight_final_is_given_up_last_and_the_runway_never(helpers):
    uav = helpers.uav(airborne=Airborne(Point(900, 0), math.pi, 60), sink_rate=2, landing_heading=0, endurance_left=75)
    route = way_home(uav)
    assert route.reason == "it has not the endurance for a straight final approach"
    assert route.duration <= 75 and route.waypoints[-1].heading == pytest.approx(0)
