import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from murarp_planner import (
    Airborne,
    InputError,
    NoFlyZone,
    Point,
    RouteStatus,
    Scenario,
    SkipReason,
    Target,
    Uav,
    plan,
    sample_route,
)
from murarp_planner.airspace.obstacles.collision import arc_blocked, build_obstacles, straight_blocked
from murarp_planner.deconfliction.rebuild import rebuild_route

CUP = (1000, -900), (2500, -900), (2500, 900), (1000, 900), (1000, 600), (2200, 600), (2200, -600), (1000, -600)


def quick(uav, targets, *zones):
    return plan(Scenario([uav], targets, no_fly_zones=zones), iterations=50, workers=1)


def line_of(route):
    path = sample_route(route, max_error=0.01)
    return shapely.LineString(np.column_stack([path.x, path.y]))


def test_straights_and_arcs_are_blocked_exactly_where_shapely_finds_them_too_near():
    random, verdicts = np.random.default_rng(0), set()
    corners = random.uniform(-1000, 1000, (21, 1, 2)) + random.uniform(-80, 80, (21, 2, 2))
    keep = random.uniform(1, 40, 21)
    obstacles, edges = build_obstacles(np.column_stack([corners.reshape(-1, 4), keep])), shapely.linestrings(corners)
    for x, y, radius, first, turn in random.uniform([-900, -900, 10, -4, 0], [900, 900, 500, 4, math.tau], (300, 5)):
        rim = np.exp(1j * (first + turn * np.linspace(0, 1, 400)))
        ends, arc = [(end.real, end.imag) for end in rim[[0, -1]]], complex(x, y) + radius * rim
        dx, dy = radius * ends[0][0], radius * ends[0][1]
        for kind, blocked, points in (
            ("arc", arc_blocked(obstacles, (x, y), radius, *ends, turn), np.column_stack([arc.real, arc.imag])),
            ("straight", straight_blocked(obstacles, x, y, dx, dy, 0.0), [(x, y), (x + dx, y + dy)]),
        ):
            room = (shapely.distance(shapely.LineString(points), edges) - keep).min()
            assert blocked == (room < 0) or abs(room) < 0.02
            verdicts.add((kind, blocked))
    assert len(verdicts) == 4


@pytest.mark.parametrize("turn_radius", [0, 100])
def test_the_way_round_a_circle_is_within_a_percent_of_its_tangents(skies, turn_radius):
    zone = NoFlyZone(id="helipad", center=Point(2000, 0), radius=500, clearance=100)
    route = skies.fly(skies.uav(turn_radius=turn_radius, landing=Point(5000, 0)), (4000, 0), no_fly_zones=[zone])
    tangents = 2 * math.sqrt(2000**2 - 600**2) + 2 * 600 * math.asin(600 / 2000) + 1000
    assert tangents < route.length < 1.01 * tangents
    assert line_of(route).distance(shapely.Point(2000, 0)) >= 600


@pytest.mark.parametrize("turn_radius", [0, 100])
def test_a_route_enters_a_concave_zones_pocket_and_goes_round_to_its_back(skies, turn_radius):
    route = skies.fly(skies.uav(turn_radius=turn_radius), (1800, 0), (3000, 0), no_fly_zones=[skies.polygon(*CUP)])
    assert line_of(route).distance(shapely.Polygon(CUP)) > 0
    taut = shapely.LineString([(0, 0), (1800, 0), CUP[4], CUP[3], CUP[2], (3000, 0), CUP[2], CUP[3], (0, 0)]).length
    assert taut < route.length < 1.1 * taut


def test_overlapping_zones_are_one_wall_and_a_gap_between_zones_is_used(skies):
    def length(edge):
        zones = [skies.box(900, -3000, 1100, 100, id="south"), skies.box(950, edge, 1150, 3000, id="north")]
        return skies.fly(skies.uav(), (2000, 0), no_fly_zones=zones).length

    assert length(200) < 4500 and length(50) > 12_000


def test_a_polygon_that_crosses_itself_is_closed_in_both_lobes(skies):
    bow = skies.polygon((1000, -500), (2000, 500), (2000, -500), (1000, 500))
    result = quick(skies.uav(), skies.targets((1100, 0), (1900, 0), (1500, 900)), bow)
    assert [target.skipped for target in result.targets] == [SkipReason.IN_NO_FLY_ZONE] * 2 + [None]


def test_the_search_sees_the_detours_time(skies):
    uav = skies.uav(endurance=250, sensor_error=0)
    targets = Target("behind", Point(2000, 0), 9), Target("open", Point(-2000, 0), 1)
    assert quick(uav, targets).routes[0].visits == ("behind",)
    result = quick(uav, targets, skies.box(900, -2000, 1100, 2000))
    assert (result.routes[0].visits, result.targets[0].skipped) == (("open",), SkipReason.OUT_OF_REACH)


