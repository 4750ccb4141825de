import pytest

from murarp_planner import Airborne, Point, RouteStatus, Scenario, Wind, plan


def quick(*fleet, targets, **environment):
    return plan(Scenario(fleet, targets, **environment), iterations=50, workers=1)


@pytest.mark.parametrize(
    ("wind", "reason"),
    [
        (Wind(20, 0), "the wind of 20 m/s is at or above its airspeed of 20 m/s"),
        (Wind(18, 0, margin=3), "the wind of 18 m/s with its margin of 3 m/s is at or above its airspeed of 20 m/s"),
    ],
)
def test_a_wind_at_the_airspeed_grounds_only_the_slower_uav(helpers, wind, reason):
    slow, fast = quick(
        helpers.uav(), helpers.uav(id="fast", speed=35), targets=helpers.targets((900, 0)), wind=wind
    ).routes
    assert (slow.status, slow.reason, slow.waypoints) == (RouteStatus.GROUNDED, reason, ())
    assert fast.visits


def test_a_uav_in_the_air_in_such_a_wind_gets_a_way_back_and_an_alarm(helpers):
    uav = helpers.uav(airborne=Airborne(Point(900, 0), 0))
    (route,) = quick(uav, targets=helpers.targets((1000, 0)), wind=Wind(25, 0)).routes
    assert (route.status, route.visits, route.waypoints[-1].x) == (RouteStatus.ALARM, (), 0)
    assert "it may not be able to fly it" in route.reason
