import math

import numpy as np
import pytest

from murarp_planner import Airborne, Point, Scenario, Target, Uav, Wind, plan
from murarp_planner.deconfliction.schedule import delayed
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.operations.tracking import route_parts
from murarp_planner.operations.tracking.route_matching import locate


@pytest.fixture(scope="module", params=[None, Wind(5, 200)], ids=["still", "windy"])
def routes(request, site, first_plan):
    return first_plan(site(vehicle={"climb_rate": 3, "sink_rate": 2, "takeoff_time": 8}, wind=request.param)).routes


def test_a_portion_is_the_same_flight_on_another_clock(routes):
    rng = np.random.default_rng(0)
    for route in routes * 20:
        start, end = np.sort(rng.uniform(0, route.duration, 2))
        part = route_parts.portion(route, start, end)
        times = np.linspace(0, end - start, 50)
        cut = route_at(part, times)
        whole = route_at(route, start + times)
        np.testing.assert_allclose([cut.x, cut.y, cut.z], [whole.x, whole.y, whole.z], atol=1e-3)
        before = route_parts.portion(route, 0, start)
        after = route_parts.portion(route, end)
        assert before.visits + part.visits + after.visits == route.visits
        assert before.length + part.length + after.length == pytest.approx(route.length)


def test_a_uav_is_found_on_its_route_when_it_is_late(routes):
    for route in routes:
        for segment in route.segments:
            time = segment.time + segment.duration / 2
            found, offset = locate(route, route_parts.state_at(route, time), 15, time - 4, time + 20, time + 3)
            assert (found, offset) == pytest.approx((time, 0), abs=0.2)


def test_the_heading_tells_the_way_out_from_the_way_back():
    scenario = Scenario([Uav("a", Point(0, 0), 10, 0, 300, 0)], [Target("t", Point(1000, 0))])
    (route,) = plan(scenario, iterations=10, workers=1).routes
    for heading, time in ((0, 90), (math.pi, 110)):
        found = locate(route, Airborne(Point(900, 7), heading), 10, 0, math.inf, 100)
        assert found == pytest.approx((time, 7), abs=0.1)


def test_a_portion_of_a_route_with_a_lead_in_measures_its_distances_from_its_own_start(routes):
    for route in routes:
        rest = route_parts.portion(route, 60)
        joined = route_parts.led_into(route_parts.portion(route, 50, 60), rest)
        cut = route_parts.portion(joined, 20)
        direct = route_parts.portion(route, 80)
        assert [w.distance for w in cut.waypoints] == pytest.approx([w.distance for w in direct.waypoints], abs=1e-3)
        assert [h.distance for h in cut.heights] == pytest.approx([h.distance for h in direct.heights], abs=1e-3)


@pytest.mark.parametrize("heading", [0, 2, math.pi])
def test_a_multirotor_that_climbs_on_the_spot_is_found_by_its_height_whichever_way_it_faces(heading):
    copter = Uav("a", Point(0, 0), 10, 0, 600, 0, type="multirotor", climb_rate=3, altitude=90)
    (route,) = plan(Scenario([copter], [Target("t", Point(1000, 0))]), iterations=10, workers=1).routes
    turned = route_parts.led_into(route_parts.straight_on("a", Airborne(Point(0, 0), math.pi / 2), 0, 5, 0), route)
    for flown in (route, turned):
        found = locate(flown, Airborne(Point(0, 0), heading, 30), 10, 0, 40, 14)
        assert found == pytest.approx((10, 0), abs=0.1)


def test_the_rest_of_a_route_still_waits_for_its_launch(routes):
    for route in routes:
        rest = route_parts.rest_from(delayed(route, 30), 10)
        times = np.linspace(0, route.duration, 50)
        later = route_at(rest, times + 20)
        first = route_at(route, times)
        assert (rest.launch_delay, rest.duration) == pytest.approx((20, route.duration))
        np.testing.assert_allclose([later.x, later.y, later.z], [first.x, first.y, first.z], atol=1e-3)
