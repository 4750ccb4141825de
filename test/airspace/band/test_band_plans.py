"""Plans under max_height over terrain, measured from samples of their trajectories."""

import gc
import math
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import (
    Airborne,
    InputError,
    LimitError,
    NoFlyZone,
    Point,
    RelaxationKind,
    RouteStatus,
    Scenario,
    Separation,
    Target,
    Terrain,
    Uav,
    Wind,
    plan,
    sample_route,
)
from murarp_planner.airspace import Airspace
from murarp_planner.airspace.band import connection, memory, mountain_roadmap
from murarp_planner.deconfliction.rebuild import rebuild_route
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.validation.validate import validate_route

HALF = 1000
PLANE = Uav("plane", Point(-700, -700), 20, 60, 1500, 0, altitude=85)
COPTER = Uav("copter", Point(-700, -700), 12, 0, 1500, 0, type="multirotor", altitude=70, climb_rate=3, sink_rate=1.5)


def ground(height):
    x, y = np.meshgrid(*[np.arange(-HALF, HALF + 1, 20.0)] * 2)
    return Terrain(elevations=height(x, y) + 0 * x, corner=Point(-HALF, -HALF), spacing=20)


HILLSIDE = ground(lambda x, y: 0.45 * np.clip(x + 400, 0, None))
TOWER = ground(lambda x, y: 900 * np.exp(-(x**2 + y**2) / 250**2))


def limited(terrain, fleet, *places, **more):
    targets = tuple(Target(f"t{i}", Point(x, y)) for i, (x, y) in enumerate(places))
    return Scenario(fleet, targets, terrain=terrain, max_height=120, **more)


def quick(scenario, **settings):
    return plan(scenario, iterations=30, workers=1, **settings)


def agl(scenario, route):
    track = sample_route(route, max_interval=0.1)
    return track.z + route.home_elevation - scenario.terrain.elevation(track.x, track.y)


def at_height(terrain, uav, x, y, heading, above_ground, **changes):
    height = terrain.elevation(x, y) - terrain.elevation(uav.home.x, uav.home.y) + above_ground
    return replace(uav, airborne=Airborne(Point(x, y), heading, float(height)), **changes)


def test_a_plane_climbs_a_slope_three_times_too_steep_for_it_in_switchbacks():
    scenario = limited(HILLSIDE, [PLANE], (700, 0))

    route = quick(scenario).routes[0]

    heights = agl(scenario, route)
    assert route.visits == ("t0",)
    assert 50 <= heights.min() <= heights.max() <= 120
    rise = 0.45 * 1100
    assert (rise - 35) * (1 / 3 + 1 / 2) <= route.duration <= 1.15 * rise * (1 / 3 + 1 / 2)


def test_a_plane_goes_round_a_mountain_and_cruises_at_its_altitude_where_the_ground_is_level():
    scenario = limited(TOWER, [PLANE], (700, 700))

    route = quick(scenario).routes[0]

    track = sample_route(route)
    assert np.hypot(track.x, track.y).min() > 300
    assert route.length < 1.25 * 2 * math.hypot(1400, 1400)
    assert agl(scenario, route)[np.hypot(track.x, track.y).argmax()] == pytest.approx(85, abs=9)


def test_a_summit_that_no_plane_can_fly_over_is_left_to_the_multirotor():
    scenario = limited(TOWER, [PLANE, COPTER], (0, 0))
    assert [route.visits for route in quick(scenario).routes] == [(), ("t0",)]


def test_a_multirotor_flies_straight_and_slows_to_its_climb_and_sink_rates():
    scenario = limited(HILLSIDE, [replace(COPTER, home=Point(-300, 0))], (700, 0))

    route = quick(scenario).routes[0]

    assert route.length == pytest.approx(2000)
    assert route.duration == pytest.approx((450 + 70) * (1 / 3 + 1 / 1.5), rel=0.03)
    assert agl(scenario, route).max() <= 70 + 13


def test_layers_fit_under_the_limit():
    fleet = [replace(COPTER, id=f"c{i}", altitude=60, sensor_error=0.5, endurance=400) for i in range(5)]
    scenario = limited(HILLSIDE, fleet, (-600, 0), (-500, 500), (-300, -300), separation=Separation())

    routes = quick(scenario).routes

    assert {route.lift for route in routes} == {0, 20, 40}
    assert max(agl(scenario, route).max() for route in routes if route.waypoints) <= 120


