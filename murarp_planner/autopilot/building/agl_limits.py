"""The heights above the ground that a polyline keeps to under `max_height`, measured along its edges.

Where the route itself is below the clearance, as in its climb-out and its approach, the polyline may be about as low.
Where a relaxation lets the route be above `max_height`, so may the polyline. Places are matched by the distance flown.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from murarp_planner.autopilot.building.polyline import HeightRule, Intrusion, Vertex
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.flight_model import hovers
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav
from murarp_planner.validation.ground import ground_samples
from murarp_planner.validation.max_height import allowed_heights

_Floats = NDArray[np.float64]

_SLACK = 0.03  # m of height; the validator forgives a route 1 cm, and an item's place and height are rounded
_SAMPLES_PER_CELL = 4  # of the DEM
_STRETCH = 5.0  # m of the route that share their limits, at the least
_NEIGHBOURS = 2  # stretches on each side, within which a place on an edge is matched with the route
_KEPT_SHARE = 0.6  # of the route's room above the clearance and under the limit, that is left for the autopilot
_AMPLE_ROOM = 12.0  # m; no more is kept
_LOW_SHARE = 0.1  # of its height, by which an edge may be under a route that is below the clearance
_LARGEST_LAG = 1.0  # m of height by which a plane may fall behind an edge that cuts its track short


class AglLimits:
    """Tells whether a line leaves one route's height band, or uses too much of the room that the route has in it."""

    def __init__(self, scenario: Scenario, uav: Uav, route: Route) -> None:
        assert scenario.max_height is not None
        self._terrain = scenario.terrain
        self._home_elevation = route.home_elevation or 0.0
        self._rates = None if hovers(uav) else uav.rates
        terrain = self._terrain
        self._step = terrain.spacing / _SAMPLES_PER_CELL if terrain else _STRETCH
        self._stretch = max(_STRETCH, self._step)
        if terrain:
            track = ground_samples(terrain, uav, route)
        else:
            track = sample_route(route, max_interval=_STRETCH / uav.speed, max_error=math.inf)
        self._times = track.t
        self._distances = track.distance

        agl = self._agl(track.x, track.y, track.z)
        self._roof = -self._least_nearby(-allowed_heights(scenario.max_height, uav, route, track.t))
        self._floor = np.full(len(self._roof), -math.inf)
        self._needs_ground = bool(terrain) and not route.relaxation(RelaxationKind.GROUND_CONTACT)
        self._soft_roof = self._roof
        self._soft_floor = self._floor
        if terrain and self._needs_ground:
            lowest = self._least_nearby(agl)
            highest = -self._least_nearby(-agl)
            is_clear = lowest >= terrain.clearance - _SLACK
            self._floor = np.where(is_clear, terrain.clearance, lowest * (1 - _LOW_SHARE * np.sign(lowest)))
            self._soft_floor = self._floor + np.clip(_KEPT_SHARE * (lowest - terrain.clearance), 0, _AMPLE_ROOM)
            self._soft_roof = self._roof - np.clip(_KEPT_SHARE * (self._roof - highest), 0, _AMPLE_ROOM)

    def intrusions(self, line: Sequence[Vertex]) -> set[Intrusion]:
        stretch, agl = self._measure(line)
        found = set()
        if (agl > self._soft_roof[stretch] + _SLACK).any():
            found.add(Intrusion(HeightRule.MAX_HEIGHT, inside=False))
            if (agl > self._roof[stretch] + _SLACK).any():
                found.add(Intrusion(HeightRule.MAX_HEIGHT, inside=True))
        if not self._needs_ground:
            return found
        if not (agl >= self._soft_floor[stretch] - _SLACK).all():  # unknown ground is NaN, and so is never cleared
            found.add(Intrusion(HeightRule.CLEARANCE, inside=False))
            if not (agl >= self._floor[stretch] - _SLACK).all():
                found.add(Intrusion(HeightRule.CLEARANCE, inside=True))
        if any(self._is_too_steep(start, end) for start, end in pairwise(line)):
            found.add(Intrusion(HeightRule.RATES, inside=False))
        return found

    def faults(self, line: Sequence[Vertex]) -> Iterator[str]:
        """Yield how a mission's polyline leaves the band, for each edge that does."""
        for edge in pairwise(line):
            stretch, agl = self._measure(edge)
            place = f"on its way to ({edge[1].x:.0f}, {edge[1].y:.0f})"
            if self._needs_ground and np.isnan(agl).any():
                yield f"its polyline would pass over unknown ground, {place}"
            elif (too_high := agl > self._roof[stretch] + _SLACK).any():
                yield f"its polyline would break max_height at {agl[too_high].max():.1f} m above the ground, {place}"
            elif (too_low := agl < self._floor[stretch] - _SLACK).any():
                yield f"its polyline would break the clearance at {agl[too_low].min():.1f} m above the ground, {place}"

    def _least_nearby(self, values: _Floats) -> _Floats:
        """For each stretch of the route, the least of the samples' values in it and in its neighbours."""
        stretch = (self._distances / self._stretch).astype(int)
        least = np.full(stretch.max() + 1 + 2 * _NEIGHBOURS, math.inf)
        np.fmin.at(least, stretch + _NEIGHBOURS, values)
        return np.asarray(np.lib.stride_tricks.sliding_window_view(least, 2 * _NEIGHBOURS + 1).min(axis=1))

    def _agl(self, x: _Floats, y: _Floats, z: _Floats) -> _Floats:
        return z + self._home_elevation - self._terrain.elevation(x, y) if self._terrain else z

    def _measure(self, line: Sequence[Vertex]) -> tuple[NDArray[np.int64], _Floats]:
        """Sample a line. Return each sample's stretch of the route, and its height above the ground."""
        places = [0.0]  # counted in vertices
        for index, (start, end) in enumerate(pairwise(line)):
            places += [index + share for share in self._shares(start, end)]
        vertices = np.arange(len(line))
        times, x, y, z = np.array([(vertex.time, vertex.x, vertex.y, vertex.z) for vertex in line]).T
        flown = np.interp(times, self._times, self._distances)
        flown, x, y, z = (np.interp(places, vertices, values) for values in (flown, x, y, z))
        return np.minimum(flown / self._stretch, len(self._roof) - 1).astype(int), self._agl(x, y, z)

    def _shares(self, start: Vertex, end: Vertex) -> list[float]:
        """Where to sample an edge: at even steps, and where it crosses the grid's lines, on which crests lie."""
        count = math.ceil(start.distance(end) / self._step) or 1
        shares = [step / count for step in range(1, count + 1)]
        if terrain := self._terrain:
            for begin, finish, origin in ((start.x, end.x, terrain.corner.x), (start.y, end.y, terrain.corner.y)):
                first = (begin - origin) / terrain.spacing
                last = (finish - origin) / terrain.spacing
                lines = range(math.floor(min(first, last)) + 1, math.ceil(max(first, last)))
                shares += [(grid_line - first) / (last - first) for grid_line in lines]
        return shares

    def _is_too_steep(self, start: Vertex, end: Vertex) -> bool:
        """An edge that is shorter than the track leaves a plane less time for the same change of height."""
        if self._rates is None:
            return False
        climb_rate, sink_rate = self._rates
        begin, finish = np.interp((start.time, end.time), self._times, self._distances)
        if finish - begin <= start.distance(end):
            return False
        seconds = (end.time - start.time) * start.distance(end) / (finish - begin)
        rise = end.z - start.z
        return bool(max(rise - climb_rate * seconds, -rise - sink_rate * seconds) > _LARGEST_LAG)
