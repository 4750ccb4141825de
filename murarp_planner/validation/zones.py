"""No-fly zones.

- No part of a ground track is in a zone, or within the zone's clearance.
- With ZONE_EXIT a route may be in that zone on its way out: one stretch from its start, with no visit on it. It must
  land outside the zone.
- With ZONE_CROSSING or LANDING_IN_ZONE it may enter that zone anywhere. For the second, the zone must hold the landing
  point.

A version 1 plan does not name its zones. UNNAMED_EXIT and UNNAMED_LANDING apply to every zone that fits, and
UNNAMED_CROSSING waives them all.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from murarp_planner.geometry.trajectory import advance
from murarp_planner.geometry.zones import keep_away, zone_core
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import Flags, Floats, Indices, require
from murarp_planner.validation.track import Track

_SLACK = 0.005  # m, or less for a zone that is drawn in small units
_FINEST_SHARE = 1 / 4096  # of a route's length: how well the ends of an intrusion are known


class _Intrusions(NamedTuple):
    """Stretches of a track that break a zone's clearance."""

    zone: Indices
    segment: Indices
    begin: Floats  # m along the route
    end: Floats


class ZoneChecker:
    """Holds each zone as a shape, and the distance to keep from it."""

    def __init__(self, zones: tuple[NoFlyZone, ...]) -> None:
        self._ids = [zone.id for zone in zones]
        self._outlines = [zone_core(zone) for zone in zones]
        self._clearances = [keep_away(zone) for zone in zones]
        # Tracks are tested against the same, less the rounding that is forgiven.
        shapes, distances, slack = zip(*map(_less_rounding, self._outlines, self._clearances), strict=True)
        self._shapes = np.array(shapes)
        self._keep_away = np.array(distances)
        self._slack = np.array(slack)
        shapely.prepare(self._shapes)
        self._boxes = shapely.bounds(self._shapes).T + np.outer([-1, -1, 1, 1], self._keep_away)

    def check_route(self, uav: Uav, route: Route, track: Track) -> None:
        found = self._intrusions(track)
        faults = np.argsort(found.begin)  # indices into `found`, in the order flown
        if route.relaxations:
            may_enter = self._may_enter(uav, route)
            faults = faults[~may_enter[found.zone[faults]]]
            may_exit = self._may_exit(uav, route)
            leaving = faults[may_exit[found.zone[faults]]]
            excused = _count_on_way_out(uav, route, track, found.begin[leaving], found.end[leaving])
            faults = faults[~np.isin(faults, leaving[:excused])]
        if len(faults):
            i = faults[0]
            place = f"after {found.begin[i]:.0f} m, on the segment that begins {track.place(found.segment[i])}"
            raise InvalidPlanError(f"it comes too near no-fly zone {self._ids[found.zone[i]]} {place}")

    def _may_enter(self, uav: Uav, route: Route) -> Flags:
        """For each zone, whether the route may enter it anywhere."""
        distance = shapely.distance(self._outlines, shapely.Point(uav.end.x, uav.end.y))
        holds_landing = distance <= self._clearances + self._slack
        for name, holds in zip(self._ids, holds_landing, strict=True):
            claimed = Relaxation(RelaxationKind.LANDING_IN_ZONE, name) in route.relaxations
            require(holds or not claimed, f"it says that no-fly zone {name} holds its landing point, which is not so")
        waived = self._among(route.waived_zones)
        if route.relaxation(RelaxationKind.UNNAMED_LANDING):
            waived |= holds_landing
        if route.relaxation(RelaxationKind.UNNAMED_CROSSING):
            waived[:] = True
        return waived

    def _may_exit(self, uav: Uav, route: Route) -> Flags:
        """For each zone, whether the route may be in it on its way out. One that it ends in, it does not leave."""
        ends_outside = shapely.distance(self._shapes, shapely.Point(uav.end.x, uav.end.y)) >= self._keep_away
        if route.relaxation(RelaxationKind.UNNAMED_EXIT):
            return np.asarray(ends_outside)
        return np.asarray(ends_outside & self._among(route.exit_zones))

    def _among(self, ids: frozenset[str]) -> Flags:
        return np.array([name in ids for name in self._ids])

    def _nearby_pairs(self, track: Track) -> tuple[Indices, Indices]:
        """Return each zone and segment where the segment's middle is within half its length of the zone's box."""
        x, y, _ = advance(track.x, track.y, track.heading, track.curvature, track.length / 2)
        west, south, east, north = self._boxes[:, :, None]
        outside = np.maximum(np.maximum(west - x, x - east), np.maximum(south - y, y - north))
        zone, segment = np.nonzero(outside <= track.length / 2)
        return zone, segment

    def _intrusions(self, track: Track) -> _Intrusions:
        """Find the stretches of the track that break a clearance.

        A stretch of an arc is within a known distance of its chord, the sagitta. So it is clear if its chord is clear
        by more than that. Any other stretch is halved, until it is short and straight enough for its chord to decide.
        """
        zone, segment = self._nearby_pairs(track)
        laps = np.maximum(np.abs(track.sweep) / math.tau, 1)  # further circles go over the same ground
        begin = np.zeros(len(zone))  # m into the segment
        end = (track.length / laps)[segment]
        finest = max(track.length.sum() * _FINEST_SHARE, track.slack)
        found = [np.empty((len(_Intrusions._fields), 0))]
        while len(zone):
            x, y, _ = track.pose(segment, np.array([begin, end]))
            chords = shapely.linestrings(np.array([x, y]).T)
            sagitta = np.abs(track.curvature[segment]) * (end - begin) ** 2 / 8
            gap = shapely.distance(chords, self._shapes[zone]) - self._keep_away[zone]
            near = gap < sagitta
            intrudes = near & (gap < 0) & (sagitta <= self._slack[zone]) & (end - begin <= finest)
            flown = track.distance_before[segment]
            until = np.where(laps[segment] > 1, track.length[segment], end)  # it comes back on every lap
            found.append(np.array([zone, segment, flown + begin, flown + until])[:, intrudes])

            undecided = near & ~intrudes & ((gap < 0) | (sagitta > self._slack[zone]))
            middle = (begin[undecided] + end[undecided]) / 2
            zone = np.tile(zone[undecided], 2)
            segment = np.tile(segment[undecided], 2)
            begin = np.append(begin[undecided], middle)
            end = np.append(middle, end[undecided])
        zones, segments, begins, ends = np.hstack(found)
        return _Intrusions(zones.astype(int), segments.astype(int), begins, ends)


