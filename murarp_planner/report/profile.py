"""A route's height profile: its heights over the distance flown, as SVG."""

import math
from collections.abc import Iterator

import numpy as np

from murarp_planner.formats.export.briefing import Array, PlannedFlight
from murarp_planner.formats.export.palette import route_colour
from murarp_planner.formats.export.wording import format_distance, round_step
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain

# The edges of the plot, in px.
_LEFT = 56
_RIGHT = 890
_TOP = 22
_BOTTOM = 150
_GROUND_SAMPLES = 420
_LABEL_GAP = 20  # px between the numbers of two visits


class _Axes:
    """Turns distances along a route, and altitudes, into pixels. It spans the `altitudes` with round numbers."""

    def __init__(self, length: float, altitudes: Array) -> None:
        self._length = length
        self._step = round_step(max(float(np.ptp(altitudes)), 10) / 4)
        self._low = self._step * math.floor(altitudes.min() / self._step)
        self._high = self._step * (math.floor(altitudes.max() / self._step) + 1)

    def x(self, distance: Array) -> Array:
        return _LEFT + (_RIGHT - _LEFT) * distance / self._length

    def y(self, altitude: Array) -> Array:
        return _BOTTOM - (_BOTTOM - _TOP) * (altitude - self._low) / (self._high - self._low)

    def y_shift(self, rise: float) -> float:
        return -rise * (_BOTTOM - _TOP) / (self._high - self._low)

    def points(self, distance: Array, altitude: Array) -> str:
        pixels = zip(self.x(distance).tolist(), self.y(altitude).tolist(), strict=True)
        return " ".join([f"{x:.1f},{y:.1f}" for x, y in pixels])

    def grid(self) -> Iterator[str]:
        altitudes = np.arange(self._low, self._high + self._step / 2, self._step)
        for altitude, y in zip(altitudes, self.y(altitudes), strict=True):
            yield f'<path class="grid" d="M{_LEFT} {y:.1f}H{_RIGHT}"/>'
            yield f'<text class="level" x="{_LEFT - 6}" y="{y + 4:.1f}">{altitude:,.0f} m</text>'
        distances = np.arange(0, 0.98 * self._length, round_step(self._length / 9))
        for distance, x in zip(distances, self.x(distances), strict=True):
            yield f'<text x="{x:.0f}" y="{_BOTTOM + 17}">{format_distance(distance)}</text>'


def profile_figure(flight: PlannedFlight, scenario: Scenario) -> str:
    """Return nothing for level flight over unknown ground."""
    terrain = scenario.terrain
    route = flight.route
    track = flight.track
    if not route.length or (terrain is None and np.ptp(track.z) < 1):
        return ""
    home_elevation = route.home_elevation or 0.0
    altitude = track.z + home_elevation
    along = np.linspace(0, route.length, _GROUND_SAMPLES)
    ground = np.zeros(len(along))  # without terrain, the plot still goes down to home
    limits = {}  # m AGL, by the CSS class of the line that shows it
    if terrain:
        x = np.interp(along, track.distance, track.x)
        y = np.interp(along, track.distance, track.y)
        ground = terrain.elevation(x, y)
        known = np.isfinite(ground)
        along = along[known]
        ground = ground[known]
        limits["clearance"] = terrain.clearance
        if terrain.ceiling:
            limits["ceiling"] = terrain.ceiling
    if scenario.max_height:
        limits["max-height"] = scenario.max_height
    axes = _Axes(route.length, np.concatenate([altitude, ground, ground + max(limits.values(), default=0)]))

    parts: list[str] = []
    outline = axes.points(along, ground) if limits else ""
    if terrain and outline:
        parts.append(f'<polygon class="ground" points="{_LEFT},{_BOTTOM} {outline} {_RIGHT},{_BOTTOM}"/>')
    for name, agl in limits.items():
        parts.append(f'<polyline class="{name}" transform="translate(0 {axes.y_shift(agl):.1f})" points="{outline}"/>')
    parts += axes.grid()
    line = axes.points(track.distance, altitude)
    parts.append(f'<polyline class="flight" stroke="{route_colour(flight.number)}" points="{line}"/>')
    parts += _visit_marks(axes, flight, home_elevation)
    caption = _caption(terrain, home_elevation) + _limit_caption(scenario.max_height)
    return (
        f'<figure class="profile"><svg viewBox="0 0 900 172" role="img" aria-label="Height profile">{"".join(parts)}'
        f"</svg><figcaption>{caption}</figcaption></figure>"
    )


def _visit_marks(axes: _Axes, flight: PlannedFlight, home_elevation: float) -> Iterator[str]:
    distances = np.array([waypoint.distance for _, waypoint in flight.visits])
    altitudes = np.array([waypoint.z + home_elevation for _, waypoint in flight.visits])
    pixels = zip(axes.x(distances).tolist(), axes.y(altitudes).tolist(), strict=True)
    last_label = -math.inf
    for order, (x, y) in enumerate(pixels, 1):
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>'
        if x - last_label >= _LABEL_GAP:
            yield f'<text class="order" x="{x:.0f}" y="{y - 7:.0f}">{order}</text>'
            last_label = x


def _caption(terrain: Terrain | None, home_elevation: float) -> str:
    if terrain is None:
        return "Height in metres above this UAV's home. The ground is not known."
    caption = (
        f"Altitude in metres above the elevation model's datum; home is at {home_elevation:,.0f} m. "
        f"Dotted: {format_distance(terrain.clearance)} clearance."
    )
    if terrain.ceiling:
        caption += f" Dashed red: ceiling, {format_distance(terrain.ceiling)} above ground."
    return caption


def _limit_caption(max_height: float | None) -> str:
    return f" Solid red: the height limit of {format_distance(max_height)}." if max_height else ""
