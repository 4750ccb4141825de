"""Conflict detection: where routes come too near each other, and for which shifts in time they would do so at once.

In go routes. Out come their conflicts as they are timed now, and the launch delays that would be in conflict, which is
all that schedule.py needs.

Routes are cut into steps of constant velocity, and pairs of steps that are far apart in space are ruled out. For the
rest, a polygon stands in for the circle that must stay empty. Then "step A, s seconds after its start, is too near step
B, s - d seconds after its start" is a set of linear bounds on s and d. Eliminating s leaves one interval of d. Nothing
is sampled in time, so the cost does not depend on the scale and no short encounter is missed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.deconfliction.box_pairs import overlapping_pairs
from murarp_planner.deconfliction.linear_motion import join_steps, route_steps
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.environment import Separation
from murarp_planner.model.plan import Conflict, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.traffic import Traffic, over_datum
from murarp_planner.model.uav import Uav

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_CHORD_ERROR = 1 / 60  # of the horizontal separation
_WIDENING = 1.05  # of the same; covers the chord errors of both routes
_BATCH = 8192  # pairs of steps, few enough to stay in the processor's cache
_MERGE_GAP = 1.0  # s; losses of separation with less time between them are one conflict

# The directions in which two UAVs must be apart: one for each two opposite sides of the polygon, and then up.
_ANGLES = np.linspace(0, math.pi, 8, endpoint=False)
_NORMALS = np.vstack([np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), np.zeros(len(_ANGLES))]), [0, 0, 1]])


class _Bounds(NamedTuple):
    """Two steps are in conflict where |a s + b d + c| <= r holds in every row. A column is a pair of steps; a >= 0."""

    a: Floats
    b: Floats
    c: Floats
    r: Floats


@dataclass
class _Period:
    """In which two routes, by index, have lost separation."""

    first: int
    second: int
    begin: float
    end: float


class Encounters:
    """The pairs of steps, of different routes, that are too near each other in space.

    Pair i is a conflict if the route `second_route[i]` is delayed by between `min_shift[i]` and `max_shift[i]` seconds
    more than the route `first_route[i]`, which is the lower index.
    """

    def __init__(self, separation: Separation, fleet: Sequence[Uav], routes: Sequence[Route]) -> None:
        self._routes = routes
        self._horizontal = _WIDENING * separation.horizontal
        self._vertical = separation.vertical * (1 - 1e-9)
        max_error = _CHORD_ERROR * separation.horizontal
        by_route = [route_steps(uav, route, max_error) for uav, route in zip(fleet, routes, strict=True)]
        route_of_step = np.repeat(np.arange(len(routes)), [len(steps.duration) for steps in by_route])
        self._steps = join_steps(by_route)
        first, second = overlapping_pairs(*self._boxes(), route_of_step)
        batches = [slice(start, start + _BATCH) for start in range(0, len(first) or 1, _BATCH)]
        min_shift, max_shift = np.concatenate([self._shifts(first[batch], second[batch]) for batch in batches], axis=1)
        can_meet = min_shift <= max_shift
        self._first_step = first[can_meet]
        self._second_step = second[can_meet]
        self.min_shift = min_shift[can_meet]
        self.max_shift = max_shift[can_meet]
        self.first_route = route_of_step[self._first_step]
        self.second_route = route_of_step[self._second_step]

    def conflicts(self) -> tuple[Conflict, ...]:
        """The conflicts of the routes as they are timed now, earliest first."""
        found = []
        for period in sorted(self._periods(), key=lambda period: period.begin):
            route = self._routes[period.first]
            other = self._routes[period.second]
            at = route_at(route, period.begin)
            found.append(
                Conflict(route.uav, other.uav, period.begin, period.end, at.x.item(), at.y.item(), at.z.item())
            )
        return tuple(found)

    def _periods(self) -> list[_Period]:
        unshifted = np.flatnonzero((self.min_shift <= 0) & (self.max_shift >= 0))
        first = self._first_step[unshifted]
        second = self._second_step[unshifted]
        start_time = self._steps.start_time
        # With d known, each bound is an interval of s.
        a, b, c, r = self._bounds(first, second)
        c = c + b * (start_time[second] - start_time[first])
        a = np.maximum(a, 1e-200)
        begins = start_time[first] + np.clip(((-r - c) / a).max(axis=0), 0, self._steps.duration[first])
        ends = np.maximum(begins, start_time[first] + ((r - c) / a).min(axis=0))
        rows = zip(
            self.first_route[unshifted], self.second_route[unshifted], begins.tolist(), ends.tolist(), strict=True
        )
        periods: list[_Period] = []
        for row in sorted(rows):
            new = _Period(*row)
            last = periods[-1] if periods else None
            if last and (last.first, last.second) == (new.first, new.second) and new.begin <= last.end + _MERGE_GAP:
                last.end = max(last.end, new.end)
            else:
                periods.append(new)
        return periods

    def _boxes(self) -> tuple[Floats, Floats]:
        """Return the lowest and the highest corner of a box about each step, padded by half the separation."""
        steps = self._steps
        end = steps.position + steps.velocity * steps.duration
        across = np.full(len(steps.duration), self._horizontal / 2)
        pad = np.array([across, across, self._vertical / 2 + steps.half_height])
        return np.minimum(steps.position, end) - pad, np.maximum(steps.position, end) + pad

    def _bounds(self, first: Indices, second: Indices) -> _Bounds:
        """A row for each of _NORMALS, and then one for each step, which says that the moment lies within it."""
        steps = self._steps
        ones = np.ones(len(first))
        half_durations = np.array([steps.duration[first], steps.duration[second]]) / 2

        def along_normals(vectors: Floats) -> Floats:
            return np.einsum("ij,jk->ik", _NORMALS, vectors)

        a = np.vstack([along_normals(steps.velocity[:, first] - steps.velocity[:, second]), ones, ones])
        b = np.vstack([along_normals(steps.velocity[:, second]), 0 * ones, -ones])
        c = np.vstack([along_normals(steps.position[:, first] - steps.position[:, second]), -half_durations])
        horizontal = np.full((len(_ANGLES), len(first)), self._horizontal)
        vertical = self._vertical + steps.half_height[first] + steps.half_height[second]
        r = np.vstack([horizontal, vertical, half_durations + 1e-6])
        sign = np.where(a < 0, -1.0, 1.0)
        return _Bounds(sign * a, sign * b, sign * c, r)

    def _shifts(self, first: Indices, second: Indices) -> Floats:
        """Return the least and the greatest shift in conflict, for each pair of steps.

        Some s meets all bounds if every two of them overlap, and each two give an interval of d (Fourier and Motzkin).
        """
        a, b, c, r = self._bounds(first, second)
        least = np.full(len(first), -math.inf)
        greatest = np.full(len(first), math.inf)
        for i, j in combinations(range(len(a)), 2):
            # The tiny terms make a bound that is free of d hold for every d or for none.
            slope = b[i] * a[j] - b[j] * a[i] + 1e-200
            middle = (c[j] * a[i] - c[i] * a[j]) / slope
            width = (r[i] * a[j] + r[j] * a[i] + 1e-100) / np.abs(slope)
            np.maximum(least, middle - width, out=least)
            np.minimum(greatest, middle + width, out=greatest)
        return np.array([least, greatest]) + (self._steps.start_time[first] - self._steps.start_time[second])


def conflicts(scenario: Scenario, routes: Sequence[Route], traffic: Traffic = ()) -> tuple[Conflict, ...]:
    """Return the losses of separation, earliest first, but for those within `traffic`. All times share one zero."""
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
