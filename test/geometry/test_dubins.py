import cmath
import itertools
import math

import numpy as np
import pytest

from murarp_planner.geometry.dubins import (
    LEFT,
    RIGHT,
    direction,
    inner_tangent,
    length_table,
    outer_tangent,
    third_circle,
)

STRAIGHT = 0.0
LETTERS = {LEFT: "L", STRAIGHT: "S", RIGHT: "R"}
QUARTER = math.pi / 2


def path_of_type(dx, dy, start, end, radius, path_type):
    """The turns and lengths of type 0 to 5: LSL, RSR, LSR, RSL, LRL, RLR. One is infinite if it has none."""
    first = RIGHT if path_type % 2 else LEFT
    last = -first if path_type in (2, 3) else first
    x = dx / radius - last * math.sin(end) + first * math.sin(start)
    y = dy / radius + last * math.cos(end) - first * math.cos(start)
    if path_type < 2:
        parts = outer_tangent(x, y, first, start, end)
    elif path_type < 4:
        parts = inner_tangent(x, y, first, start, end)
    else:
        parts = third_circle(x, y, first, start, end)
    return (first, STRAIGHT if path_type < 4 else -first, last), (
        radius * parts[0],
        radius * parts[1],
        radius * parts[2],
    )


def shortest_curve(dx, dy, start, end, radius):
    """Return the three turns (LEFT, STRAIGHT or RIGHT) and lengths from heading `start` to `end` at offset (dx, dy)."""
    if radius == 0:
        return (STRAIGHT, STRAIGHT, STRAIGHT), (0.0, math.hypot(dx, dy), 0.0)
    best = (STRAIGHT, STRAIGHT, STRAIGHT), (0.0, math.inf, 0.0)
    for path_type in range(6):
        curve = path_of_type(dx, dy, start, end, radius, path_type)
        if sum(curve[1]) < sum(best[1]):
            best = curve
    return best


def shortest(start, goal, radius):
    return shortest_curve(float(goal[0] - start[0]), float(goal[1] - start[1]), float(start[2]), float(goal[2]), radius)


def length(start, goal, radius):
    return sum(shortest(start, goal, radius)[1])


def spelling(curve):
    return "".join(LETTERS[turn] for turn in curve[0])


def follow(start, curve, radius, distance=math.inf):
    """The pose after `distance` along a curve, found by rotating about each turn's centre."""
    place = complex(*start[:2])
    heading = start[2]
    for turn, part in zip(*curve, strict=True):
        part = min(part, distance)
        if turn:
            centre = place + 1j * turn * radius * cmath.exp(1j * heading)
            place = centre + (place - centre) * cmath.exp(1j * turn * part / radius)
            heading += turn * part / radius
        else:
            place += part * cmath.exp(1j * heading)
        distance -= part
    return place.real, place.imag, heading


def miss(pose, goal, radius):
    return math.dist(pose[:2], goal[:2]) / radius + abs(math.remainder(pose[2] - goal[2], math.tau))


