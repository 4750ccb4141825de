"""No-fly zones: no part of a track comes within a zone's clearance."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from murarp_planner.geometry.trajectory import advance
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.errors import InvalidPlanError
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import Floats, require
from murarp_planner.validation.track import Track

_SLACK = 0.005  # m, or less for a zone that is drawn in small units


class Zones:
    """Each zone as a shape, and the distance to keep from it."""

    def __init__(self, zones: tuple[NoFlyZone, ...]) -> None:
        self._ids = [zone.id for zone in zones]
        self._outlines, self._clearances = zip(*map(_outline, zones), strict=True)
        shapes, keep, slack = zip(*map(_less_rounding, self._outlines, self._clearances), strict=True)
        self._shapes = np.array(shapes)
        self._keep = np.array(keep)
        self._slack = np.array(slack)
        shapely.prepare(self._shapes)
        self._boxes = shapely.bounds(self._shapes).T + np.outer([-1, -1, 1, 1], self._keep)

    def check_route(self, uav: Uav, route: Route, track: Track) -> None:
        zone, segment, begin, end = self._intrusions(track)
        order = np.argsort(begin)
        if route.relaxations:
            order = order[~self._waived(uav, route)[zone[order]]]
            leaving = order[self._exits(uav, route)[zone[order]]]
            way_out = leaving[: _way_out(uav, route, track, begin[leaving], end[leaving])]
            order = order[~np.isin(order, way_out)]
        for i in order[:1]:
            place = f"after {begin[i]:.0f} m, on the segment that begins {track.place(segment[i])}"
            raise InvalidPlanError(f"it comes too near no-fly zone {self._ids[zone[i]]} {place}")

    def _waived(self, uav: Uav, route: Route) -> NDArray[np.bool_]:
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

    def _exits(self, uav: Uav, route: Route) -> NDArray[np.bool_]:
        """For each zone, whether the route may be in it on its way out. One that it ends in, it does not leave."""
        ends_outside = shapely.distance(self._shapes, shapely.Point(uav.end.x, uav.end.y)) >= self._keep
        if route.relaxation(RelaxationKind.UNNAMED_EXIT):
            return np.asarray(ends_outside)
        return np.asarray(ends_outside & self._among(route.exit_zones))

    def _among(self, ids: frozenset[str]) -> NDArray[np.bool_]:
        return np.array([name in ids for name in self._ids])

    def _intrusions(self, track: Track) -> tuple[np.ndarray, np.ndarray, Floats, Floats]:
        """Return the stretches that break a clearance: the zone, the segment, and the distances along the route.

        A stretch is halved until its chord, give or take the arc's bulge, decides the matter.
        """
        x, y, _ = advance(track.x, track.y, track.heading, track.curvature, track.length / 2)
        west, south, east, north = self._boxes[:, :, None]
        outside = np.maximum(np.maximum(west - x, x - east), np.maximum(south - y, y - north))
        zone, segment = np.nonzero(outside <= track.length / 2)
        laps = np.maximum(np.abs(track.sweep) / math.tau, 1)  # further circles go over the same ground
        begin = np.zeros(len(zone))
        end = (track.length / laps)[segment]
        finest = max(track.length.sum() / 4096, track.slack)  # m; how well the ends of an intrusion are known
        found = [np.empty((4, 0))]
        while len(zone):
            pose = track.x[segment], track.y[segment], track.heading[segment], track.curvature[segment]
            x, y, _ = advance(*pose, np.array([begin, end]))
            chords = shapely.linestrings(np.array([x, y]).T)
            bulge = np.abs(track.curvature[segment]) * (end - begin) ** 2 / 8
            gap = shapely.distance(chords, self._shapes[zone]) - self._keep[zone]
            near = gap < bulge
            inside = near & (gap < 0) & (bulge <= self._slack[zone]) & (end - begin <= finest)
            start = track.travelled[segment]
            until = np.where(laps[segment] > 1, track.length[segment], end)
            found.append(np.array([zone, segment, start + begin, start + until])[:, inside])
            unsure = near & ~inside & ((gap < 0) | (bulge > self._slack[zone]))
            zone, segment, begin, end = (values[unsure] for values in (zone, segment, begin, end))
            middle = (begin + end) / 2
            zone = np.tile(zone, 2)
            segment = np.tile(segment, 2)
            begin = np.append(begin, middle)
            end = np.append(middle, end)
        table = np.hstack(found)
        return table[0].astype(int), table[1].astype(int), table[2], table[3]


def _way_out(uav: Uav, route: Route, track: Track, begin: Floats, end: Floats) -> int:
    """How many of these intrusions, in the order flown, form one stretch from the start, with no visit on it.

    A UAV that is too near to turn away is outside at first, so the stretch may have gaps of up to a turning circle.
    """
    ground_radius = uav.turn_radius * (1 + math.hypot(*route.wind) / uav.speed) ** 2
    reached = np.maximum.accumulate(np.append(0.0, end))
    unbroken = begin <= reached[:-1] + math.tau * ground_radius + track.slack
    count = int(np.argmin(np.append(unbroken, False)))
    for point in route.waypoints[1:-1]:
        left = point.distance >= reached[count] - track.slack
        require(left, f"it visits {point.target} before it has left the no-fly zones")
    return count


def _outline(zone: NoFlyZone) -> tuple[shapely.Geometry, float]:
    """Return a shape and the distance to keep from it. A polygon that crosses itself is all that it encloses."""
    if zone.center and zone.radius:
        return shapely.Point(zone.center.x, zone.center.y), zone.radius + zone.clearance
    polygon = shapely.Polygon([(corner.x, corner.y) for corner in zone.polygon])
    if polygon.is_valid:
        return polygon, zone.clearance
    edges = shapely.node(polygon.exterior)
    return shapely.union_all([edges, *shapely.polygonize([edges]).geoms]), zone.clearance


def _less_rounding(shape: shapely.Geometry, keep: float) -> tuple[shapely.Geometry, float, float]:
    """Return the shape and the distance to keep, reduced by the rounding that is forgiven, and that rounding."""
    slack = min(_SLACK, 1e-4 * (shape.length + keep))
    if keep > 3 * slack:
        return shape, keep - 2 * slack, slack
    core = shape.buffer(-3 * slack)  # a distance cannot tell the edge from the inside
    return (shape if core.is_empty else core), slack, slack
