"""The time and the turn rate that a ground track takes in a wind.

This does not use geometry/wind.py, so as to catch a mistake there. `air` is the wind's velocity in m/s, as the complex
number east + i * north. It must be slower than the airspeed.
"""

import math
from typing import NamedTuple

import numpy as np

from murarp_planner.validation.faults import Floats, Indices
from murarp_planner.validation.track import Track

_ERROR_DIRECTIONS = np.exp(1j * np.linspace(0, math.tau, 36, endpoint=False))  # in which the forecast may be wrong
# The five-point Gauss-Legendre rule on [0, 1].
_NODES = (1 + np.array([-0.906179845938664, -0.538469310105683, 0, 0.538469310105683, 0.906179845938664])) / 2
_WEIGHTS = np.array([0.236926885056189, 0.478628670499366, 128 / 225, 0.478628670499366, 0.236926885056189]) / 2
_SHORTEST_PIECE = 0.02  # rad of an arc to which that rule is applied
_LONGEST_PIECE = 0.8  # rad


class _Quadrature(NamedTuple):
    """Points for integrating along a track."""

    segment: Indices
    east: Floats  # with `north`, the unit direction of the track
    north: Floats
    length: Floats  # m of track that the point stands for


def segment_times(track: Track, airspeed: float, air: complex) -> Floats:
    """The seconds that each segment takes."""
    if not air:
        return track.length / airspeed
    points = _quadrature(track, abs(air) / airspeed)
    seconds = points.length / _ground_speed(points, airspeed, air)
    return np.bincount(points.segment, seconds, len(track.length)).astype(float)


def worst_flying_time(track: Track, airspeed: float, air: complex, margin: float) -> float:
    """The seconds that the whole track takes in the worst wind within `margin` m/s of `air`."""
    points = _quadrature(track, (abs(air) + margin) / airspeed)
    # The time is convex in the wind, so the worst wind is wrong by the whole margin.
    winds = (air + margin * direction for direction in _ERROR_DIRECTIONS)
    return max(float(points.length @ (1 / _ground_speed(points, airspeed, wind))) for wind in winds)


def peak_turn_rates(track: Track, airspeed: float, air: complex) -> Floats:
    """The fastest that the nose swings on each segment, in rad/s. That is where the track is nearest to downwind."""
    middle_heading = track.heading + track.sweep / 2
    middle_off_wind = np.abs(np.angle(np.exp(1j * middle_heading) / air))
    off_wind = np.maximum(middle_off_wind - np.abs(track.sweep) / 2, 0)
    airspeed_along_track = np.sqrt(airspeed**2 - (abs(air) * np.sin(off_wind)) ** 2)
    ground_speed = airspeed_along_track + abs(air) * np.cos(off_wind)
    return np.abs(track.curvature) * ground_speed**2 / airspeed_along_track


def _ground_speed(points: _Quadrature, airspeed: float, air: complex) -> Floats:
    tailwind = points.east * air.real + points.north * air.imag
    return tailwind + np.sqrt(airspeed**2 - abs(air) ** 2 + tailwind**2)


def _quadrature(track: Track, wind_share: float) -> _Quadrature:
    """Cut the track into pieces, and put the rule's points on each. `wind_share` is the wind over the airspeed."""
    # The nearer the wind is to the airspeed, the faster the ground speed changes in a turn.
    piece_angle = min(_LONGEST_PIECE, max(_SHORTEST_PIECE, math.acosh(1 / wind_share)))

    # Whole circles all take the same time. So each segment gives one arc for what is left without them, and a segment
    # with circles gives a second: a single circle, which counts with the length of them all.
    circles, rest = np.divmod(np.abs(track.sweep), math.tau)
    circling = np.flatnonzero(circles)
    circles_length = circles[circling] * math.tau / np.abs(track.curvature[circling])
    arc_segment = np.append(np.arange(len(rest)), circling)
    arc_sweep = np.append(np.copysign(rest, track.sweep), np.full(len(circling), math.tau))
    arc_length = np.append(track.length, circles_length)
    arc_length[circling] -= circles_length

    piece_counts = np.maximum(1, np.ceil(np.abs(arc_sweep) / piece_angle)).astype(int)
    piece_arc = np.repeat(np.arange(len(piece_counts)), piece_counts)
    first_piece = np.cumsum(piece_counts) - piece_counts
    pieces_before = np.arange(len(piece_arc)) - first_piece[piece_arc]  # on the same arc
    piece_segment = arc_segment[piece_arc]

    # A row for each piece, and a column for each of the rule's points.
    turned = (arc_sweep / piece_counts)[piece_arc, None] * (pieces_before[:, None] + _NODES)
    heading = (track.heading[piece_segment, None] + turned).ravel()
    length = (arc_length / piece_counts)[piece_arc, None] * _WEIGHTS
    return _Quadrature(np.repeat(piece_segment, len(_NODES)), np.cos(heading), np.sin(heading), length.ravel())