def test_a_target_in_a_zone_or_its_clearance_is_reported_and_one_just_outside_is_visited(skies):
    zone = skies.box(1000, -500, 2000, 500, clearance=50)
    result = quick(skies.uav(), skies.targets((1500, 0), (960, 0), (948, 200)), zone)
    assert [target.skipped for target in result.targets] == [SkipReason.IN_NO_FLY_ZONE] * 2 + [None]


def test_a_target_that_zones_surround_is_out_of_reach(skies):
    zones = skies.polygon(*CUP), skies.box(900, -900, 1100, 900, id="lid")
    assert quick(skies.uav(), skies.targets((1800, 0)), *zones).targets[0].skipped == SkipReason.OUT_OF_REACH


@pytest.mark.parametrize(("field", "name"), [("home", "home"), ("landing", "landing point")])
def test_a_depot_in_a_zone_is_an_error(skies, field, name):
    with pytest.raises(InputError, match=f"uav: its {name} is inside the no-fly zone 'zone' or its clearance of 20 m"):
        quick(skies.uav(**{field: Point(990, 0)}), (), skies.box(1000, -500, 2000, 500, clearance=20))


@pytest.mark.parametrize(("turn_radius", "shortest"), [(0, 200), (100, 100 + 50 * math.pi)])
def test_a_uav_caught_in_a_zone_leaves_by_the_nearest_edge_and_works_on(skies, turn_radius, shortest):
    uav = skies.uav(turn_radius=turn_radius, airborne=Airborne(Point(2000, 800), 0.0))
    (route,) = quick(uav, skies.targets((2000, -2000)), skies.box(1000, -1000, 5000, 1000)).routes
    assert line_of(route).intersection(shapely.box(1000, -1000, 5000, 1000)).length == pytest.approx(shortest, rel=0.05)
    assert (route.status, route.visits) == (RouteStatus.FLYING, ("t0",))
    assert route.reason.startswith("it is inside the no-fly zone 'zone', and flies 2")


def test_a_uav_too_near_a_new_zone_to_turn_away_says_so(skies):
    uav = skies.uav(airborne=Airborne(Point(960, 0), 0.0))
    (route,) = quick(uav, (), skies.box(1000, -1000, 5000, 1000)).routes
    assert route.reason.startswith("it cannot turn away from the no-fly zone 'zone'")
    assert line_of(route).bounds[2] == pytest.approx(1060, abs=0.1)


def test_a_uav_whose_landing_point_a_new_zone_covers_still_comes_down_under_an_alarm(skies):
    uav, other = skies.uav(airborne=Airborne(Point(3000, 0), math.pi)), skies.box(1000, -300, 2000, 300, id="other")
    (route,) = quick(uav, (), skies.box(-200, -200, 200, 200), other).routes
    assert (route.status, route.reason) == (RouteStatus.ALARM, "its landing point is inside the no-fly zone 'zone'")
    assert not line_of(route).intersects(shapely.box(1000, -300, 2000, 300))


def test_the_way_out_of_a_zone_takes_no_shortcut_through_another():
    fire = NoFlyZone(id="fire", center=Point(0, 0), radius=500)
    corridor = NoFlyZone(
        id="corridor", polygon=[Point(x, y) for x, y in ((480, -900), (530, -900), (530, 900), (480, 900))]
    )
    uav = Uav("a", Point(0, -3000), 10, 0, 2000, 0, type="multirotor", airborne=Airborne(Point(400, 0), 0))
    (route,) = quick(uav, [], fire, corridor).routes
    assert [(entry.kind, entry.zone) for entry in route.relaxations] == [("zone_exit", "fire")]
    assert not line_of(route).intersects(shapely.box(480, -900, 530, 900))


def test_a_plane_that_must_enter_one_of_two_zones_keeps_out_of_the_one_that_its_route_kept_out_of():
    old = NoFlyZone(id="old", polygon=[Point(x, y) for x, y in ((-20, -60), (300, -60), (300, -15), (-20, -15))])
    new = NoFlyZone(id="new", center=Point(140, 110), radius=150)
    uav = Uav("a", Point(-3000, 0), 20, 50, 2000, 0, airborne=Airborne(Point(0, 0), 0))
    targets = [Target("t", Point(1000, 0))]
    both = Scenario([uav], targets, no_fly_zones=[old, new])
    (shortest,) = quick(uav, targets, old, new).routes
    (route,) = plan(both, iterations=50, workers=1, warm_start=quick(uav, targets, old)).routes
    assert (shortest.exit_zones, route.exit_zones) == ({"old"}, {"new"})
    assert rebuild_route(both, route, replace(uav, climb_rate=3, sink_rate=2)).exit_zones == {"new"}
