"""A route as a list of pieces, exactly as the leg kernel priced them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.cost import LegTimer
from murarp_planner.airspace.legs.vehicle import Flight
from murarp_planner.airspace.legs.vehicle_data import PIECE, copy_of
from murarp_planner.geometry.wind import flight_time

_MOST_LAP_PIECES = 40  # more circles than this are grouped


@dataclass(slots=True)
class Piece:
    """An arc, a straight, or a pause in one place."""

    x: float
    y: float
    heading: float
    length: float = 0.0
    curvature: float = 0.0
    pause: float = 0.0
    spare: bool = False  # it is there only to gain or lose height
    target: int | None = None  # the one that it begins over


@dataclass
class Course:
    """`pieces[first:last]` are free to climb and sink. The rest are the take-off or lead-in, and the landing."""

    pieces: list[Piece]
    first: int
    last: int

    def columns(self) -> NDArray[np.float64]:
        """Return x, y, heading, length, curvature and pause."""
        return np.array([(p.x, p.y, p.heading, p.length, p.curvature, p.pause) for p in self.pieces]).T

    def durations(self, airspeed: float, wind: tuple[float, float]) -> NDArray[np.float64]:
        _, _, heading, length, curvature, pause = self.columns()
        return np.asarray(flight_time(heading, curvature, length, airspeed, wind) + pause)


def lay_course(flight: Flight, visits: Sequence[int], headings: Sequence[float]) -> Course | None:
    """`headings` has two more than `visits`, for start and end. Return None if a leg cannot be flown."""
    uav = flight.uav
    flyer = copy_of(flight.flyer)
    flyer.record, flyer.outcome = np.empty((4 * len(flyer.roadmap.gates) + 8, PIECE)), np.empty(7)
    nodes = [len(flyer.positions), *visits, len(flyer.positions) + 1]
    course = Course(_pieces(flight.lead_in), 0, 0)
    seconds = LegTimer(flyer)
    for leg, goal in enumerate(nodes[1:]):
        flyer.outcome.fill(0)
        if seconds(nodes[leg], goal, headings[leg], headings[leg + 1]) == math.inf:
            return None
        count, run, first_side, first_wait, final, last_side, last_wait = flyer.outcome.tolist()
        track = _pieces(flyer.record[: int(count)])
        leaving = track[0]
        if leg == 0:
            course.pieces += _takeoff(flight, leaving.heading, run)
            course.first = len(course.pieces)
        x, y = flyer.positions[goal].tolist() if leg < len(visits) else (uav.end.x, uav.end.y)
        heading = headings[leg + 1] if flight.radius else track[-1].heading
        arriving = Piece(x - final * math.cos(heading), y - final * math.sin(heading), heading)
        course.pieces += _wait(flight, leaving, first_side, first_wait) + track
        course.pieces += _wait(flight, arriving, last_side, last_wait)
        if leg < len(visits):
            course.pieces.append(Piece(x, y, heading, pause=uav.corner_time, target=goal))
    course.last = len(course.pieces)
    descent = flight.cruise / flyer.sink if flight.hovers and flight.touches_down else 0.0
    course.pieces.append(Piece(arriving.x, arriving.y, heading, final, pause=descent))
    course.pieces.append(Piece(x, y, heading, pause=uav.landing_time))
    return course


def _pieces(table: NDArray[np.float64]) -> list[Piece]:
    return [Piece(x, y, heading, length, bend, pause) for x, y, heading, length, bend, pause in table.tolist()]


def _takeoff(flight: Flight, heading: float, run: float) -> list[Piece]:
    uav = flight.uav
    if uav.airborne:
        return []
    ascent = flight.cruise / flight.flyer.climb if flight.hovers and flight.lifts_off else 0.0
    return [
        Piece(uav.home.x, uav.home.y, heading, pause=uav.takeoff_time),
        Piece(uav.home.x, uav.home.y, heading, run, pause=ascent),
    ]


def _wait(flight: Flight, at: Piece, side: float, seconds: float) -> list[Piece]:
    if not seconds:
        return []
    if flight.hovers:
        return [Piece(at.x, at.y, at.heading, pause=seconds, spare=True)]
    laps = round(seconds / (flight.radius * flight.flyer.clock[-1, 0]))
    count = min(laps, _MOST_LAP_PIECES)
    lap = math.tau * flight.radius
    curvature = side / flight.radius
    return [Piece(at.x, at.y, at.heading, (laps + i) // count * lap, curvature, spare=True) for i in range(count)]
