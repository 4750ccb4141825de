"""An escape for a UAV in the air that is in a zone, or too near one to turn away: one turn, and then one straight.

A fan of turns and straights is ranked by the metres that each spends inside zones. The best that clears the terrain,
and from whose end the UAV can land, becomes the start of its route.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from murarp_planner.airspace.band.start import start_after_escape
from murarp_planner.airspace.contingency.landing_heading import choose_landing
from murarp_planner.airspace.contingency.shut_out import is_shut_out
from murarp_planner.airspace.legs.columns import CLEARANCE, CURVATURE, EXTRA_TIME, HEADING, HEIGHT, LENGTH, START, X, Y
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.obstacles.terrain_bounds import ground_bounds
from murarp_planner.airspace.obstacles.zones import ZoneShapes
from murarp_planner.geometry.limits import Outside
from murarp_planner.geometry.trajectory import advance, sample_route
from murarp_planner.geometry.wind import flight_time
from murarp_planner.model.environment import NoFlyZone

Array = NDArray[np.float64]

_TURNS = np.radians(np.arange(-270, 271, 5))
_ARC_SAMPLES = 40
_STRAIGHT_SAMPLES = 240
_END_EVERY = 12  # samples; a straight may end there, or just where it has left the zones
_TURNING_ROOM = 6  # turn radii that a straight may go on for, beyond what leaves the zone
_MAX_TRIED = 300  # from each fan
_HURRIED_STEP = 1.3  # once the set-up must stop, each try is this many times as far down the ranking as the last
_MAX_SAMPLE_TURN = 0.01  # rad between the samples on which an escape is checked
_INSIDE_PADS = 0.05  # an escape is in a zone if it is within this many pads of it
_CLEAR_PADS = 1.5  # and it ends at least this many away

# What a metre costs, against one inside a zone.
_LENGTH_COST = 0.05  # anywhere
_PAD_COST = 0.1  # in a zone's pad
_PROTECTED_COST = 1000.0  # in a protected zone


class _Samples(NamedTuple):
    x: Array
    y: Array
    time: Array


def try_escape(vehicle: VehicleModel, zones: ZoneShapes) -> bool:
    """Give the vehicle the escape that is least inside zones and after which it can land. Return whether any is."""
    start_pose = vehicle.data.depots[START]
    original = start_pose.copy()
    area = zones.area(pads=_INSIDE_PADS)
    area_parts = shapely.STRtree(shapely.get_parts(area))
    for protected in _protected_zones(vehicle, zones):
        for pieces in _escapes(vehicle, zones, protected):
            samples = _sample(vehicle, pieces)
            crossed = _part_inside(area_parts, samples)
            if not _crosses_only_what_it_must(vehicle, area, samples, crossed):
                continue
            if _start_after(vehicle, original, pieces, samples) and choose_landing(vehicle):
                vehicle.escape_pieces = pieces
                vehicle.exit_zones = tuple(zones.entered(samples.x, samples.y))
                if crossed.length:
                    vehicle.escape_note = _describe(zones, area, samples, crossed)
                return True
    start_pose[:] = original
    return False


def _part_inside(area_parts: shapely.STRtree, samples: _Samples) -> Any:
    line = shapely.LineString(np.column_stack([samples.x, samples.y]))
    near = shapely.MultiPolygon(list(area_parts.geometries[area_parts.query(line)]))
    parts = shapely.get_parts(line.intersection(near))
    return shapely.line_merge(shapely.MultiLineString([part for part in parts if part.length]))


def _crosses_only_what_it_must(vehicle: VehicleModel, area: Any, samples: _Samples, crossed: Any) -> bool:
    """It may be in zones for one stretch only, which begins before it could have turned about."""
    inside = shapely.intersects_xy(area, samples.x, samples.y)
    if crossed.length and not inside.any():  # it clips a corner between two samples
        return False
    flown_before = np.hypot(np.diff(samples.x), np.diff(samples.y))[: inside.argmax()].sum()
    return bool(shapely.get_num_geometries(crossed) <= 1 and flown_before <= math.pi * vehicle.radius)


def _start_after(vehicle: VehicleModel, original: Array, pieces: Array, samples: _Samples) -> bool:
    """Move the start of the first leg from `original` to the escape's end, unless the terrain is in the way."""
    start_pose = vehicle.data.depots[START]
    height = original[HEIGHT]
    if vehicle.has_terrain and not (vehicle.rules.risks_ground or vehicle.in_band):
        ground = ground_bounds(vehicle.map.terrain_bounds, np.column_stack([samples.x, samples.y]))
        climbed = vehicle.climb_rate * samples.time
        clearance = np.minimum(vehicle.rules.clearance, original[CLEARANCE] + climbed / 2)
        if not (ground + clearance <= height + climbed).all():
            return False
        towards_cruise = min(height + climbed[-1], ground[-1] + vehicle.cruise_agl)
        height = max(height, (ground + clearance).max(), towards_cruise)
        start_pose[CLEARANCE] = clearance[-1]
    start_pose[X] = samples.x[-1]
    start_pose[Y] = samples.y[-1]
    start_pose[HEADING] = pieces[-1, HEADING]
    start_pose[HEIGHT] = height
    start_pose[EXTRA_TIME] = flight_time(
        pieces[:, HEADING], pieces[:, CURVATURE], pieces[:, LENGTH], vehicle.budget_airspeed, vehicle.wind
    ).sum()
    return not vehicle.in_band or start_after_escape(vehicle, original, pieces)


