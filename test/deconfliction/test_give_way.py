import math
from dataclasses import replace

from murarp_planner import Airborne, Point, Scenario, Separation, Target, Uav
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.deconfliction.conflicts import conflicts
from murarp_planner.deconfliction.schedule import separate

HOME = Point(0, 0)


def uav(name, home=HOME, **settings):
    return replace(Uav(name, home, speed=20, turn_radius=60, endurance=400, sensor_error=0.1), **settings)


def head_on(targets=(), **settings):
    west = uav("west", Point(1000, 0), airborne=Airborne(Point(-1000, 0), 0.0), turn_radius=0)
    east = uav("east", Point(-1000, 0), airborne=Airborne(Point(1000, 0), math.pi), turn_radius=0)
    return Scenario((west, east), targets, separation=Separation(layers=1), **settings)


def test_uavs_in_the_air_give_up_the_cheaper_visit_to_stay_apart():
    scenario = head_on((Target("dear", Point(0, 500), 9), Target("cheap", Point(0, 510), 1)))
    airspace = Airspace(scenario)
    routes = [airspace.route(0, [0], [0, 0, 0]), airspace.route(1, [1], [0, 0, 0])]
    assert conflicts(scenario, routes)
    routes, remaining = separate(scenario, airspace, routes, (0, 0))
    assert ([route.visits for route in routes], remaining) == ([("dear",), ()], ())
