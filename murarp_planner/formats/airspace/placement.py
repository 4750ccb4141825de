"""Brings outlines from degrees into the local frame, where their long edges are curves and need more corners."""

import numpy as np
from numpy.typing import NDArray

from murarp_planner.formats.airspace.arcs import ellipsoid
from murarp_planner.formats.airspace.degrees import LONGEST_EDGE
from murarp_planner.formats.airspace.rings import Rings, all_rings, rings_of, with_rings
from murarp_planner.formats.airspace.volume import Corridor, Pairs, Volume
from murarp_planner.formats.places import EARTH_RADIUS
from murarp_planner.geometry.frame import LocalFrame

EDGE_TOLERANCE = 0.25  # m by which an official file's edge may lie outside the polygon
_REMOTE_EDGE = 100e3  # m; the longest edge anywhere
_DETAILED_RANGE = 1_000e3  # m from the origin, or the fleet's reach if that is more; beyond it, edges stay that long


def to_local(
    volumes: list[Volume], frame: LocalFrame, reach: float, *, official: bool, inward: bool = False
) -> list[Volume]:
    """An edge is straight on a map of longitude and latitude. In an `official` file it may also be a geodesic.

    It then follows whichever makes the shape larger, or smaller if `inward`. A corridor's corners come back as a ring
    that leads there and back.
    """
    volumes = [_there_and_back(volume) for volume in volumes]
    rings = all_rings(volumes)
    is_outer = np.array([index == 0 for volume in volumes for index in range(len(rings_of(volume.outline)))])
    local = _project(rings.corners, frame)
    sides = None
    if official:
        following = local[rings.following]
        areas = np.add.reduceat(local[:, 0] * following[:, 1] - following[:, 0] * local[:, 1], rings.starts)
        sides = np.where((areas >= 0) == (is_outer != inward), 1.0, -1.0)
    rings, local = _divided(rings, local, np.full(len(local), _REMOTE_EDGE), sides, frame)
    is_remote = np.hypot(*local.T) > max(reach, _DETAILED_RANGE) + _REMOTE_EDGE
    longest = _longest_official_edge(rings.corners[:, 1]) if official else LONGEST_EDGE
    rings, local = _divided(rings, local, np.where(is_remote, np.inf, longest), sides, frame)
    return with_rings(volumes, Rings(local, rings.sizes))


def _there_and_back(volume: Volume) -> Volume:
    if not isinstance(volume.outline, Corridor):
        return volume
    corners, radius = volume.outline
    return volume._replace(outline=Corridor(np.vstack([corners, corners[-2:0:-1]]), radius))


def _longest_official_edge(lat: NDArray[np.float64]) -> NDArray[np.float64]:
    """A chord of length d leaves a curve of curvature k by k d^2 / 8."""
    curvature = 1.2 * np.tan(np.radians(np.clip(np.abs(lat), 20, 89))) / EARTH_RADIUS  # most for a slanting edge
    return np.minimum(np.sqrt(8 * EDGE_TOLERANCE / curvature), LONGEST_EDGE)


def _project(degrees: Pairs, frame: LocalFrame) -> Pairs:
    return np.column_stack(frame.project(degrees[:, 1], degrees[:, 0]))


def _divided(
    rings: Rings, local: Pairs, longest: NDArray[np.float64], sides: NDArray[np.float64] | None, frame: LocalFrame
) -> tuple[Rings, Pairs]:
    """Return the rings with no edge over `longest`, and their corners in the frame.

    `sides` has 1 for each ring that takes the geodesic where that lies to its right, and -1 for the left.
    """
    chords = rings.edges(local)
    edges, shares, sizes = rings.division(np.hypot(*chords.T) / longest)
    is_new = shares > 0
    if not is_new.any():
        return rings, local
    edge = edges[is_new]
    share = shares[is_new]
    start = rings.corners[edge]
    end = rings.corners[rings.following[edge]]
    step = end - start
    step[:, 0] = (step[:, 0] + 180) % 360 - 180  # the short way, also across the antimeridian
    new = start + step * share[:, None]
    new_local = _project(new, frame)
    if sides is not None:
        bearing, _, length = ellipsoid().inv(*start.T, *end.T)
        geodesic = np.column_stack(ellipsoid().fwd(*start.T, bearing, length * share)[:2])
        geodesic_local = _project(geodesic, frame)
        offset = geodesic_local - new_local
        to_the_right = offset[:, 0] * chords[edge, 1] - offset[:, 1] * chords[edge, 0]
        takes_geodesic = to_the_right * np.repeat(sides, rings.sizes)[edge] > 0
        new[takes_geodesic] = geodesic[takes_geodesic]
        new_local[takes_geodesic] = geodesic_local[takes_geodesic]
    corners = rings.corners[edges]
    corners[is_new] = new
    local = local[edges]
    local[is_new] = new_local
    return Rings(corners, sizes), local
