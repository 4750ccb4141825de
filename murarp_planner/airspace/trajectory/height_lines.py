"""Height against time, as corners joined by straight lines, and the operations that profiles are made with."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_STRAIGHT = 1e-7  # m by which a point may be off the line through its neighbours, and still be no corner


class HeightLine(NamedTuple):
    time: Array
    height: Array

    def at(self, time: Array) -> Array:
        return np.asarray(np.interp(time, self.time, self.height))


def lower_of(first: HeightLine, second: HeightLine) -> HeightLine:
    return _combine(np.minimum, first, second)


def higher_of(first: HeightLine, second: HeightLine) -> HeightLine:
    return _combine(np.maximum, first, second)


def _combine(pick: Callable[[Array, Array], Array], first: HeightLine, second: HeightLine) -> HeightLine:
    """The result has the corners of both lines, and one wherever they cross."""
    time = np.union1d(first.time, second.time)
    gap = first.at(time) - second.at(time)
    crosses = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    crossing_times = time[crosses] - gap[crosses] * np.diff(time)[crosses] / np.diff(gap)[crosses]
    time = np.union1d(time, crossing_times)
    return HeightLine(time, pick(first.at(time), second.at(time)))


def steady_change(start_height: float, rate: float, duration: float) -> HeightLine:
    """A climb from time 0, or a descent if the rate is negative."""
    time = np.array([0.0, duration])
    return HeightLine(time, start_height + rate * time)


def raised_to_rates(line: HeightLine, climb_rate: float, sink_rate: float) -> HeightLine:
    """The lowest line, nowhere below this one, that keeps to the rates: it climbs early and sinks late."""
    time, height = line
    climbs_early = np.maximum.accumulate((height - climb_rate * time)[::-1])[::-1] + climb_rate * time
    sinks_late = np.maximum.accumulate(height + sink_rate * time) - sink_rate * time
    return HeightLine(time, np.maximum(climbs_early, sinks_late))


def lowered_to_rates(line: HeightLine, climb_rate: float, sink_rate: float) -> HeightLine:
    """The highest line, nowhere above this one, that keeps to the rates."""
    upside_down = raised_to_rates(HeightLine(line.time, -line.height), sink_rate, climb_rate)
    return HeightLine(line.time, -upside_down.height)


def taut(time: Array, floor: Array, roof: Array, start: float, end: float) -> HeightLine:
    """The shortest line from `start` to `end` that stays between each point's floor and roof."""
    floor = np.append(floor[:-1], end)
    roof = np.append(roof[:-1], end)
    corners = [(time[0], start)]
    while corners[-1][0] < time[-1]:
        now, height = corners[-1]
        ahead = int(np.searchsorted(time, now, side="right"))
        over_floor = (floor[ahead:] - height) / (time[ahead:] - now)
        under_roof = (roof[ahead:] - height) / (time[ahead:] - now)
        least = np.maximum.accumulate(over_floor)
        most = np.minimum.accumulate(under_roof)
        closed = np.flatnonzero(least > most)  # no straight line gets past these points
        if not len(closed) or closed[0] == 0:
            point = ahead + (0 if len(closed) else len(least) - 1)
            corners.append((time[point], floor[point]))
        elif over_floor[closed[0]] > most[closed[0] - 1]:  # the floor forces it up, so it bends under the roof
            point = ahead + int(under_roof[: closed[0]].argmin())
            corners.append((time[point], roof[point]))
        else:
            point = ahead + int(over_floor[: closed[0]].argmax())
            corners.append((time[point], floor[point]))
    return HeightLine(*np.array(corners).T)


def simplified(line: HeightLine, floor: Array, roof: Array) -> HeightLine:
    """Keep few of the points, but enough to stay between each point's floor and roof.

    This is Douglas and Peucker's method. A chord is never steeper than what it replaces, so the rates still hold.
    """
    time, height = line
    kept = [0, len(time) - 1]
    spans = [(0, len(time) - 1)]
    while spans:
        first, last = spans.pop()
        inner = slice(first + 1, last)
        chord = np.interp(time[inner], time[[first, last]], height[[first, last]])
        excess = np.maximum(floor[inner] - chord, chord - roof[inner])
        if excess.max(initial=0) > 0:
            worst = first + 1 + int(excess.argmax())
            kept.append(worst)
            spans += [(first, worst), (worst, last)]
    kept.sort()
    return HeightLine(time[kept], height[kept])


def corners_only(line: HeightLine) -> HeightLine:
    """Drop the points at which the line does not bend."""
    time, height = line
    kept = [0]
    for index in range(1, len(time) - 1):
        neighbours = [kept[-1], index + 1]
        if abs(np.interp(time[index], time[neighbours], height[neighbours]) - height[index]) > _STRAIGHT:
            kept.append(index)
    kept.append(len(time) - 1)
    return HeightLine(time[kept], height[kept])