def _count_on_way_out(uav: Uav, route: Route, track: Track, begin: Floats, end: Floats) -> int:
    """How many of these intrusions, in the order flown, form one stretch from the start, with no visit on it.

    A UAV that is too near to turn away is outside at first, so the stretch may have gaps of up to a turning circle.
    """
    ground_radius = uav.turn_radius * (1 + math.hypot(*route.wind) / uav.speed) ** 2
    farthest = np.maximum.accumulate(np.append(0.0, end))  # m along the route at which the first n intrusions end
    unbroken = begin <= farthest[:-1] + math.tau * ground_radius + track.slack
    count = int(np.argmin(np.append(unbroken, False)))
    for waypoint in route.waypoints[1:-1]:
        has_left = waypoint.distance >= farthest[count] - track.slack
        require(has_left, f"it visits {waypoint.target} before it has left the no-fly zones")
    return count


def _less_rounding(shape: shapely.Geometry, keep_away: float) -> tuple[shapely.Geometry, float, float]:
    """Return the shape and the distance to keep, reduced by the rounding that is forgiven, and that rounding."""
    slack = min(_SLACK, 1e-4 * (shape.length + keep_away))
    if keep_away > 3 * slack:
        return shape, keep_away - 2 * slack, slack
    core = shape.buffer(-3 * slack)  # a distance cannot tell the edge from the inside
    return (shape if core.is_empty else core), slack, slack