def test_a_plane_that_starts_too_high_comes_down_and_works_on():
    scenario = limited(HILLSIDE, [at_height(HILLSIDE, PLANE, -700, 0, 1.5, 200)], (0, 0))

    route = quick(scenario).routes[0]

    assert (route.status, route.visits) == (RouteStatus.FLYING, ("t0",))
    assert [relaxation.kind for relaxation in route.relaxations] == [RelaxationKind.HEIGHT_EXIT]
    assert agl(scenario, route)[1000:].max() <= 120


def test_a_plane_breaks_the_limit_rather_than_run_out_of_battery():
    wall = ground(lambda x, y: 130 * np.exp(-((x / 40) ** 2)) * (y < 500))
    uav = at_height(wall, replace(PLANE, home=Point(-800, -700)), 800, -700, math.pi, 100)

    ample = quick(limited(wall, [uav])).routes[0]
    short = quick(limited(wall, [replace(uav, endurance_left=ample.duration - 10)])).routes[0]

    assert (ample.status, ample.relaxations) == (RouteStatus.FLYING, ())
    assert short.status == RouteStatus.ALARM
    assert short.relaxation(RelaxationKind.ABOVE_MAX_HEIGHT)
    assert short.duration <= ample.duration - 10


def test_a_replan_reuses_the_roadmap_also_with_a_new_target_and_a_new_zone():
    scenario = limited(HILLSIDE, [PLANE], (500, 0), (0, 600), (200, -600))
    memory.forget_roadmaps()
    first = quick(scenario)
    at = route_at(first.routes[0], 20)
    flying = replace(PLANE, airborne=Airborne(Point(at.x[0], at.y[0]), at.heading[0], at.z[0]))
    zone = NoFlyZone(id="new", center=Point(150, 100), radius=120)
    targets = (*scenario.targets, Target("new", Point(600, 600)))

    later = quick(replace(scenario, fleet=(flying,), targets=targets, no_fly_zones=(zone,)), warm_start=first)

    assert set(later.routes[0].visits) == {"t0", "t1", "t2", "new"}
    assert len(memory._remembered) == 1
    assert quick(scenario) == first  # a first plan does not depend on what the replan added


def test_a_route_can_be_rebuilt_with_a_takeoff_by_a_process_that_never_planned_it():
    scenario = limited(HILLSIDE, [PLANE], (300, 0), (0, 600), (200, -600))
    route = quick(scenario).routes[0]
    memory.forget_roadmaps()
    from_ground = replace(PLANE, climb_rate=3, sink_rate=2)

    rebuilt = rebuild_route(scenario, route, from_ground)

    validate_route(scenario, from_ground, rebuilt)
    assert rebuilt.visits == route.visits


def test_a_cancelled_plan_still_brings_a_plane_home_under_the_limit():
    memory.forget_roadmaps()
    scenario = limited(HILLSIDE, [at_height(HILLSIDE, PLANE, 600, 0, 1.57, 85)], (0, 0))

    route = plan(scenario, cancel=lambda: True).routes[0]

    assert (route.status, route.relaxations) == (RouteStatus.FLYING, ())


def test_a_plan_that_skips_targets_for_lack_of_time_says_so():
    memory.forget_roadmaps()
    scenario = limited(HILLSIDE, [replace(PLANE, endurance=200)], (700, 0))  # in range, but too high

    hurried = plan(scenario, cancel=lambda: True)

    assert ["stopped early" in warning for warning in hurried.warnings] == [True]
    assert quick(scenario).warnings == ()


@pytest.mark.parametrize("altitude", [85, 600])
def test_a_generous_limit_costs_no_climb_to_the_middle_of_the_band(altitude):
    scenario = limited(ground(lambda x, y: 0.02 * x), [replace(PLANE, altitude=altitude)], (500, -700))

    route = quick(replace(scenario, max_height=3000)).routes[0]

    assert route.visits == ("t0",)
    assert route.length < 2 * 1200 + math.tau * 60


