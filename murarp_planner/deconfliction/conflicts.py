"""Where routes come too near each other, and for which shifts in time they would do so at the same moment.

Routes are cut into pieces of constant velocity. With a polygon in place of the circle that must stay empty, "piece A at
its time s is too near piece B at its time s - d" is a set of linear bounds on s and d. Eliminating s leaves one
interval of d. Nothing is sampled in time, so the cost does not depend on the scale and no short encounter is missed.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.trajectory import route_at, sample_route
from murarp_planner.model.environment import Separation
from murarp_planner.model.plan import Conflict, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic, over_datum
from murarp_planner.model.uav import Uav

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_CHORD_ERROR = 1 / 60  # of the horizontal separation
_WIDENING = 1.05  # of the same; covers the chord errors of both routes
_SIDES = np.linspace(0, math.pi, 8, endpoint=False)  # the polygon's normals; each stands for two opposite sides
_COLUMN = 1e5  # m; half the height of a column that reaches the ground from any height
_BATCH = 8192  # pairs of pieces, few enough to stay in the cache


class Encounters:
    """The pairs of pieces, of different routes, that are too near each other in space.

    Pair i is a conflict if route `second[i]` is put off by between `least[i]` and `most[i]` seconds more than route
    `first[i]`, which is the lower index.
    """

    def __init__(self, separation: Separation, fleet: Sequence[Uav], routes: Sequence[Route]) -> None:
        self._routes = routes
        self._horizontal = _WIDENING * separation.horizontal
        self._vertical = separation.vertical * (1 - 1e-9)
        tables = [_pieces(separation, uav, route) for uav, route in zip(fleet, routes, strict=True)]
        owner = np.repeat(np.arange(len(tables)), [table.shape[1] for table in tables])
        table = np.concatenate(tables, axis=1)
        self._time, self._span, self._depth = table[:3]
        self._position = table[3:6]
        self._velocity = table[6:]
        one, two = _overlapping(self._boxes(), owner)
        bounds = [self._shifts(one[i : i + _BATCH], two[i : i + _BATCH]) for i in range(0, len(one) or 1, _BATCH)]
        least, most = np.concatenate(bounds, axis=1)
        near = least <= most
        self._one = one[near]
        self._two = two[near]
        self.least = least[near]
        self.most = most[near]
        self.first, self.second = owner[self._one], owner[self._two]

    def conflicts(self) -> tuple[Conflict, ...]:
        """The conflicts of the routes as they are timed now, earliest first."""
        now = np.flatnonzero((self.least <= 0) & (self.most >= 0))
        one = self._one[now]
        two = self._two[now]
        a, b, c, r = self._bounds(one, two)
        c = c + b * (self._time[two] - self._time[one])
        a = np.maximum(a, 1e-200)
        begins = self._time[one] + np.clip(((-r - c) / a).max(axis=0), 0, self._span[one])
        ends = np.maximum(begins, self._time[one] + ((r - c) / a).min(axis=0))
        spells: list[list] = []
        for first, second, begin, end in sorted(zip(self.first[now], self.second[now], begins, ends, strict=True)):
            if spells and spells[-1][:2] == [first, second] and begin <= spells[-1][3] + 1.0:
                spells[-1][3] = max(spells[-1][3], end)
            else:
                spells.append([first, second, begin, end])
        found = []
        for first, second, begin, end in sorted(spells, key=lambda spell: spell[2]):
            at = route_at(self._routes[first], begin)
            figures = map(float, (begin, end, at.x[0], at.y[0], at.z[0]))
            found.append(Conflict(self._routes[first].uav, self._routes[second].uav, *figures))
        return tuple(found)

    def _boxes(self) -> Floats:
        """Return each piece's lowest corner and its negated highest, padded by half the separation."""
        end = self._position + self._velocity * self._span
        pad = np.array([[self._horizontal], [self._horizontal], [self._vertical]]) / 2 + [[0], [0], [1]] * self._depth
        return np.concatenate([np.minimum(self._position, end) - pad, -np.maximum(self._position, end) - pad])

    def _bounds(self, one: Indices, two: Indices) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the rows of |a s + b d + c| <= r, with a >= 0: the polygon's sides, the height, and each lifetime."""
        normals = np.vstack([np.column_stack([np.cos(_SIDES), np.sin(_SIDES), 0 * _SIDES]), [0, 0, 1]])
        ones = np.ones(len(one))
        halves = np.array([self._span[one], self._span[two]]) / 2

        def across(vectors: Floats) -> Floats:
            return np.einsum("ij,jk->ik", normals, vectors)

        a = np.vstack([across(self._velocity[:, one] - self._velocity[:, two]), ones, ones])
        b = np.vstack([across(self._velocity[:, two]), 0 * ones, -ones])
        c = np.vstack([across(self._position[:, one] - self._position[:, two]), -halves])
        height = self._vertical + self._depth[one] + self._depth[two]
        r = np.vstack([np.full((len(_SIDES), len(one)), self._horizontal), height, halves + 1e-6])
        sign = np.where(a < 0, -1.0, 1.0)
        return sign * a, sign * b, sign * c, r

    def _shifts(self, one: Indices, two: Indices) -> Floats:
        a, b, c, r = self._bounds(one, two)
        least = np.full(len(one), -math.inf)
        most = np.full(len(one), math.inf)
        for i, j in combinations(range(len(a)), 2):
            # The tiny terms make a bound that is free of d hold for every d or for none.
            slope = b[i] * a[j] - b[j] * a[i] + 1e-200
            middle = (c[j] * a[i] - c[i] * a[j]) / slope
            width = (r[i] * a[j] + r[j] * a[i] + 1e-100) / np.abs(slope)
            np.maximum(least, middle - width, out=least)
            np.minimum(most, middle + width, out=most)
        return np.array([least, most]) + (self._time[one] - self._time[two])


