"""Finds the stretches of a track that are in a zone, or outside a limit. The rules are in zones.py."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from murarp_planner.geometry.limits import Limit
from murarp_planner.geometry.trajectory import advance
from murarp_planner.geometry.zone_heights import RouteSteps, step_shapes
from murarp_planner.geometry.zones import Box, enclosed, keep_away, zone_core
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.validation.faults import Flags, Floats
from murarp_planner.validation.track import Track

_SLACK = 0.005  # m, or less for a zone that is drawn in small units
_FINEST_SHARE = 1 / 4096  # of a route's length: how well the ends of an intrusion are known
_MANY_CORNERS = 200  # of a polygon with more, only the part near the track is looked at


class Stretches(NamedTuple):
    begin: Floats  # m along the route
    end: Floats


def track_box(track: Track) -> Box:
    """No point of a segment is farther from its middle than half its length."""
    x, y, _ = advance(track.x, track.y, track.heading, track.curvature, track.length / 2)
    half = track.length / 2 + track.slack
    return (x - half).min(), (y - half).min(), (x + half).max(), (y + half).max()


def marked_stretches(steps: RouteSteps, marked: Flags) -> Stretches:
    """One for each run of marked steps."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return Stretches(steps.begin[edges[::2]], steps.end[edges[1::2] - 1])


def steps_outside(limit: Limit, steps: RouteSteps) -> Flags:
    area = limit.area
    if area.center and area.radius:  # a straight between two points of a circle stays inside it
        offsets = steps.ends - (area.center.x, area.center.y)
        return np.asarray(np.linalg.norm(offsets, axis=2).max(axis=1) > area.radius + _SLACK)
    inside = enclosed(area.polygon).buffer(_SLACK)
    shapely.prepare(inside)
    return np.asarray(~shapely.covers(inside, step_shapes(steps.ends)))


class ZoneOutline:
    """A zone as a shape, and the distance to keep from it. Heights do not count here."""

    def __init__(self, zone: NoFlyZone) -> None:
        self._core = zone_core(zone)
        self._clearance = keep_away(zone)
        self._is_large = len(zone.polygon) > _MANY_CORNERS
        # Tracks are tested against the same, less the rounding that is forgiven.
        self._shape, self._keep_away, self._slack = _less_rounding(self._core, self._clearance)

    def holds(self, x: float, y: float) -> bool:
        """Rounding counts as inside."""
        return bool(self._core.distance(shapely.Point(x, y)) <= self._clearance + self._slack)

    def is_clear_of(self, x: float, y: float) -> bool:
        """Rounding counts as outside."""
        return bool(self._shape.distance(shapely.Point(x, y)) >= self._keep_away)

    def intrusions(self, track: Track, within: Stretches) -> Stretches:
        """Find the parts of these stretches of the track that break the clearance.

        A stretch of an arc is within a known distance of its chord, the sagitta. So it is clear if its chord is clear
        by more than that. Any other stretch is halved, until it is short and straight enough for its chord to decide.
        """
        shape = self._shape
        if self._is_large:
            shape = shape.intersection(shapely.box(*track_box(track)).buffer(self._clearance + 1, join_style="mitre"))
        # Each stretch is cut at the ends of the segments, and then measured in metres into its segment.
        first = np.maximum(within.begin[:, None] - track.distance_before, 0.0)
        last = np.minimum(within.end[:, None] - track.distance_before, track.length)
        stretch, segment = np.nonzero(first <= last + track.slack)
        begin = first[stretch, segment]
        last = np.maximum(last[stretch, segment], begin)
        circle = math.tau / np.maximum(np.abs(track.curvature[segment]), 1e-300)
        end = np.minimum(last, begin + circle)  # further circles go over the same ground
        last_lap_ends = np.where(end < last, last, 0.0)
        finest = max(track.length.sum() * _FINEST_SHARE, track.slack)
        found = [np.empty((2, 0))]
        while len(segment):
            x, y, _ = track.pose(segment, np.array([begin, end]))
            chords = shapely.linestrings(np.array([x, y]).T)
            sagitta = np.abs(track.curvature[segment]) * (end - begin) ** 2 / 8
            gap = shapely.distance(chords, shape) - self._keep_away  # NaN if nothing of the zone is near
            near = gap < sagitta
            intrudes = near & (gap < 0) & (sagitta <= self._slack) & (end - begin <= finest)
            until = np.maximum(end, last_lap_ends)  # it comes back on every lap
            found.append((track.distance_before[segment] + np.array([begin, until]))[:, intrudes])

            undecided = near & ~intrudes & ((gap < 0) | (sagitta > self._slack))
            middle = (begin[undecided] + end[undecided]) / 2
            segment = np.tile(segment[undecided], 2)
            last_lap_ends = np.tile(last_lap_ends[undecided], 2)
            begin = np.append(begin[undecided], middle)
            end = np.append(middle, end[undecided])
        return Stretches(*np.hstack(found))


def _less_rounding(shape: shapely.Geometry, clearance: float) -> tuple[shapely.Geometry, float, float]:
    """Return the shape and the distance to keep, reduced by the rounding that is forgiven, and that rounding."""
    slack = min(_SLACK, 1e-4 * (shape.length + clearance))
    if clearance > 3 * slack:
        return shape, clearance - 2 * slack, slack
    core = shape.buffer(-3 * slack)  # a distance cannot tell the edge from the inside
    return (shape if core.is_empty else core), slack, slack
