"""The parts of the height band, each against a slow and plain version of the same sum."""

import math

import numpy as np
import pytest

from murarp_planner import Point, Scenario, Terrain
from murarp_planner.airspace.band.build import build_band
from murarp_planner.airspace.band.chains import chain_links, time_links
from murarp_planner.airspace.band.curves import (
    CURVE_COLUMNS,
    CURVE_LENGTH,
    CURVE_TYPES,
    Pose,
    solve_curves,
    write_curve,
)
from murarp_planner.airspace.band.heights import NO_EASING, Interval, carry
from murarp_planner.airspace.band.links import Links, without
from murarp_planner.airspace.band.network import ROW_COLUMNS
from murarp_planner.airspace.band.samples import BandSamples, sample_counts
from murarp_planner.airspace.legs.columns import LENGTH
from murarp_planner.airspace.obstacles.collision import build_edge_tree
from murarp_planner.airspace.trajectory.height_lines import taut
from murarp_planner.geometry.trajectory import advance


def band_over(helpers, terrain):
    uav = helpers.uav(turn_radius=60)
    scenario = Scenario((uav,), (), terrain=terrain, max_height=120)
    return build_band(scenario, uav, None, build_edge_tree(np.empty((0, 5))))


def along(piece, distances):
    x, y, _ = advance(piece[0], piece[1], piece[2], piece[4], distances)
    return np.column_stack([x, y])


@pytest.mark.parametrize("spacing", [3, 10, 45])
def test_between_its_samples_a_track_is_still_in_the_band_over_jagged_ground(helpers, spacing):
    random = np.random.default_rng(spacing)
    cells = 600 // spacing
    elevations = random.uniform(0, 0.9 * spacing, (cells, cells)) + 0.6 * spacing * np.arange(cells)
    terrain = Terrain(elevations=elevations, corner=Point(-300, -300), spacing=spacing)
    band = band_over(helpers, terrain)
    for _ in range(100):
        piece = np.array([*random.uniform(-20, 20, 2), random.uniform(0, 7), 100, random.choice([0, 1 / 60, -1 / 20])])
        samples = np.linspace(0, 100, sample_counts(band, piece[3:4], piece[4:5])[0] + 1)
        limits = BandSamples(band, along(piece, samples))
        dense = np.linspace(0, 100, 1000)
        ground = terrain.elevation(*along(piece, dense).T)
        assert (np.interp(dense, samples, limits.floor) >= ground + 50).all()
        assert (np.interp(dense, samples, limits.roof) <= ground + 120).all()


def test_the_interval_holds_just_the_heights_that_some_profile_reaches(helpers):
    random = np.random.default_rng(0)
    band = band_over(helpers, helpers.terrain(lambda x, y: 60 * np.sin(x / 150) + 0.2 * y, half=800, spacing=20))
    outcomes = set()
    for _ in range(150):
        length = random.uniform(50, 400)
        piece = np.array([*random.uniform(-200, 200, 2), random.uniform(0, 7), length, random.uniform(-1, 1) / 60, 0])
        backwards = bool(random.integers(2))
        count = sample_counts(band, piece[3:4], piece[4:5])[0]
        limits = BandSamples(band, along(piece, np.linspace(0, length, count + 1))[:: -1 if backwards else 1])
        height = random.uniform(limits.floor[0], limits.roof[0])
        rise, drop = np.array([band.climb_slope, band.sink_slope])[:: -1 if backwards else 1] * length / count
        # Each sample limits each later one, directly.
        floor = np.append(height, limits.floor[1:])
        roof = np.append(height, limits.roof[1:])
        lows = np.array([max(floor[i] - drop * (j - i) for i in range(j + 1)) for j in range(count + 1)])
        highs = np.array([min(roof[i] + rise * (j - i) for i in range(j + 1)) for j in range(count + 1)])

        low, high = carry(band, piece, NO_EASING, 0.0, Interval(height, height), backwards)

        flyable = bool((lows <= highs).all())
        outcomes.add(flyable)
        assert (low <= high) == flyable
        assert not flyable or (low, high) == pytest.approx((lows[-1], highs[-1]))
    assert outcomes == {True, False}


def test_every_curve_ends_on_its_goal():
    random = np.random.default_rng(0)
    curves = np.empty((CURVE_TYPES, CURVE_COLUMNS))
    pieces = np.empty((40, 6))
    for _ in range(100):
        start, goal = (Pose(*random.uniform(-200, 200, 3).tolist()) for _ in range(2))
        solve_curves(60.0, start, goal, curves)
        for curve in curves[np.isfinite(curves[:, CURVE_LENGTH])]:
            count = write_curve(60.0, start, curve, 100.0, pieces)
            x, y, heading, length, curvature, _ = pieces[count - 1]
            end = advance(x, y, heading, curvature, length)
            assert end[:2] == pytest.approx(goal[:2], abs=1e-6)
            assert math.remainder(end[2] - goal.heading, math.tau) == pytest.approx(0, abs=1e-6)
            assert pieces[:count, LENGTH].max() <= 100


def test_chains_are_the_shortest_paths_among_the_links_that_are_kept():
    random = np.random.default_rng(0)
    ends = random.integers(0, 12, (50, 2))
    lengths = random.uniform(1, 100, 50)
    dropped = random.random(50) < 0.3
    rows = np.zeros((100, ROW_COLUMNS))
    rows[::2, LENGTH] = lengths
    first_rows = 2 * np.arange(50)
    links = Links(np.column_stack([first_rows, first_rows + 1, first_rows + 1, ends]), rows)
    expected = np.where(np.eye(12), 0, math.inf)
    np.minimum.at(expected, tuple(ends[~dropped].T), lengths[~dropped] / 2)
    for via in range(12):
        expected = np.minimum(expected, expected[:, [via]] + expected[via])

    chains = chain_links(time_links(without(links, dropped), 2.0, (0.0, 0.0)), 12)

    assert chains.port_times == pytest.approx(expected, rel=1e-6)


def test_a_taut_string_stays_in_its_tube_and_bends_only_where_the_tube_makes_it():
    random = np.random.default_rng(0)
    time = np.arange(200.0)
    floor = np.cumsum(random.normal(0, 2, 200))
    roof = floor + random.uniform(2, 12, 200)

    line = taut(time, floor, roof, floor[0], roof[-1])

    assert ((floor - 1e-9 <= line.at(time)) & (line.at(time) <= roof + 1e-9)).all()
    bends = np.diff(np.diff(line.height) / np.diff(line.time))
    corners = line.time[1:-1].astype(int)
    assert line.height[1:-1] == pytest.approx(np.where(bends > 0, roof[corners], floor[corners]))
