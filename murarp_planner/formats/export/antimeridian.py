"""Cuts shapes at longitude 180, where a GIS would otherwise draw them the long way round the Earth."""

import numpy as np

from murarp_planner.formats.export.briefing import Array

Polyline = list[list[float]]  # longitude and latitude of each point


def cut_line(points: Array) -> list[Polyline]:
    """Return the pieces of a line whose rows begin with longitude."""
    rows = points.tolist()
    head: Polyline = []  # the point on the antimeridian at which the next piece begins
    pieces = []
    start = 0
    for index in np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180).tolist():
        before = points[index]
        after = points[index + 1].copy()
        edge = 180.0 if before[0] > 0 else -180.0
        after[0] += 2 * edge
        share = (edge - before[0]) / ((after[0] - before[0]) or 1)
        rest = (before + share * (after - before)).round(7)[1:].tolist()
        pieces.append([*head, *rows[start : index + 1], [edge, *rest]])
        head = [[-edge, *rest]]
        start = index + 1
    return [*pieces, head + rows[start:]]


def cut_ring(corners: Array) -> list[Polyline]:
    """Return the closed, anticlockwise pieces of an anticlockwise ring of longitudes and latitudes."""
    ring = np.vstack([corners, corners[:1]])
    if np.abs(np.diff(ring[:, 0])).max() <= 180:
        return [ring.tolist()]
    import shapely

    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it goes round a pole
        pole = np.copysign(90, ring[0, 1])
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
    pieces = []
    for shift in (-360, 0, 360):
        clipped = shapely.make_valid(shapely.Polygon(ring + np.array([shift, 0]))) & shapely.box(-180, -90, 180, 90)
        for part in shapely.get_parts(clipped):
            if part.area:
                outline = np.round(part.exterior.coords, 7)
                pieces.append((outline if part.exterior.is_ccw else outline[::-1]).tolist())
    return pieces
