import math

import numpy as np
import pytest

from murarp_planner.airspace.obstacles.terrain_bounds import build_terrain_bounds, ground_bounds


@pytest.mark.parametrize("radius", [0, 35, 400])
def test_the_bound_of_the_ground_about_a_place_is_never_below_it_nor_far_above(helpers, radius):
    random = np.random.default_rng(radius)
    terrain = helpers.random_terrain(random, 2000, 1200)
    places = random.uniform(-1000, 1000, (60, 2))
    disc = np.outer(np.linspace(0, 1, 30), np.exp(1j * np.linspace(0, math.tau, 90))).ravel()

    def highest(distance):
        return terrain.elevation(places[:, :1] + distance * disc.real, places[:, 1:] + distance * disc.imag).max(axis=1)

    bound = ground_bounds(build_terrain_bounds(terrain), places, radius)
    assert (highest(radius) <= bound + 1e-3).all() and (bound <= highest(1.5 * radius + 130) + 1).all()
