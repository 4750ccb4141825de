import math

import numpy as np
import shapely

from murarp_planner.airspace.obstacles.collision import arc_blocked, build_edge_tree, straight_blocked


def test_straights_and_arcs_are_blocked_exactly_where_shapely_finds_them_too_near():
    random = np.random.default_rng(0)
    verdicts = set()
    corners = random.uniform(-1000, 1000, (21, 1, 2)) + random.uniform(-80, 80, (21, 2, 2))
    keep = random.uniform(1, 40, 21)
    tree = build_edge_tree(np.column_stack([corners.reshape(-1, 4), keep]))
    edges = shapely.linestrings(corners)
    for x, y, radius, first, turn in random.uniform([-900, -900, 10, -4, 0], [900, 900, 500, 4, math.tau], (300, 5)):
        rim = np.exp(1j * (first + turn * np.linspace(0, 1, 400)))
        ends = [(end.real, end.imag) for end in rim[[0, -1]]]
        arc = complex(x, y) + radius * rim
        dx = radius * ends[0][0]
        dy = radius * ends[0][1]
        for kind, blocked, points in (
            ("arc", arc_blocked(tree, (x, y), radius, *ends, turn), np.column_stack([arc.real, arc.imag])),
            ("straight", straight_blocked(tree, x, y, dx, dy, 0.0), [(x, y), (x + dx, y + dy)]),
        ):
            room = (shapely.distance(shapely.LineString(points), edges) - keep).min()
            assert blocked == (room < 0) or abs(room) < 0.02
            verdicts.add((kind, blocked))
    assert len(verdicts) == 4