def _describe(zones: ZoneShapes, area: Any, samples: _Samples, crossed: Any) -> str:
    zone = zones.zones[int(np.argmin(shapely.distance(zones.shapes, crossed) - zones.keep))]
    starts_inside = area.intersects(shapely.Point(samples.x[0], samples.y[0]))
    if isinstance(zone, Outside):
        situation = "is outside" if starts_inside else "cannot help leaving"
        return f"it {situation} {zone.limit.words}, and flies {crossed.length:.0f} m to get back in"
    situation = "is inside" if starts_inside else "cannot turn away from"
    return f"it {situation} the no-fly zone {zone.id!r}, and flies {crossed.length:.0f} m to get out"


def _protected_zones(vehicle: VehicleModel, zones: ZoneShapes) -> Iterator[list[NoFlyZone]]:
    """Yield the zones that a way out should keep clear of, even where crossing one is shorter; then any second choice.

    People in a zone rely on it while the UAVs' routes keep out of it, so one zone is never traded for another.
    """
    start = vehicle.uav.start
    around_start = zones.entered(np.array([start.x]), np.array([start.y]))
    if around_start:
        yield [zone for zone in zones.zones if zone not in around_start]
        return
    earlier_route = vehicle.map.earlier_routes.get(vehicle.uav.id)
    if earlier_route:
        track = sample_route(earlier_route, max_interval=math.inf)
        on_route = zones.entered(track.x, track.y)
        if 0 < len(on_route) < len(zones.zones):
            yield [zone for zone in zones.zones if zone not in on_route]
    yield []


