"""Telling a change of the wind from the noise in its reports."""

import math
from collections import deque

import numpy as np

from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Route

_WINDOW = 10.0  # s of wall time over which a stream of reports is averaged
_SLOW_WINDOW = 60.0  # the same for a slow stream, of which at least `_SAMPLE` reports are kept
_SAMPLE = 5
_STREAM = 3  # reports, from which on they are measurements and not edits
_STEP = 2.0  # m/s from the mean, beyond which a report is a new wind
_STEP_IN_SPREADS = 4.0  # the same for a gusty stream, in standard deviations
_TOLERANCE = 0.05  # of the airspeed


class WindFilter:
    """The mean of a stream of reports. A single report, or a sudden change, counts at once."""

    def __init__(self, latest: Wind | None = None) -> None:
        self.latest = latest
        self.mean = latest
        self._reports: deque[tuple[float, complex]] = deque()  # wall time and velocity
        self._since_request = 0

    def take(self, wind: Wind | None, wall: float) -> None:
        reports = self._reports
        velocity = _velocity(wind)
        while reports and reports[0][0] < wall - (_WINDOW if len(reports) >= _SAMPLE else _SLOW_WINDOW):
            reports.popleft()
        if reports:
            earlier = np.array([report for _, report in reports])
            gusts = _STEP_IN_SPREADS * earlier.std() if len(reports) >= _STREAM else 0.0
            if abs(velocity - earlier.mean()) > max(_STEP, gusts):
                reports.clear()
        reports.append((wall, velocity))
        self._since_request += 1
        self.latest = self.mean = wind
        if len(reports) >= _STREAM and any(report != velocity for _, report in reports):
            mean = sum(report for _, report in reports) / len(reports)
            self.mean = Wind(abs(mean), math.degrees(math.atan2(-mean.real, -mean.imag)) % 360, _margin(wind))

    def settle(self, wall: float) -> None:
        """Once a stream has ended, its last word holds."""
        times = [time for time, _ in self._reports]
        if len(times) >= _STREAM and wall - times[-1] > max(_WINDOW, 2 * (times[-1] - times[-2])):
            self._reports.clear()
            self.mean = self.latest

    def for_request(self) -> Wind | None:
        """Somebody who publishes one wind for each request is trying them out, and means each exactly."""
        wind = self.latest if self._since_request == 1 else self.mean
        self._since_request = 0
        return wind

    def nearest(self, planned: Wind | None) -> Wind | None:
        """The wind to hold a plan against: it has changed only when both the mean and the latest report say so."""
        if self.latest == planned or drift(planned, self.latest) < drift(planned, self.mean) <= _STEP:
            return self.latest
        return self.mean


def drift(before: Wind | None, after: Wind | None) -> float:
    """The difference between two winds, m/s."""
    return abs(_velocity(after) - _velocity(before))


def differs(planned: Wind | None, wind: Wind | None, airspeed: float) -> bool:
    """Whether the turns, landings and timing of routes that were made for one wind no longer hold in another."""
    tolerance = _TOLERANCE * airspeed
    wider_margin = _margin(wind) - _margin(planned) > tolerance / 2
    return wider_margin or drift(planned, wind) > max(tolerance, _margin(planned) / 2)


def delay(route: Route, start: float, wind: Wind | None) -> float:
    """Seconds more than planned that a route takes from its time `start` on, in this wind."""
    velocity = _velocity(wind)
    if velocity == complex(*route.wind) or max(abs(velocity), math.hypot(*route.wind)) >= route.airspeed:
        return 0.0
    ahead = [s for s in route.segments if s.duration and s.time + s.duration > start]
    if not ahead:
        return 0.0
    heading, curvature, length, time, duration = np.array(
        [(s.heading, s.curvature, s.length, s.time, s.duration) for s in ahead]
    ).T
    share_left = np.minimum(1.0, (time + duration - start) / duration)
    needed = flight_time(heading, curvature, length, route.airspeed, (velocity.real, velocity.imag))
    return float(share_left @ (needed - duration))


def _velocity(wind: Wind | None) -> complex:
    return complex(*wind.velocity) if wind else 0j


def _margin(wind: Wind | None) -> float:
    return wind.margin if wind else 0.0