def test_landings_in_earlier_winds_are_forgotten(monkeypatch):
    monkeypatch.setattr(mountain_roadmap, "_KEPT_DEPOT_LABELS", 3000)
    monkeypatch.setattr(connection, "_MOST_DEPOT_LABELS", 2000)
    memory.forget_roadmaps()

    def waves_after(bearings):
        for bearing in bearings:
            Airspace(limited(HILLSIDE, [PLANE], wind=Wind(3, bearing)))
        gc.collect()
        return sum(type(each) is mountain_roadmap.Spread for each in gc.get_objects())

    assert waves_after([0, 10]) == waves_after([20, 30, 40])
    memory.forget_roadmaps()


def test_too_many_targets_are_refused_by_name(monkeypatch):
    monkeypatch.setattr(connection, "MAX_PLACES", 2)
    with pytest.raises(LimitError, match="with max_height over terrain, the planes have 3 targets in range"):
        quick(limited(HILLSIDE, [PLANE], (0, 0), (0, 100), (0, 200)))


def test_a_limit_that_leaves_no_band_is_refused():
    with pytest.raises(InputError, match="max_height must be at least 10 m above the terrain's clearance of 50 m"):
        Scenario([PLANE], (), terrain=HILLSIDE, max_height=55)


def random_scenario(seed):
    """One UAV with any mix of settings, in any mix of wind and zones, over steep hills."""
    random = np.random.default_rng(seed)

    def maybe(value, chance=0.5):
        return value if random.random() < chance else None

    waves = [(random.normal(0, 1 / size, 2), random.uniform(0, 7), size) for size in (900, 400, 150)]
    steepness = random.uniform(0.03, 0.25)
    terrain = ground(lambda x, y: sum(steepness * s * np.sin(k[0] * x + k[1] * y + p) for k, p, s in waves))
    home, landing, start, *places = random.uniform(-650, 650, (9, 2))
    centres = [centre for centre in random.uniform(-650, 650, (3, 2)) if random.random() < 0.4]
    clear = [c for c in centres if min(math.dist(c, home), math.dist(c, landing)) > 130]
    uav = Uav(
        "uav",
        Point(*home),
        random.uniform(14, 25),
        random.choice([0, 40, 60, 90]),
        5000,
        0.5,
        type=random.choice(["fixed_wing", "fixed_wing", "multirotor"]),
        landing=maybe(Point(*landing), 0.3),
        altitude=random.choice([30, 80, 150]),
        climb_rate=maybe(random.uniform(2, 5)),
        sink_rate=maybe(random.uniform(2, 4)),
        takeoff_time=maybe(20) or 0,
        landing_time=maybe(30) or 0,
        corner_time=maybe(4, 0.3) or 0,
        takeoff_heading=maybe(random.uniform(-4, 4), 0.15),
        landing_heading=maybe(random.uniform(-4, 4), 0.15),
    )
    if random.random() < 0.5:
        uav = at_height(terrain, uav, *start, random.uniform(-4, 4), random.choice([8, 45, 60, 90, 118, 250]))
    wind = maybe(Wind(random.uniform(0, 6), random.uniform(0, 360), maybe(1.5) or 0))
    zones = [NoFlyZone(id=f"z{i}", center=Point(*centre), radius=120) for i, centre in enumerate(clear)]
    return replace(
        limited(terrain, [uav], *places, wind=wind, no_fly_zones=zones), max_height=random.choice([120, 150])
    )


def check_random_tour(helpers, seed):
    """Return whether the scenario has a tour. Any that is priced must be valid, and no slower than its price."""
    scenario = random_scenario(seed)
    route = quick(scenario).routes[0]
    airspace = Airspace(scenario)
    visits = [int(name[1:]) for name in dict.fromkeys(route.visits)][::-1]
    if not visits:
        return False
    headings, price = helpers.best_tour(airspace, visits, noise=np.random.default_rng(seed))
    if price == math.inf:
        return False
    route = airspace.route(0, visits, headings)
    validate_route(scenario, scenario.fleet[0], route)
    assert route.duration + route.margin_time <= price * (1 + 1e-9)
    assert scenario.fleet[0].airborne or agl(scenario, route).max() <= scenario.max_height
    return True


def test_any_tour_that_is_priced_can_be_flown_within_its_price(helpers):
    assert sum(check_random_tour(helpers, seed) for seed in range(16)) >= 8