def conflicts(scenario: Scenario, routes: Sequence[Route], traffic: Traffic = ()) -> tuple[Conflict, ...]:
    """Return the losses of separation of routes that share one clock, earliest first. None is within `traffic`."""
    if scenario.separation is None or not routes:
        return ()
    found = encounters_among(scenario, routes, traffic).conflicts()
    ours = {route.uav for route in routes}
    return tuple(conflict for conflict in found if conflict.uav in ours)


def encounters_among(scenario: Scenario, routes: Sequence[Route], traffic: Traffic) -> Encounters:
    """The encounters of routes of the fleet, followed by those of `traffic`. The scenario must have a separation."""
    assert scenario.separation
    fleet = {uav.id: uav for uav in scenario.fleet}
    uavs = [fleet[route.uav] for route in routes] + [uav for uav, _ in traffic]
    others = [over_datum(scenario.terrain, uav, route) for uav, route in traffic]
    return Encounters(scenario.separation, uavs, [*routes, *others])


def _pieces(separation: Separation, uav: Uav, route: Route) -> Floats:
    """Return a column for each piece: its time, duration, half height, position and velocity."""
    if not route.waypoints:
        return np.empty((9, 0))
    # In wind a UAV also runs ahead of its chord, or behind it.
    steadiness = math.sqrt(max(1 - (math.hypot(*route.wind) / uav.speed) ** 2, 1e-4))
    samples = sample_route(route, max_interval=math.inf, max_error=_CHORD_ERROR * separation.horizontal * steadiness)
    time = np.append(samples.t, samples.t[-1]) if len(samples) == 1 else samples.t
    place = np.broadcast_to([samples.x, samples.y, samples.z + (route.home_elevation or 0.0)], (3, len(time)))
    span = np.diff(time)
    pieces = [np.vstack([time[:-1], span, 0 * span, place[:, :-1], np.diff(place) / np.maximum(span, 1e-9)])]

    def column(begin: float, end: float, top: Floats) -> Floats:
        return np.array([[begin, max(end - begin, 0.0), _COLUMN, top[0], top[1], top[2] - _COLUMN, 0, 0, 0]]).T

    # A route with no climb or descent in it still has to get off the ground and back, so it takes all the air below.
    if not uav.airborne and uav.climb_rate is None:
        pieces.insert(0, column(time[0], route.segments[0].time, place[:, 0]))
    if uav.sink_rate is None:
        pieces.append(column(route.segments[-1].time + route.segments[-1].duration, time[-1], place[:, -1]))
    return np.concatenate(pieces, axis=1)


def _overlapping(boxes: Floats, owner: Indices) -> tuple[Indices, Indices]:
    """Return the pairs of boxes that overlap, the first of a lower owner than the second.

    Pieces that follow each other lie together, so merging them two by two gives a good tree to descend.
    """
    levels = [np.vstack([boxes, owner + 0.5, -owner])]  # the owners' range is tested like a fourth side
    while levels[-1].shape[1] > 1:
        if levels[-1].shape[1] % 2:
            levels[-1] = np.hstack([levels[-1], np.full((8, 1), math.inf)])
        levels.append(np.minimum(levels[-1][:, ::2], levels[-1][:, 1::2]))
    one: Indices = np.zeros(int(len(owner) > 1), np.intp)
    two = one
    for level in reversed(levels[:-1]):
        one = np.add.outer(2 * one, [0, 0, 1, 1]).ravel()
        two = np.add.outer(2 * two, [0, 1, 0, 1]).ravel()
        for low, high, mutual in ((6, 7, False), (2, 5, True), (0, 3, True), (1, 4, True)):
            overlap = level[low, one] + level[high, two] <= 0
            if mutual:
                overlap &= level[low, two] + level[high, one] <= 0
            one = one[overlap]
            two = two[overlap]
    return one, two
