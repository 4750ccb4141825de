"""Floors and tops, permissions, far zones, the operating area and the radio range, from scenario to checked plan."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

from murarp_planner import (
    Airborne,
    InputError,
    InvalidPlanError,
    LimitError,
    NoFlyZone,
    OperatingArea,
    Permissions,
    Point,
    Relaxation,
    Scenario,
    Separation,
    Target,
    Terrain,
    Uav,
    Wind,
    plan,
    sample_route,
    validate,
)
from murarp_planner.deconfliction.layers import assign_lifts
from murarp_planner.geometry.obstacles import SiteZones
from murarp_planner.geometry.zones import zone_core

PLANE = Uav("plane", Point(0, 0), 20, 50, 900, 0.0, altitude=100, climb_rate=3, sink_rate=2)
COPTER = replace(PLANE, id="copter", type="multirotor", turn_radius=0, speed=12)
CLINIC = Target("clinic", Point(3000, 0), 10)
L_SHAPE = [(-800, -600), (3600, -600), (3600, 3600), (2400, 3600), (2400, 600), (-800, 600)]


def points(corners):
    return tuple(Point(x, y) for x, y in corners)


def circle(x, y, radius, **settings):
    return NoFlyZone(**{"id": "zone", **settings}, center=Point(x, y), radius=radius)


def solve(scenario):
    return plan(scenario, iterations=30, workers=1)


def flying(uav, x, y, heading=0.0, height=None, **settings):
    return replace(uav, airborne=Airborne(Point(x, y), heading, height), **settings)


def kinds(route):
    return {str(relaxation.kind) for relaxation in route.relaxations}


def breaches(scenario, route):
    """The oracle: the ids of the zones and limits that points of the route are in, a tenth of a second apart."""
    track = sample_route(route, max_interval=0.1)
    uav = next(uav for uav in scenario.fleet if uav.id == route.uav)
    ground = scenario.terrain.elevation(track.x, track.y) if scenario.terrain else scenario.ground_elevation or 0.0
    amsl = track.z + (route.home_elevation if scenario.terrain else ground)
    height = {"amsl": amsl, "agl": amsl - ground}
    found = set()
    for zone in scenario.no_fly_zones:
        inside = np.hypot(track.x - zone.center.x, track.y - zone.center.y) < zone.radius + zone.clearance - 0.02
        if zone.floor is not None:
            inside &= height[zone.floor_datum] > zone.floor - 9.5
        if zone.top is not None:
            inside &= height[zone.top_datum] < zone.top + 9.5
        if inside.any():
            found.add(zone.id)
    if scenario.operating_area:
        area = shapely.Polygon([(corner.x, corner.y) for corner in scenario.operating_area.polygon]).buffer(0.02)
        if not shapely.contains_xy(area, track.x, track.y).all():
            found.add("area")
    if uav.radio_range and np.hypot(track.x - uav.home.x, track.y - uav.home.y).max() > uav.radio_range + 0.02:
        found.add("range")
    return found


def hill(x, height):
    east, north = np.meshgrid(np.arange(-2000, 6001, 50), np.arange(-3000, 3001, 50))
    elevations = 500 + height * np.exp(-((east - x) ** 2 + north**2) / 500**2)
    return Terrain(elevations=elevations, corner=Point(-2000, -3000), spacing=50, clearance=40)


@pytest.mark.parametrize(
    ("band", "site", "visited"),
    [
        ({"floor": 110}, {}, True),
        ({"floor": 109}, {}, False),
        ({"top": 90}, {}, True),
        ({"top": 91}, {}, False),
        ({"floor": 610, "floor_datum": "amsl"}, {"ground_elevation": 500}, True),
        ({"floor": 610, "floor_datum": "amsl"}, {"ground_elevation": 501}, False),
        ({"floor": 610, "floor_datum": "amsl"}, {}, False),
        ({"top": -50, "top_datum": "amsl"}, {}, False),
        ({"floor": 100}, {"max_height": 90}, True),
    ],
)
def test_a_zone_is_passed_only_with_the_vertical_margin(band, site, visited):
    scenario = Scenario([PLANE], [CLINIC], no_fly_zones=[circle(3000, 0, 400, **band)], **site)
    result = solve(scenario)
    assert result.targets[0].skipped == (None if visited else "in_no_fly_zone")
    unresolved = "amsl" in band.values() and not site
    assert any("ground_elevation" in warning for warning in result.warnings) == unresolved
    if not visited:
        with pytest.raises(InvalidPlanError, match="no-fly zone zone"):
            validate(scenario, solve(replace(scenario, no_fly_zones=())))


def test_a_home_may_be_under_a_zone_but_not_in_a_low_one():
    assert solve(Scenario([PLANE], [CLINIC], no_fly_zones=[circle(0, 0, 9000, floor=1000)])).routes[0].visits
    with pytest.raises(InputError, match=r"its home is inside .* within 10 m of the zone's heights"):
        solve(Scenario([COPTER], [CLINIC], no_fly_zones=[circle(0, 0, 50, top=30)]))


def test_a_low_zone_beside_home_is_no_obstacle_to_a_vertical_take_off():
    zones = [circle(520, 0, 500, top=60)]
    assert solve(Scenario([COPTER], [CLINIC], no_fly_zones=zones)).routes[0].length == pytest.approx(6000)
    scenario = Scenario([replace(PLANE, takeoff_heading=0.0)], [CLINIC], no_fly_zones=zones)
    with pytest.raises(InvalidPlanError, match="no-fly zone"):
        validate(scenario, solve(replace(scenario, no_fly_zones=())))


def test_no_layer_lifts_a_uav_into_a_zone():
    fleet = [replace(COPTER, id=f"c{index}", home=Point(0, 200 * index)) for index in range(3)]
    scenario = Scenario(fleet, [CLINIC], separation=Separation())
    assert max(assign_lifts(scenario)) == 40
    under_a_floor = replace(scenario, no_fly_zones=[circle(0, 0, 9000, floor=135)])
    assert max(assign_lifts(under_a_floor)) == 20
    assert solve(under_a_floor).targets[0].visits


@pytest.mark.parametrize("max_height", [None, 120])
def test_over_terrain_a_route_under_a_zone_goes_round_the_hill_that_reaches_into_it(max_height):
    zone = circle(0, 0, 20000, floor=700, floor_datum="amsl")
    targets = [Target("beyond", Point(4000, 0), 10), Target("summit", Point(2000, 0), 10)]
    uav = replace(COPTER, endurance=2000)
    scenario = Scenario([uav], targets, no_fly_zones=[zone], terrain=hill(2000, 300), max_height=max_height)
    result = solve(scenario)
    assert [outcome.skipped for outcome in result.targets] == [None, "in_no_fly_zone"]
    assert not breaches(scenario, result.routes[0])


def test_a_zone_that_a_climb_to_a_ridge_enters_is_closed_there():
    zone = circle(0, 0, 20000, floor=220)
    scenario = Scenario([PLANE], [Target("beyond", Point(4500, 0), 10)], no_fly_zones=[zone], terrain=hill(2600, 300))
    assert breaches(scenario, solve(replace(scenario, no_fly_zones=())).routes[0])
    route = solve(scenario).routes[0]
    assert route.visits
    assert not breaches(scenario, route)


@pytest.mark.parametrize(
    ("permissions", "visited", "warned"),
    [
        (Permissions(zones=["ed-r1"]), True, False),
        (Permissions(zones=["old TOWN"]), True, False),
        (Permissions(kinds=["nature"]), True, False),
        (Permissions(zones=["nature"], kinds=["ED-R1"]), False, True),
    ],
)
def test_a_permission_opens_the_zones_that_it_names(permissions, visited, warned):
    zone = circle(3000, 0, 400, id="ED-R1", name="Old Town", kinds=["CONDITIONAL", "NATURE"])
    result = solve(Scenario([PLANE], [CLINIC], no_fly_zones=[zone], permissions=permissions))
    assert bool(result.routes[0].visits) == visited
    assert len(result.warnings) == 2 * warned


def test_the_limit_on_zones_is_for_those_in_reach():
    zones = [circle(20000 + 100 * (index % 30), 100 * (index // 30), 20, id=str(index)) for index in range(600)]
    scenario = Scenario([PLANE], [CLINIC], no_fly_zones=zones)
    [warning] = solve(scenario).warnings
    assert "600 of 600" in warning
    longer = replace(PLANE, endurance=3000)
    with pytest.raises(LimitError, match="600 no-fly zones"):
        solve(replace(scenario, fleet=[longer]))
    assert solve(replace(scenario, fleet=[replace(longer, radio_range=5000)])).routes[0].visits


def test_no_place_that_a_uav_can_reach_is_set_aside():
    rng = random.Random(1)
    for _ in range(200):
        wind = Wind(rng.uniform(0, 19), rng.uniform(0, 360))
        landing, place = (Point(rng.uniform(-3e4, 3e4), rng.uniform(-3e4, 3e4)) for _ in range(2))
        seconds = 0.0
        for start, end in ((Point(0, 0), place), (place, landing)):  # |way - wind t| = 20 t
            way = np.array([end.x - start.x, end.y - start.y])
            seconds += np.roots([wind.speed**2 - 400, -2 * way @ wind.velocity, way @ way]).max()
        uav = replace(PLANE, landing=landing, endurance=seconds)
        assert SiteZones(Scenario([uav], [], wind=wind, no_fly_zones=[circle(place.x, place.y, 1)])).in_reach


def test_a_huge_zone_costs_only_its_near_part():
    angles = np.linspace(0, math.tau, 20000, endpoint=False)
    country = NoFlyZone(
        id="country", polygon=points(zip(302000 + 3e5 * np.cos(angles), 3e5 * np.sin(angles), strict=True))
    )
    scenario = Scenario([PLANE], [CLINIC], no_fly_zones=[country])
    [part] = SiteZones(scenario).obstacles(PLANE)
    assert len(part.polygon) < 300
    assert solve(scenario).targets[0].skipped == "in_no_fly_zone"
    with pytest.raises(InvalidPlanError, match="country"):
        validate(scenario, solve(replace(scenario, no_fly_zones=())))


def test_a_detour_home_avoids_a_zone_that_was_set_aside():
    wall = NoFlyZone(id="wall", polygon=points([(400, -9000), (600, -9000), (600, 8000), (400, 8000)]))
    scenario = Scenario([flying(COPTER, 1000, 0, endurance=100)], [], no_fly_zones=[wall, circle(900, 5000, 400)])
    assert SiteZones(scenario).far_count == 1
    assert kinds(solve(scenario).routes[0]) == {"endurance_overrun"}


def test_a_polygon_that_crosses_itself_closes_all_that_it_encloses():
    star = [(math.cos(corner * 2 * math.tau / 5), math.sin(corner * 2 * math.tau / 5)) for corner in range(5)]
    assert zone_core(NoFlyZone(id="star", polygon=points(star))).contains(shapely.Point(0, 0))


@pytest.mark.parametrize("uav", [PLANE, COPTER], ids=lambda uav: uav.id)
def test_a_route_goes_round_the_inner_corner_of_its_operating_area(uav):
    targets = [
        Target("in", Point(3000, 2500), 1),
        Target("out", Point(1000, 2000), 9),
        Target("far", Point(3400, 3400), 1),
    ]
    uav = replace(uav, radio_range=4500, endurance=1500)
    scenario = Scenario([uav], targets, operating_area=OperatingArea(polygon=points(L_SHAPE)))
    result = solve(scenario)
    assert [outcome.skipped for outcome in result.targets] == [None, "outside_operating_area", "beyond_radio_range"]
    assert not breaches(scenario, result.routes[0])
    with pytest.raises(InvalidPlanError, match="outside the operating area"):
        validate(scenario, solve(replace(scenario, operating_area=None)))
    with pytest.raises(InvalidPlanError, match="outside its radio range"):
        validate(replace(scenario, fleet=[replace(uav, radio_range=3800)]), result)


def test_each_uav_has_its_own_radio_range():
    result = solve(Scenario([replace(PLANE, radio_range=2000), replace(COPTER, radio_range=3100)], [CLINIC]))
    assert [route.visits for route in result.routes] == [(), ("clinic",)]


def test_a_depot_outside_a_limit_is_refused():
    with pytest.raises(InputError, match="its home is outside the operating area"):
        solve(Scenario([PLANE], [], operating_area=OperatingArea(center=Point(3000, 0), radius=2000)))
    with pytest.raises(InputError, match="its landing point is outside its radio range"):
        solve(Scenario([replace(PLANE, landing=Point(900, 0), radio_range=800)], []))


@pytest.mark.parametrize(
    ("uav", "expected"),
    [
        (flying(PLANE, 1000, 1500), {"area_entry"}),
        (flying(PLANE, 3000, 3000, radio_range=3500), {"range_entry"}),
        (flying(COPTER, 3000, 0, landing=Point(0, 2000)), {"outside_area"}),
        (flying(COPTER, 2600, 3400, endurance_left=440), {"outside_area"}),  # the way round takes longer
    ],
)
def test_a_uav_in_the_air_gets_home_from_outside_a_limit(uav, expected):
    scenario = Scenario([uav], [CLINIC], operating_area=OperatingArea(polygon=points(L_SHAPE)))
    result = solve(scenario)
    [route] = result.routes
    assert kinds(route) == expected
    assert (route.status == "alarm") == (expected == {"outside_area"})
    with pytest.raises(InvalidPlanError, match="it is outside"):
        validate(scenario, replace(result, routes=(replace(route, relaxations=()),)))


def test_a_way_back_in_excuses_no_later_trip_outside():
    scenario = Scenario([flying(COPTER, 3000, 0)], [Target("out", Point(3000, -1000), 1)])
    result = solve(scenario)
    claimed = replace(result, routes=(replace(result.routes[0], relaxations=(Relaxation("area_entry"),)),))
    with pytest.raises(InvalidPlanError, match="outside the operating area"):
        validate(replace(scenario, operating_area=OperatingArea(polygon=points(L_SHAPE))), claimed)


def random_scenario(seed):
    rng = random.Random(seed)

    def place():
        return rng.uniform(-700, 3500), rng.uniform(-900, 2000)

    fleet = []
    for uav in (PLANE, COPTER):
        uav = replace(uav, altitude=rng.choice([60, 100, 150]), radio_range=rng.choice([None, 3000]))
        fleet.append(flying(uav, *place(), rng.uniform(-3, 3), rng.uniform(30, 400)) if rng.random() < 0.5 else uav)
    zones = []
    for index in range(5):
        x, y = place()
        floor, top = rng.choice([(None, 25), (None, 70), (130, None), (170, 230), (300, None), (None, None)])
        datum = rng.choice(["agl", "amsl"])
        shift = 500 * (datum == "amsl")
        band = {"floor": floor and floor + shift, "top": top and top + shift, "floor_datum": datum, "top_datum": datum}
        radius = min(rng.uniform(100, 900), 0.6 * math.hypot(x, y)) if floor != 300 else 5000
        zones.append(circle(x, y, radius, id=f"z{index}", clearance=rng.choice([0, 0.05 * radius]), **band))
    ground = {"terrain": hill(2000, 120)} if rng.random() < 0.3 else {"ground_elevation": 500}
    return Scenario(
        fleet,
        [Target(f"t{index}", Point(*place()), 1) for index in range(6)],
        no_fly_zones=zones,
        wind=rng.choice([None, Wind(5, 70)]),
        operating_area=rng.choice([None, OperatingArea(polygon=points(L_SHAPE))]),
        separation=rng.choice([None, Separation()]),
        **ground,
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_route_breaks_only_what_it_is_excused_from(seed):
    scenario = random_scenario(seed)
    for route in solve(scenario).routes:
        excused = route.waived_zones | route.exit_zones
        excused |= {limit for limit in ("area", "range") if any(limit in kind for kind in kinds(route))}
        assert not route.waypoints or breaches(scenario, route) <= excused


@pytest.mark.parametrize(
    ("permitted", "is_open"),
    [(["NATURE"], False), (["NATURE", "NOISE"], False), (["nature", "sensitive"], True), (["REQ_AUTHORIZATION"], True)],
)
def test_a_permission_for_one_reason_leaves_a_zone_closed_for_its_others(permitted, is_open):
    zone = circle(3000, 0, 400, kinds=["REQ_AUTHORIZATION", "NATURE", "SENSITIVE"])
    scenario = Scenario([PLANE], [CLINIC], no_fly_zones=[zone], permissions=Permissions(kinds=permitted))
    assert bool(solve(scenario).routes[0].visits) == is_open
    if not is_open:
        with pytest.raises(InvalidPlanError, match="no-fly zone"):
            validate(scenario, solve(replace(scenario, no_fly_zones=[])))


def test_a_target_in_a_zone_beyond_reach_is_still_said_to_be_in_it():
    zones = [circle(50e3, 0, 400), circle(60e3, 0, 400, id="high", floor=500), circle(70e3, 0, 400, id="ours")]
    targets = [Target(zone.id, zone.center, 1) for zone in zones]
    result = solve(Scenario([PLANE], targets, no_fly_zones=zones, permissions=Permissions(zones=["ours"])))
    assert [outcome.skipped for outcome in result.targets] == ["in_no_fly_zone", "out_of_reach", "out_of_reach"]
