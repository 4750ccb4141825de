"""Checks a plan against the map's own polygons, from samples of its track alone."""

import numpy as np
import shapely

from benchmarks.obstacles.instances import Cell, ObstacleMap, Places
from murarp_planner import Plan, sample_route

_SAMPLE_ERROR = 0.001  # m between the samples' polyline and the track
_HIT = 0.01  # m from a place, within which the track passes over it
_ROUNDING = 1 + 1e-6
_CHORD_ERROR = 1.01  # by which chords may seem to turn tighter than their arc


def checked_reward(cell: Cell, site: ObstacleMap, plan: Plan) -> float:
    """The reward of the claimed visits. Raise ValueError if the track breaks a rule, or misses one of them."""
    route = plan.routes[0]
    if not route.visits:
        return 0.0
    samples = sample_route(route, max_error=_SAMPLE_ERROR)
    track = samples.x + 1j * samples.y
    line = shapely.LineString(_coordinates(track))
    visited = sorted({int(visit) for visit in route.visits})
    obstacles = [shapely.Polygon(_coordinates(outline)) for outline in site.obstacles]
    rules = {
        "leaves the border": shapely.Polygon(_coordinates(site.border)).contains(line),
        "touches an obstacle": not shapely.intersects(line, obstacles).any(),
        "is too long": line.length <= cell.budget * _ROUNDING,
        "has an end in the wrong place": np.abs(track[[0, -1]] - site.places[:2]).max() <= _HIT,
        "misses a target": shapely.distance(line, shapely.points(_coordinates(site.places[visited]))).max() <= _HIT,
        "turns too tightly": _greatest_curvature(track) * cell.turn_radius <= _CHORD_ERROR,
    }
    for fault, is_kept in rules.items():
        if not is_kept:
            raise ValueError(f"{cell}: the route {fault}")
    return float(site.rewards[visited].sum())


def _greatest_curvature(track: Places) -> float:
    chords = np.diff(track)
    chords = chords[np.abs(chords) > 1e-4]
    turns = np.abs(np.angle(chords[1:] / chords[:-1]))
    return float((2 * turns / (np.abs(chords[1:]) + np.abs(chords[:-1]))).max(initial=0))


def _coordinates(places: Places) -> np.ndarray:
    return np.column_stack([places.real, places.imag])
