"""The operating area and the radio range as a mission sees them: shapes that its polyline stays inside."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from murarp_planner.autopilot.building.polyline import Intrusion, Vertex
from murarp_planner.autopilot.fencing.outlines import Boundary
from murarp_planner.geometry.limits import Limit
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.geometry.zone_heights import step_shapes
from murarp_planner.geometry.zones import enclosed
from murarp_planner.model.plan import Route

_ROUNDING = 0.02  # m; an item's position is rounded to 1e-7 degrees
_GRAZING = 0.5  # m of the route's distance from the edge that a polyline may use
_AMPLE_ROOM = 30.0  # m from the edge; no more is kept


class KeepInArea:
    """Tells whether a line leaves one area, or comes nearer to its edge than the route does."""

    def __init__(self, limit: Limit, route: Route) -> None:
        area = limit.area
        core = shapely.Point(area.center.x, area.center.y) if area.center else enclosed(area.polygon).buffer(0)
        self.boundary = Boundary(limit.kind.words, core, area.radius or 0.0, keep_in=True)
        self._limit = limit.kind
        self._edge = core.boundary
        shapely.prepare([core, self._edge])
        track = sample_route(route, max_error=_ROUNDING)
        places = np.column_stack([track.x, track.y])
        rooms = self._rooms(np.stack([places[:-1], places[1:]], axis=1))
        # A way back in ends with the last chord that is outside, and the polyline may take as long to be clear.
        outside = track.t[1:][rooms < _ROUNDING]
        self._closed_from = float(outside.max(initial=-math.inf)) if route.relaxation(limit.kind.entry) else -math.inf
        least = rooms[track.t[:-1] >= self._closed_from].min(initial=_AMPLE_ROOM)
        self._margin = max(float(least) - _GRAZING, -_ROUNDING)

    def intrusions(self, line: Sequence[Vertex]) -> set[Intrusion]:
        places = [(vertex.x, vertex.y) for vertex in line if vertex.time >= self._closed_from]
        if not places:
            return set()
        steps = list(pairwise(places)) or [(places[0], places[0])]
        room = self._rooms(np.array(steps)).min()
        found = {Intrusion(self._limit, inside=False)} if room < self._margin else set()
        return found | {Intrusion(self._limit, inside=True)} if room < -_ROUNDING else found

    def faults(self, line: Sequence[Vertex]) -> Iterator[str]:
        if Intrusion(self._limit, inside=True) in self.intrusions(line):
            yield f"its polyline would leave {self.boundary.name}"

    def _rooms(self, steps: NDArray[np.float64]) -> NDArray[np.float64]:
        """How far inside each step stays, or _AMPLE_ROOM if that is less. It is below 0 for one that leaves."""
        core = self.boundary.core
        if self.boundary.radius:
            return np.asarray(self.boundary.radius - np.linalg.norm(steps - (core.x, core.y), axis=2).max(axis=1))
        shapes = step_shapes(steps)
        rooms = np.full(len(shapes), _AMPLE_ROOM)
        near = shapely.dwithin(self._edge, shapes, _AMPLE_ROOM)
        rooms[near] = shapely.distance(self._edge, shapes[near])
        for index in np.flatnonzero(~shapely.covers(core, shapes)):
            nearby = shapely.intersection(core, shapes[index].envelope.buffer(1.0))
            rooms[index] = 0.0 if nearby.buffer(_ROUNDING).covers(shapes[index]) else -math.inf
        return rooms