def _escapes(vehicle: VehicleModel, zones: ZoneShapes, protected: list[NoFlyZone]) -> Iterator[Array]:
    """Yield the pieces of likely escapes, the cheapest first. The tables have a row for each turn."""
    radius = vehicle.radius
    x = vehicle.uav.start.x
    y = vehicle.uav.start.y
    heading = vehicle.start_heading or 0.0
    turns = _TURNS if radius else _TURNS[np.abs(_TURNS) <= math.pi]
    arc_lengths = radius * np.abs(turns)
    curvatures = np.sign(turns) / (radius or math.inf)
    along_arcs = np.outer(arc_lengths, np.linspace(0, 1, _ARC_SAMPLES))
    arc_x, arc_y, _ = advance(x, y, heading, curvatures[:, None], along_arcs)
    padded_area = zones.area(pads=_CLEAR_PADS)
    zone_area = zones.area()
    protected_area = ZoneShapes(protected).area() if protected else shapely.Polygon()

    def zone_cost(x: Array, y: Array) -> Array:
        cost = np.where(shapely.contains_xy(padded_area, x, y), _PAD_COST, 0.0)
        cost[shapely.contains_xy(zone_area, x, y)] += 1.0
        cost[shapely.contains_xy(protected_area, x, y)] += _PROTECTED_COST
        return cost

    arc_costs = arc_lengths * (zone_cost(arc_x, arc_y).mean(axis=1) + _LENGTH_COST)
    to_nearest_edge = padded_area.boundary.distance(shapely.Point(x, y))
    for way_out in (2 * to_nearest_edge, zones.sizes.max()):  # a short, fine fan, then one that crosses any zone
        lengths = np.linspace(0, way_out + _TURNING_ROOM * radius, _STRAIGHT_SAMPLES)
        step = lengths[1]
        straight_x, straight_y, _ = advance(arc_x[:, -1:], arc_y[:, -1:], heading + turns[:, None], 0.0, lengths)
        per_metre = zone_cost(straight_x, straight_y)
        costs = arc_costs[:, None] + np.cumsum(per_metre + _LENGTH_COST, axis=1) * step
        just_out = np.diff(per_metre, axis=1, prepend=1) < 0
        may_end = (per_metre == 0) & (just_out | (np.arange(_STRAIGHT_SAMPLES) % _END_EVERY == 0))
        costs[~may_end] = np.inf
        costs[(arc_lengths[:, None] + lengths) == 0] = np.inf
        cheapest = np.argsort(costs, axis=None, kind="stable")[:_MAX_TRIED]
        cheapest = cheapest[np.isfinite(costs.flat[cheapest])]
        ends = np.column_stack([straight_x.flat[cheapest], straight_y.flat[cheapest]])
        promising = cheapest[~vehicle.rules.zone_map.shut_off(ends, vehicle.uav.end)]
        for rank in _ranks_to_try(vehicle, len(promising)):
            row, column = divmod(promising[rank], _STRAIGHT_SAMPLES)
            arc = (x, y, heading, arc_lengths[row], curvatures[row], 0)
            straight = (arc_x[row, -1], arc_y[row, -1], heading + turns[row], lengths[column], 0, 0)
            yield np.array([arc, straight])


def _ranks_to_try(vehicle: VehicleModel, count: int) -> Iterator[int]:
    """In order while there is time. Then in ever longer steps, since escapes of like rank mostly fail alike.

    Those that were passed over come last, if the UAV would otherwise cross zones for no reason but lack of time.
    """
    passed_over: list[int] = []
    rank = 0
    while rank < count:
        yield rank
        next_rank = max(rank + 1, int(_HURRIED_STEP * rank)) if vehicle.map.should_stop() else rank + 1
        passed_over += range(rank + 1, min(next_rank, count))
        rank = next_rank
    is_tried_again = vehicle.ways.is_stopgap  # with a larger roadmap
    if passed_over and not (is_tried_again or is_shut_out(vehicle.uav, vehicle.rules.zone_map)):
        yield from passed_over


def _sample(vehicle: VehicleModel, pieces: Array) -> _Samples:
    """Sample an escape densely enough for the zones and the terrain."""
    max_step = vehicle.map.terrain_bounds.spacing / 2 if vehicle.has_terrain else math.inf
    parts = []
    elapsed = 0.0
    for x, y, heading, length, curvature, _ in pieces:
        inner_count = int(max(length / max_step, abs(curvature) * length / _MAX_SAMPLE_TURN))
        along = np.linspace(0, length, 2 + inner_count)
        time = elapsed + flight_time(heading, curvature, along, vehicle.uav.speed, vehicle.wind)
        piece_x, piece_y, _ = advance(x, y, heading, curvature, along)
        parts.append((piece_x, piece_y, time))
        elapsed = time[-1]
    return _Samples(*np.concatenate(parts, axis=1))
