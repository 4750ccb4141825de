"""A route's height profile: cruise height over the ground where the UAV's rates allow it, in few corners."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.ends import END, START
from murarp_planner.airspace.legs.vehicle import Flight
from murarp_planner.airspace.legs.vehicle_data import LEVEL, MARGIN
from murarp_planner.airspace.obstacles.terrain_bounds import ground_bounds
from murarp_planner.airspace.trajectory.track import Course
from murarp_planner.geometry.trajectory import advance
from murarp_planner.geometry.wind import flight_time

Array = NDArray[np.float64]
Line = tuple[Array, Array]  # times and heights, joined by straight lines

# To save corners, the profile may run this far below and above its aim, but never below the clearance.
_BELOW, _ABOVE = 10.0, 40.0  # m
_ROUNDING = 1e-6  # s


class Survey:
    """Samples of the ground along a course, at least one at each end of every piece."""

    def __init__(self, flight: Flight, course: Course) -> None:
        x, y, heading, length, curvature, pause = course.columns()
        relief = flight.surroundings.relief
        counts = 2 + (length / relief.spacing * flight.has_terrain).astype(int)
        self.starts = np.append(0, np.cumsum(counts))  # of each piece's samples
        piece = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(piece)) - self.starts[piece]) / (counts[piece] - 1)
        along = share * length[piece]
        durations = course.durations(flight.uav.speed, flight.wind)
        flown = flight_time(heading[piece], curvature[piece], along, flight.uav.speed, flight.wind)
        self.time = np.maximum.accumulate((np.cumsum(durations) - durations)[piece] + flown + share * pause[piece])
        self.ground = np.zeros(len(piece))
        if flight.has_terrain:
            places = np.column_stack(advance(x[piece], y[piece], heading[piece], curvature[piece], along)[:2])
            bound = np.pad(ground_bounds(relief, places), 1, mode="edge")
            # A sample bounds half of the way to the next, so both ends of a step take the higher of their two.
            self.ground = np.fmax(np.fmax(bound[:-2], bound[2:]), bound[1:-1])
            self.ground[np.isnan(self.ground)] = np.nanmax(self.ground, initial=flight.home_ground)


def drop_needless_waits(flight: Flight, course: Course) -> None:
    """Legs are priced one by one, from level to level. A whole route often has time to climb without waiting."""
    flyer = flight.flyer
    pieces = course.pieces
    spare = [index for index, piece in enumerate(pieces) if piece.spare]
    if spare:
        survey = Survey(flight, course)
        durations = course.durations(flight.uav.speed, flight.wind)
        early, late = _time_to_spare(flight, course, survey)
        for index in spare[::-1] + spare:
            begins, ends = survey.starts[index : index + 2]
            free = min(early[ends:].min(), late[:begins].min(initial=math.inf))
            # A UAV that is replanned in mid-descent has exactly the time that it needs: rounding must not cost a lap.
            whole = free >= durations[index] - _ROUNDING
            saved = durations[index] if whole else (free - _ROUNDING) * flight.hovers
            if saved > 0:
                durations[index] -= saved
                early[ends:] -= saved
                late[:begins] -= saved
                early[begins:ends] = late[begins:ends] = math.inf
                pieces[index].length, pieces[index].pause = 0.0, float(durations[index])
    if flight.hovers and flight.touches_down and flight.uav.airborne:  # it need not climb in order to come down
        flying = course.durations(flight.uav.speed, flight.wind)[: course.last].sum()
        highest = flight.start_height + flyer.climb * flying - flight.end_ground
        pieces[course.last].pause = float(np.clip(highest / flyer.sink, 0, pieces[course.last].pause))


def _time_to_spare(flight: Flight, course: Course, survey: Survey) -> tuple[Array, Array]:
    """For each sample, how much sooner after the start it could come, and how much nearer to the end."""
    flyer = flight.flyer
    time = survey.time
    first = survey.starts[course.first]
    last = survey.starts[course.last]
    start, end = flyer.depots[:, LEVEL] + flyer.turn_heights
    needed = np.full(len(time), -math.inf)
    for index, piece in enumerate(course.pieces):
        if piece.target is not None and not flyer.free_climb:
            needed[survey.starts[index]] = flight.surroundings.ground(piece.x, piece.y) + flight.cruise
    margins = flyer.depots[:, MARGIN]
    ground = survey.ground if flight.has_terrain else -math.inf

    def to_gain(level: float, margin: float) -> Array:
        return np.maximum(needed - level, np.minimum(ground + flyer.clearance - level, 2 * (ground + margin - level)))

    early = time - time[first] - to_gain(start, margins[START]) / flyer.climb
    late = time[last] - time - to_gain(end, margins[END]) / flyer.sink
    early[:first] = early[last + 1 :] = late[:first] = late[last + 1 :] = math.inf
    between = time[last] - time[first]
    early[last] = min(early[last], between - (end - start) / flyer.climb, between - (start - end) / flyer.sink)
    return early, late


def height_profile(flight: Flight, course: Course) -> Line:
    """Return the times and heights of its corners."""
    flyer = flight.flyer
    uav = flight.uav
    survey = Survey(flight, course)
    time = survey.time
    start = flight.start_height
    ends = np.array([0.0, time[-1]])
    line = _over_terrain(flight, survey) if flight.has_terrain else (ends, np.full(2, flight.cruise))
    waited = 0.0 if uav.airborne else uav.takeoff_time
    climbing = np.array([0, waited, time[-1]]), start + flyer.climb * np.array([0, 0, time[-1] - waited])
    line = combine(np.minimum, line, climbing)
    if flight.touches_down or flight.has_terrain:
        final, landed = time[survey.starts[course.last : course.last + 2]]
        end = flight.end_ground if flight.touches_down else flyer.depots[END, LEVEL]
        top = end + (flyer.sink * (landed - final) if flight.hovers else flyer.turn_heights[END])
        sinking = np.array([0, final, landed, time[-1]]), np.array([top + flyer.sink * final, top, end, end])
        line = combine(np.minimum, line, sinking)
    if uav.airborne:
        line = combine(np.maximum, line, (ends, start - flyer.sink * ends))
    return corners(line)


def _over_terrain(flight: Flight, survey: Survey) -> Line:
    time = survey.time
    climb, sink = flight.uav.rates
    terrain = flight.surroundings.scenario.terrain
    assert terrain
    cruise = max(flight.cruise, terrain.clearance + _BELOW / 2)
    aim = survey.ground + cruise
    aim = np.maximum(
        np.maximum.accumulate((aim - climb * time)[::-1])[::-1] + climb * time,
        np.maximum.accumulate(aim + sink * time) - sink * time,
    )
    floor = np.maximum(survey.ground + terrain.clearance, aim - _BELOW)
    roof = aim + np.clip((terrain.ceiling or math.inf) - cruise, _BELOW, _ABOVE)
    kept = [0, len(time) - 1]
    spans = [(0, len(time) - 1)]
    while spans:  # Douglas and Peucker's simplification; a chord is never steeper than what it replaces
        first, last = spans.pop()
        chord = np.interp(time[first + 1 : last], time[[first, last]], aim[[first, last]])
        fault = np.maximum(floor[first + 1 : last] - chord, chord - roof[first + 1 : last])
        if fault.max(initial=0) > 0:
            kept.append(first + 1 + int(fault.argmax()))
            spans += [(first, kept[-1]), (kept[-1], last)]
    return time[sorted(kept)], aim[sorted(kept)]


def combine(pick: Callable[[Array, Array], Array], first: Line, second: Line) -> Line:
    """The lower or the higher of two lines, with a corner wherever they cross."""
    time = np.union1d(first[0], second[0])
    gap = np.interp(time, *first) - np.interp(time, *second)
    crosses = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    time = np.union1d(time, time[crosses] - gap[crosses] * np.diff(time)[crosses] / np.diff(gap)[crosses])
    return time, pick(np.interp(time, *first), np.interp(time, *second))


def corners(line: Line) -> Line:
    """Drop the points at which the line does not bend."""
    time, height = line
    kept = [0]
    for index in range(1, len(time) - 1):
        ends = [kept[-1], index + 1]
        if abs(np.interp(time[index], time[ends], height[ends]) - height[index]) > 1e-7:
            kept.append(index)
    kept.append(len(time) - 1)
    return time[kept], height[kept]
