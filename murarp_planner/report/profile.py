"""A route's heights over the distance flown, as SVG."""

import math

import numpy as np

from murarp_planner.formats.export.briefing import Array, Flight
from murarp_planner.formats.export.palette import route_colour
from murarp_planner.formats.export.wording import distance, round_step
from murarp_planner.model.terrain import Terrain

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 890, 22, 150  # px
_GROUND_SAMPLES = 420
_LABEL_GAP = 20  # px


def profile_figure(flight: Flight, terrain: Terrain | None) -> str:
    """Return nothing for level flight over unknown ground."""
    route = flight.route
    track = flight.track
    if not route.length or (terrain is None and np.ptp(track.z) < 1):
        return ""
    base = route.home_elevation or 0.0
    along = np.linspace(0, route.length, _GROUND_SAMPLES)
    ground = np.zeros(2)
    limits = {}
    caption = "Height in metres above this UAV's home. The ground is not known."
    if terrain:
        ground = terrain.elevation(*(np.interp(along, track.distance, values) for values in (track.x, track.y)))
        along = along[np.isfinite(ground)]
        ground = ground[np.isfinite(ground)]
        limits = {"clearance": terrain.clearance} | ({"ceiling": terrain.ceiling} if terrain.ceiling else {})
        caption = (
            f"Altitude in metres above the elevation model's datum; home is at {base:,.0f} m. "
            f"Dotted: {distance(terrain.clearance)} clearance."
            + (f" Dashed red: ceiling, {distance(terrain.ceiling)} above ground." if terrain.ceiling else "")
        )
    levels = np.concatenate([track.z + base, ground, ground + max(limits.values(), default=0)])
    step = round_step(max(float(np.ptp(levels)), 10) / 4)
    low = step * math.floor(levels.min() / step)
    high = step * (math.floor(levels.max() / step) + 1)

    def across(metres: Array) -> Array:
        return _LEFT + (_RIGHT - _LEFT) * metres / route.length

    def up(metres: Array) -> Array:
        return _BOTTOM - (_BOTTOM - _TOP) * (metres - low) / (high - low)

    parts = []
    if terrain and len(ground):
        outline = _points(across(along), up(ground))
        parts.append(f'<polygon class="ground" points="{_LEFT},{_BOTTOM} {outline} {_RIGHT},{_BOTTOM}"/>')
        for name, offset in limits.items():
            shift = -offset * (_BOTTOM - _TOP) / (high - low)
            parts.append(f'<polyline class="{name}" transform="translate(0 {shift:.1f})" points="{outline}"/>')
    ticks = np.arange(low, high + step / 2, step)
    for level, y in zip(ticks, up(ticks), strict=True):
        parts.append(f'<path class="grid" d="M{_LEFT} {y:.1f}H{_RIGHT}"/>')
        parts.append(f'<text class="level" x="{_LEFT - 6}" y="{y + 4:.1f}">{level:,.0f} m</text>')
    ticks = np.arange(0, 0.98 * route.length, round_step(route.length / 9))
    for metres, x in zip(ticks, across(ticks), strict=True):
        parts.append(f'<text x="{x:.0f}" y="{_BOTTOM + 17}">{distance(metres)}</text>')
    line = _points(across(track.distance), up(track.z + base))
    parts.append(f'<polyline class="flight" stroke="{route_colour(flight.number)}" points="{line}"/>')
    passes = np.array([(stop.distance, stop.z + base) for _, stop in flight.visits]).reshape(-1, 2)
    return (
        f'<figure class="profile"><svg viewBox="0 0 900 172" role="img" aria-label="Height profile">{"".join(parts)}'
        f"{_visit_marks(across(passes[:, 0]), up(passes[:, 1]))}</svg><figcaption>{caption}</figcaption></figure>"
    )


def _points(x: Array, y: Array) -> str:
    return " ".join([f"{a:.1f},{b:.1f}" for a, b in zip(x.tolist(), y.tolist(), strict=True)])


def _visit_marks(x: Array, y: Array) -> str:
    marks = []
    labelled = -math.inf
    for order, (a, b) in enumerate(zip(x.tolist(), y.tolist(), strict=True), 1):
        marks.append(f'<circle cx="{a:.1f}" cy="{b:.1f}" r="2.5"/>')
        if a - labelled >= _LABEL_GAP:
            marks.append(f'<text class="order" x="{a:.0f}" y="{b - 7:.0f}">{order}</text>')
            labelled = a
    return "".join(marks)
