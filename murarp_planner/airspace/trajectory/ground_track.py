"""A route's ground track: a list of pieces, exactly as the leg kernels priced them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.cost import LegRecorder
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.geometry.wind import Velocity, flight_time

_SAME_HEADING = 1e-10  # rad
_MAX_LOITER_PIECES = 40  # each circle is a piece, so that it can be dropped alone; more than this are grouped


@dataclass(slots=True)
class Piece:
    """An arc, a straight, or a pause in one place. One with both a length and a pause is flown that much slower."""

    x: float
    y: float
    heading: float
    length: float = 0.0
    curvature: float = 0.0
    pause: float = 0.0
    is_loiter: bool = False  # it is there only to gain or lose height
    target: int | None = None  # the one that it begins over


@dataclass
class GroundTrack:
    """The legs are `pieces[legs_begin:legs_end]`. The take-off or escape comes before, and the landing after."""

    pieces: list[Piece]
    legs_begin: int
    legs_end: int

    def columns(self) -> NDArray[np.float64]:
        """Return x, y, heading, length, curvature and pause."""
        return np.array([(p.x, p.y, p.heading, p.length, p.curvature, p.pause) for p in self.pieces]).T

    def durations(self, airspeed: float, wind: Velocity) -> NDArray[np.float64]:
        _, _, heading, length, curvature, pause = self.columns()
        return np.asarray(flight_time(heading, curvature, length, airspeed, wind) + pause)


def build_ground_track(vehicle: VehicleModel, visits: Sequence[int], headings: Sequence[float]) -> GroundTrack | None:
    """`headings` has two more than `visits`, for start and end. Return None if a leg cannot be flown."""
    uav = vehicle.uav
    recorder = LegRecorder(vehicle.data)
    nodes = [vehicle.start_node, *visits, vehicle.end_node]
    pieces = _as_pieces(vehicle.escape_pieces)
    for leg, goal in enumerate(nodes[1:]):
        record = recorder.record(nodes[leg], goal, headings[leg], headings[leg + 1])
        if record is None:
            return None
        leg_pieces = _as_pieces(record.pieces[: record.piece_count])
        if leg == 0:
            pieces += _takeoff(vehicle, leg_pieces[0].heading, record.takeoff_run)
            legs_begin = len(pieces)
        is_last = goal == vehicle.end_node
        x, y = (uav.end.x, uav.end.y) if is_last else vehicle.map.target_positions[goal].tolist()
        heading = headings[leg + 1] if vehicle.radius else leg_pieces[-1].heading
        if is_last and vehicle.follows_links:  # a link has a landing heading of its own
            heading = leg_pieces[-1].heading + leg_pieces[-1].curvature * leg_pieces[-1].length
        final = record.final_approach
        leg_end = Piece(x - final * math.cos(heading), y - final * math.sin(heading), heading)
        pieces += _loiter(vehicle, leg_pieces[0], record.start_loiter_side, record.start_loiter)
        pieces += leg_pieces
        pieces += _loiter(vehicle, leg_end, record.end_loiter_side, record.end_loiter)
        if not is_last:
            pieces.append(Piece(x, y, heading, pause=uav.corner_time, target=goal))
    return GroundTrack(pieces + _landing(vehicle, leg_end, final), legs_begin, len(pieces))


def join_pieces(track: GroundTrack) -> None:
    """Make one piece of each run in the legs that turns alike at full speed."""
    joined: list[Piece] = []
    for piece in track.pieces[track.legs_begin : track.legs_end]:
        if joined and _continues(joined[-1], piece):
            joined[-1] = replace(joined[-1], length=joined[-1].length + piece.length)
        else:
            joined.append(piece)
    track.pieces[track.legs_begin : track.legs_end] = joined
    track.legs_end = track.legs_begin + len(joined)


def _continues(first: Piece, second: Piece) -> bool:
    at_full_speed = all(piece.length > 0 and not piece.pause for piece in (first, second))
    kink = math.remainder(first.heading + first.curvature * first.length - second.heading, math.tau)
    return at_full_speed and first.curvature == second.curvature and abs(kink) < _SAME_HEADING


def _as_pieces(table: NDArray[np.float64]) -> list[Piece]:
    return [Piece(*row) for row in table.tolist()]


def _takeoff(vehicle: VehicleModel, heading: float, run: float) -> list[Piece]:
    """The time on the ground, then a plane's take-off run or a vertical climb."""
    uav = vehicle.uav
    if uav.airborne:
        return []
    ascent = vehicle.cruise_agl / vehicle.climb_rate if vehicle.hovers and vehicle.lifts_off else 0.0
    return [
        Piece(uav.home.x, uav.home.y, heading, pause=uav.takeoff_time),
        Piece(uav.home.x, uav.home.y, heading, run, pause=ascent),
    ]


def _landing(vehicle: VehicleModel, start: Piece, final_approach: float) -> list[Piece]:
    """A plane's final approach or a vertical descent, then the time on the ground."""
    uav = vehicle.uav
    descent = vehicle.cruise_agl / vehicle.sink_rate if vehicle.hovers and vehicle.touches_down else 0.0
    return [
        Piece(start.x, start.y, start.heading, final_approach, pause=descent),
        Piece(uav.end.x, uav.end.y, start.heading, pause=uav.landing_time),
    ]


def _loiter(vehicle: VehicleModel, at: Piece, side: float, seconds: float) -> list[Piece]:
    if not seconds:
        return []
    if vehicle.hovers:
        return [Piece(at.x, at.y, at.heading, pause=seconds, is_loiter=True)]
    circles = round(seconds / vehicle.circle_time)
    piece_count = min(circles, _MAX_LOITER_PIECES)
    circles_per_piece = [(circles + index) // piece_count for index in range(piece_count)]
    circumference = math.tau * vehicle.radius
    curvature = side / vehicle.radius
    return [
        Piece(at.x, at.y, at.heading, count * circumference, curvature, is_loiter=True) for count in circles_per_piece
    ]