def random_cases(count, seed=0):
    """Radii from millimetres to kilometres, and goals from well inside a turn circle to far away."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        radius = 10 ** rng.uniform(-3, 4)
        start, goal = rng.uniform(-1, 1, (2, 3)) * [*[radius * rng.choice([0.3, 2, 5, 300])] * 2, math.pi]
        yield tuple(start), tuple(goal), radius


def lattice_cases():
    """Turn circles that coincide or just touch, and turns of exactly nothing."""
    headings = np.arange(-4, 4) * math.pi / 4
    for x, y, first, last in itertools.product(range(-4, 5), range(-4, 5), headings, headings):
        yield (0.0, 0.0, first), (x, y, last), 1.0


def test_lengths_are_those_of_ompl_and_all_six_types_occur(with_ompl_lengths):
    types = set()
    for (start, goal, radius), expected in with_ompl_lengths(random_cases(4000)):
        assert length(start, goal, radius) == pytest.approx(expected, rel=1e-6)
        types.add(spelling(shortest(start, goal, radius)))
    assert types == {"LSL", "RSR", "LSR", "RSL", "LRL", "RLR"}


def test_on_a_lattice_every_curve_arrives_and_none_is_longer_than_ompls(with_ompl_lengths):
    for (start, goal, radius), longest in with_ompl_lengths(lattice_cases()):
        assert miss(follow(start, shortest(start, goal, radius), radius), goal, radius) < 1e-6
        assert length(start, goal, radius) <= longest + 1e-6


def test_every_type_that_exists_arrives():
    for start, goal, radius in random_cases(500):
        for path_type in range(6):
            curve = path_of_type(goal[0] - start[0], goal[1] - start[1], start[2], goal[2], radius, path_type)
            if sum(curve[1]) < math.inf:
                assert min(curve[1]) >= 0
                assert miss(follow(start, curve, radius), goal, radius) < 1e-8


def test_a_length_is_the_same_mirrored_reversed_rotated_and_scaled():
    for start, goal, radius in random_cases(500, seed=1):
        expected = pytest.approx(length(start, goal, radius), rel=1e-8)
        assert length(*((x, -y, -h) for x, y, h in (start, goal)), radius) == expected
        assert length(*((x, y, h + math.pi) for x, y, h in (goal, start)), radius) == expected
        assert length(*((-y, x, h + QUARTER + 3 * math.tau) for x, y, h in (start, goal)), radius) == expected
        assert length(*((7 * x, 7 * y, h) for x, y, h in (start, goal)), 7 * radius) / 7 == expected


def test_no_way_through_a_third_pose_is_shorter():
    rng = np.random.default_rng(2)
    for start, middle, goal in rng.uniform(-3, 3, (1000, 3, 3)):
        direct = length(start, goal, 1.0)
        assert math.dist(start[:2], goal[:2]) <= direct <= length(start, middle, 1.0) + length(middle, goal, 1.0) + 1e-9


def test_coinciding_turn_circles_need_no_loop():
    assert length((0, -7, 0), (1, -6, QUARTER), 1.0) == pytest.approx(QUARTER)


@pytest.mark.parametrize(("x", "radius"), [(4, 3.0), (1, 1.0)])
def test_a_tight_reversal_to_the_right_swings_left_first(x, radius):
    assert spelling(shortest((0, 0, QUARTER), (x, 0, -QUARTER), radius)) == "LRL"


def test_from_points_along_a_curve_the_remaining_length_falls_steadily():
    known = (16.2953, 0.12524, 0.575959), (17.2329, 2.0764, 2.28307), 1.0
    for start, goal, radius in (known, *random_cases(60, seed=3)):
        curve = shortest(start, goal, radius)
        total = sum(curve[1])
        for flown in np.linspace(0, total, 50):
            here = follow(start, curve, radius, flown)
            assert length(here, goal, radius) == pytest.approx(total - flown, abs=1e-5 * radius)


def test_without_a_radius_the_curve_is_the_straight_line():
    assert shortest((1, 1, 2), (4, 5, -1), 0.0) == ((STRAIGHT,) * 3, (0, 5, 0))


@pytest.mark.parametrize("shape", [(1, 1), (3, 5), (8, 8), (17, 1), (2, 120)])
@pytest.mark.parametrize("radius", [0.0, 0.2, 1.0, 30.0])
def test_a_table_holds_the_length_for_each_pair_of_headings(shape, radius):
    rng = np.random.default_rng(4)
    starts, ends = (rng.uniform(-7, 7, size) for size in shape)
    table = np.full(shape[0] * shape[1] + 1, -1.0)
    length_table(1.5, -2.0, starts, ends, radius, table)
    expected = [length((0, 0, first), (1.5, -2, last), radius) for first in starts for last in ends]
    assert table.tolist() == pytest.approx([*expected, -1], rel=1e-12)


def test_the_arctangent_is_exact_to_rounding():
    axes = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (0, 0), (1e-200, 1e-200), (1e150, -1)]
    for x, y in (*axes, *np.random.default_rng(5).normal(size=(2000, 2))):
        assert direction(float(x), float(y)) == pytest.approx(math.atan2(y, x), abs=2e-15)
