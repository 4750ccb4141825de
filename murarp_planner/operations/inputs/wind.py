"""Telling a change of the wind from the noise in its reports."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from murarp_planner.model.environment import Wind

_WINDOW = 10.0  # s of wall time over which a stream of reports is averaged
_SLOW_WINDOW = 60.0  # the same for a slow stream, of which at least `_SAMPLE` reports are kept
_SAMPLE = 5
_STREAM = 3  # reports, from which on they are measurements and not edits
_STEP = 2.0  # m/s from the mean, beyond which a report is a new wind
_STEP_IN_SPREADS = 4.0  # the same for a gusty stream, in standard deviations
_TOLERANCE = 0.05  # share of the airspeed by which the wind may differ from the planned one


class _WindReport(NamedTuple):
    wall_time: float
    velocity: complex  # m/s: east is the real part, and north the imaginary


class WindFilter:
    """The mean of a stream of reports. A single report, or a sudden change, counts at once."""

    def __init__(self, latest: Wind | None = None) -> None:
        self.latest = latest
        self.mean = latest
        self._reports: deque[_WindReport] = deque()
        self._since_request = 0

    def take(self, wind: Wind | None, wall: float) -> None:
        reports = self._reports
        velocity = _velocity(wind)
        while reports and reports[0].wall_time < wall - (_WINDOW if len(reports) >= _SAMPLE else _SLOW_WINDOW):
            reports.popleft()
        if reports:
            earlier = np.array([report.velocity for report in reports])
            gusts = _STEP_IN_SPREADS * earlier.std() if len(reports) >= _STREAM else 0.0
            if abs(velocity - earlier.mean()) > max(_STEP, gusts):
                reports.clear()
        reports.append(_WindReport(wall, velocity))
        self._since_request += 1
        self.latest = wind
        self.mean = wind
        if len(reports) >= _STREAM and any(report.velocity != velocity for report in reports):
            mean = sum(report.velocity for report in reports) / len(reports)
            from_deg = math.degrees(math.atan2(-mean.real, -mean.imag)) % 360
            self.mean = Wind(abs(mean), from_deg, _margin(wind))

    def settle(self, wall: float) -> None:
        """Once a stream has ended, its last word holds."""
        times = [report.wall_time for report in self._reports]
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


def _velocity(wind: Wind | None) -> complex:
    return complex(*wind.velocity) if wind else 0j


def _margin(wind: Wind | None) -> float:
    return wind.margin if wind else 0.0
