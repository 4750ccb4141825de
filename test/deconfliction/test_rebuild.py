from dataclasses import replace

from murarp_planner import Point, Scenario, Target, Uav, plan, validate
from murarp_planner.deconfliction.rebuild import rebuild_route


def test_a_route_flown_again_with_other_settings_keeps_its_visits_and_pays_for_them():
    uav = Uav("uav", Point(0, 0), speed=20, turn_radius=100, endurance=50_000, sensor_error=0)
    scenario = Scenario([uav], [Target("t0", Point(2000, 0)), Target("t1", Point(2000, 1500))])
    first = plan(scenario, iterations=50, workers=1)
    (route,) = first.routes
    slower = replace(uav, takeoff_time=30, climb_rate=3, sink_rate=2)
    again = rebuild_route(scenario, route, slower)
    validate(replace(scenario, fleet=[slower]), replace(first, routes=(again,)))
    assert len(again.visits) == 2 and again.visits == route.visits
    assert 29 < again.duration - route.duration < 45
