"""Polygons that hold a boundary with arcs. Positions are longitude and latitude, and arcs lie on the ellipsoid."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from murarp_planner.formats.airspace.volume import Pairs, pairs
from murarp_planner.formats.gis.layer import Pair

ARC_TOLERANCE = 5.0  # m by which a polygon may reach beyond its arc
_WIDEST_STEP = math.radians(10)


class Bend(NamedTuple):
    """An arc of a boundary. A file's rounding gives its two ends slightly different radii."""

    center: Pair
    start: float  # compass bearing from the centre, in degrees
    sweep: float  # degrees; positive is clockwise
    start_radius: float  # m
    end_radius: float


@functools.cache
def ellipsoid() -> Any:
    import pyproj

    return pyproj.Geod(ellps="WGS84")


def bend_by_bearings(center: Pair, radius: float, start: float, end: float, *, clockwise: bool) -> Bend:
    return Bend(center, start, _sweep(start, end, clockwise), radius, radius)


def bend_between(center: Pair, first: Pair, last: Pair, *, clockwise: bool) -> Bend:
    start, _, start_radius = ellipsoid().inv(*center, *first)
    end, _, end_radius = ellipsoid().inv(*center, *last)
    return Bend(center, start, _sweep(start, end, clockwise), start_radius, end_radius)


def _sweep(start: float, end: float, clockwise: bool) -> float:
    """An arc that ends where it starts is a whole circle."""
    turn = (end - start if clockwise else start - end) % 360 or 360.0
    return turn if clockwise else -turn


def enclosing_ring(boundary: Sequence[Pair | Bend]) -> Pairs:
    """Join corners and arcs. An arc that bulges out is replaced by tangents, and one that bulges in by chords."""
    if not any(isinstance(piece, Bend) for piece in boundary):
        return pairs(boundary)
    by_chords = _joined(boundary, outward_sweep=0)
    unwrapped = np.column_stack([np.unwrap(by_chords[:, 0], period=360), by_chords[:, 1]])
    return _joined(boundary, outward_sweep=-1 if signed_area(unwrapped) > 0 else 1)


def signed_area(ring: Pairs) -> float:
    """Positive for a ring that runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _joined(boundary: Sequence[Pair | Bend], outward_sweep: int) -> Pairs:
    """`outward_sweep` is the sign of the sweep of those arcs that bulge out."""
    pieces = [
        _corners(piece, outside=piece.sweep * outward_sweep > 0) if isinstance(piece, Bend) else pairs(piece)
        for piece in boundary
    ]
    return np.concatenate(pieces)


def _corners(bend: Bend, *, outside: bool) -> Pairs:
    radius = (max if outside else min)(bend.start_radius, bend.end_radius)
    widest = min(_WIDEST_STEP, 2 * math.acos(radius / (radius + ARC_TOLERANCE)))
    steps = math.ceil(math.radians(abs(bend.sweep)) / widest)
    if outside:  # the tangents at the steps meet halfway between them
        shares = (np.arange(steps) + 0.5) / steps
        radius /= math.cos(math.radians(bend.sweep) / steps / 2)
    else:
        shares = np.arange(1, steps) / steps
    bearings = bend.start + bend.sweep * np.array([0, *shares, 1])
    radii = np.array([bend.start_radius, *[radius] * len(shares), bend.end_radius])
    if abs(bend.start_radius - bend.end_radius) > 0.01:  # step to the chosen radius at the end that lacks it
        chosen = (max if outside else min)(bend.start_radius, bend.end_radius)
        place = 1 if chosen == bend.end_radius else len(radii) - 1
        bearings = np.insert(bearings, place, bearings[0 if chosen == bend.end_radius else -1])
        radii = np.insert(radii, place, chosen)
    lon, lat = (np.full(len(radii), coordinate) for coordinate in bend.center)
    return np.column_stack(ellipsoid().fwd(lon, lat, bearings, radii)[:2])
