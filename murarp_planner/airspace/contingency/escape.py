"""A way out for a flying UAV that is in a zone, or too near one to join a flyable curve: one turn and one straight."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from murarp_planner.airspace.legs.ends import START
from murarp_planner.airspace.legs.vehicle import Flight
from murarp_planner.airspace.legs.vehicle_data import CURVATURE, DELAY, HEADING, LENGTH, LEVEL, MARGIN, X, Y
from murarp_planner.airspace.obstacles.terrain_bounds import ground_bounds
from murarp_planner.airspace.obstacles.zones import ZoneShapes
from murarp_planner.geometry.trajectory import advance, sample_route
from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.environment import NoFlyZone

Array = NDArray[np.float64]

_TURNS = np.radians(np.arange(-270, 271, 5))
_ARC_SAMPLES = 40
_STRAIGHT_SAMPLES = 240
_LENGTH_COST = 0.05  # of a metre outside the zones, against one inside
_SPARED_COST = 1000.0  # of a metre inside a zone that is to be spared, against one inside any other
_MOST_TRIED = 300


def lead_out(flight: Flight, zones: ZoneShapes, gets_home: Callable[[Flight], bool]) -> bool:
    """Give the flight the lead-in that is least inside zones and after which it `gets_home`, if there is one."""
    start = flight.flyer.depots[START]
    area = zones.area(pads=0.05)
    original = start.copy()
    candidates = (pieces for spared in _zones_to_spare(flight, zones) for pieces in _lead_ins(flight, zones, spared))
    for pieces in candidates:
        x, y, seconds = _sample(flight, pieces)
        inside = shapely.get_parts(shapely.LineString(np.column_stack([x, y])).intersection(area))
        crossed = shapely.line_merge(shapely.MultiLineString([line for line in inside if line.length]))
        flown_before = np.hypot(np.diff(x), np.diff(y))[: shapely.intersects_xy(area, x, y).argmax()].sum()
        if shapely.get_num_geometries(crossed) > 1 or flown_before > math.pi * flight.radius:
            continue  # only what it is in, or cannot turn away from, may be crossed
        if crossed.length and not shapely.intersects_xy(area, x, y).any():
            continue
        level = original[LEVEL]
        if flight.has_terrain and not flight.rules.desperate:
            ground = ground_bounds(flight.surroundings.relief, np.column_stack([x, y]))
            climbed = flight.flyer.climb * seconds
            margin = np.minimum(flight.rules.clearance, original[MARGIN] + climbed / 2)
            if not (ground + margin <= level + climbed).all():
                continue
            level = max(level, (ground + margin).max())
            start[MARGIN] = margin[-1]
            level = max(level, min(original[LEVEL] + climbed[-1], ground[-1] + flight.cruise))
        airspeed = flight.uav.speed - flight.margin
        charge = flight_time(pieces[:, HEADING], pieces[:, CURVATURE], pieces[:, LENGTH], airspeed, flight.wind).sum()
        start[[X, Y, HEADING, LEVEL, DELAY]] = x[-1], y[-1], pieces[-1, HEADING], level, charge
        if gets_home(flight):
            flight.lead_in = pieces
            flight.exit_zones = tuple(zone.id for zone in zones.entered(x, y))
            if crossed.length:
                zone = zones.zones[int(np.argmin(shapely.distance(zones.shapes, crossed) - zones.keep))]
                caught = "is inside" if area.intersects(shapely.Point(x[0], y[0])) else "cannot turn away from"
                flight.escape_note = (
                    f"it {caught} the no-fly zone {zone.id!r}, and flies {crossed.length:.0f} m to get out"
                )
            return True
    start[:] = original
    return False


def _zones_to_spare(flight: Flight, zones: ZoneShapes) -> Iterator[list[NoFlyZone]]:
    """Yield the zones that a way out should keep clear of, even where crossing one is shorter; then any second choice.

    People in a zone rely on it while the UAVs' routes keep out of it, so one zone is never traded for another.
    """
    start = flight.uav.start
    if caught_in := zones.entered(np.array([start.x]), np.array([start.y])):
        yield [zone for zone in zones.zones if zone not in caught_in]
        return
    if route := flight.surroundings.earlier_routes.get(flight.uav.id):
        track = sample_route(route, max_interval=math.inf)
        on_route = zones.entered(track.x, track.y)
        if 0 < len(on_route) < len(zones.zones):
            yield [zone for zone in zones.zones if zone not in on_route]
    yield []


def _lead_ins(flight: Flight, zones: ZoneShapes, spared: list[NoFlyZone]) -> Iterator[Array]:
    """Yield the pieces of likely lead-ins, best first."""
    radius = flight.radius
    x, y = (flight.uav.start.x, flight.uav.start.y)
    heading = flight.start_heading or 0.0
    turns = _TURNS if radius else _TURNS[np.abs(_TURNS) <= math.pi]
    arcs = radius * np.abs(turns)
    curvatures = np.sign(turns) / (radius or math.inf)
    arc_x, arc_y, _ = advance(x, y, heading, curvatures[:, None], np.outer(arcs, np.linspace(0, 1, _ARC_SAMPLES)))
    padded = zones.area(pads=1.5)
    cores = zones.area(pads=0)
    depth = padded.boundary.distance(shapely.Point(x, y))
    spared_area = ZoneShapes(spared).area() if spared else shapely.Polygon()

    def inside(x: Array, y: Array) -> Array:
        cost = 0.1 * shapely.contains_xy(padded, x, y) + shapely.contains_xy(cores, x, y)
        return np.asarray(cost + _SPARED_COST * shapely.contains_xy(spared_area, x, y))

    arc_cost = arcs * (inside(arc_x, arc_y).mean(axis=1) + _LENGTH_COST)
    for longest in (2 * depth + 6 * radius, zones.sizes.max() + 6 * radius):
        lengths = np.linspace(0, longest, _STRAIGHT_SAMPLES)
        within = inside(*advance(arc_x[:, -1:], arc_y[:, -1:], heading + turns[:, None], 0.0, lengths)[:2])
        costs = arc_cost[:, None] + np.cumsum(within + _LENGTH_COST, axis=1) * lengths[1]
        just_out = np.diff(within, axis=1, prepend=1) < 0
        costs[(within > 0) | ~(just_out | (np.arange(_STRAIGHT_SAMPLES) % 12 == 0))] = np.inf
        for cell in np.argsort(costs, axis=None, kind="stable")[:_MOST_TRIED]:
            row, column = divmod(cell, _STRAIGHT_SAMPLES)
            if costs[row, column] < math.inf and arcs[row] + lengths[column] > 0:
                arc = x, y, heading, arcs[row], curvatures[row], 0
                yield np.array([arc, (arc_x[row, -1], arc_y[row, -1], heading + turns[row], lengths[column], 0, 0)])


def _sample(flight: Flight, pieces: Array) -> tuple[Array, Array, Array]:
    """Return x, y and the time along a lead-in, densely enough for the zones and the terrain."""
    step = flight.surroundings.relief.spacing / 2 if flight.has_terrain else math.inf
    parts = []
    elapsed = 0.0
    for x, y, heading, length, curvature, _ in pieces:
        along = np.linspace(0, length, 2 + int(max(length / step, abs(curvature) * length / 0.01)))
        seconds = elapsed + flight_time(heading, curvature, along, flight.uav.speed, flight.wind)
        parts.append((*advance(x, y, heading, curvature, along)[:2], seconds))
        elapsed = seconds[-1]
    x, y, seconds = np.concatenate(parts, axis=1)
    return x, y, seconds
