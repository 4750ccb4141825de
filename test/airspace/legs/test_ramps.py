"""Tight places: zones within a plane's turns."""

import cmath
import math

import numpy as np
import pytest
import shapely

from murarp_planner import Point, Scenario, plan, sample_route
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.autopilot.building.keep_out import KeepOutZones
from murarp_planner.autopilot.building.polyline import Tolerance, route_polyline
from murarp_planner.solver.headings import passable_grids


def turned(degrees, *places):
    rotation = cmath.rect(1, math.radians(degrees))
    return [((complex(*place) * rotation).real, (complex(*place) * rotation).imag) for place in places]


def rectangle(west, south, east, north):
    return (west, south), (east, south), (east, north), (west, north)


def street(helpers, degrees):
    """A target in a street 4 m wide, which a plane can pass only within 8 degrees of the street's direction."""
    blocks = [turned(degrees, *rectangle(1000, side * 2, 1600, side * 400)) for side in (1, -1)]
    zones = [helpers.polygon(*block, id=f"block{index}") for index, block in enumerate(blocks)]
    return Scenario([helpers.uav()], helpers.targets(*turned(degrees, (1300, 0))), no_fly_zones=zones)


@pytest.mark.parametrize("degrees", [0, 11, 107, 251])
def test_the_grid_of_a_target_in_a_street_lies_along_it_both_ways(helpers, degrees):
    grid = passable_grids(Airspace(street(helpers, degrees)).leg_costs(), 8)[0]
    along = np.cos(grid - math.radians(degrees))
    assert (np.abs(along) > math.cos(math.radians(10))).all()
    assert (along > 0).sum() == 4


@pytest.mark.parametrize("degrees", [0, 11, 107, 251])
def test_a_target_beside_a_wall_of_an_alley_is_visited_and_the_mission_keeps_out(helpers, degrees):
    """The alley is too narrow to turn in, so the way home leads on to its far end, and round a block."""
    blocks = [turned(degrees, *rectangle(1000, 0, 1600, 300)), turned(degrees, *rectangle(1000, -900, 1600, -40))]
    zones = [helpers.polygon(*block, id=f"block{index}") for index, block in enumerate(blocks)]
    uav = helpers.uav(home=Point(*turned(degrees, (0, 500))[0]), endurance=220)
    scenario = Scenario([uav], helpers.targets(*turned(degrees, (1100, -1))), no_fly_zones=zones)
    (route,) = plan(scenario, iterations=30, workers=1).routes
    assert route.visits == ("t0",)
    track = sample_route(route, max_error=0.01)
    tolerance = Tolerance(turn=90, bulge=30, shortcut=0, above=0)
    mission = route_polyline(route, tolerance, KeepOutZones(scenario, uav, route).intrusions)
    for line in (np.column_stack([track.x, track.y]), [(vertex.x, vertex.y) for vertex in mission]):
        assert not any(shapely.Polygon(block).intersects(shapely.LineString(line)) for block in blocks)


def crowded(helpers, seed):
    random = np.random.default_rng(seed)
    lattice = np.array([(x, y) for x in range(300, 1500, 300) for y in range(-450, 600, 300)])
    centres = lattice + random.uniform(-40, 40, lattice.shape)
    blocks = [rectangle(x - 80, y - 80, x + 80, y + 80) for x, y in centres]
    built_up = shapely.union_all([shapely.Polygon(block) for block in blocks])
    places = [
        place
        for place in random.uniform((200, -550), (1300, 550), (12, 2))
        if not built_up.intersects(shapely.Point(place))
    ]
    zones = [helpers.polygon(*block, id=f"block{index}") for index, block in enumerate(blocks)]
    return Scenario([helpers.uav(turn_radius=60)], helpers.targets(*places[:5]), no_fly_zones=zones)


@pytest.mark.parametrize("seed", range(3))
def test_among_crowded_zones_a_leg_takes_the_same_time_in_any_table_and_is_flown_as_priced(helpers, seed):
    scenario = crowded(helpers, seed)
    airspace = Airspace(scenario)
    table = helpers.leg_table(airspace, 0, 1, helpers.grid, helpers.grid)
    alone = [[helpers.leg_table(airspace, 0, 1, start, end).item() for end in helpers.grid] for start in helpers.grid]
    assert np.isfinite(table).any()
    np.testing.assert_allclose(alone, table, rtol=1e-12)

    visits = list(range(len(scenario.targets)))
    headings, price = helpers.best_tour(airspace, visits)
    route = airspace.route(0, visits, headings)
    assert route.duration == pytest.approx(price)
    helpers.validate(scenario, route)
