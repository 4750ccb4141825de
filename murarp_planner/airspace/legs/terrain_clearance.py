"""How long a UAV must loiter at the ends of a leg for its track to clear the terrain.

To loiter is to circle or hover on the spot, while climbing or sinking. Each end of a leg has a fixed height. The track
must clear the ground when the UAV climbs from the first as fast as it can, and when it sinks to the second as late as
it can. Where it would not, the missing height is gained by loitering at the start, or lost by loitering at the end.

`track_loiters` follows one track. `corridor_loiters` is more cautious, but holds for every pair of end headings.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import CURVATURE, HEADING, HEIGHT, LENGTH, PAUSE, X, Y
from murarp_planner.airspace.legs.detours import NO_PORTAL
from murarp_planner.airspace.legs.paths import pose_after
from murarp_planner.airspace.legs.roadmap import next_portal
from murarp_planner.airspace.legs.timing import full_turn_time, piece_time, turn_time, turn_time_and_slope
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.airspace.obstacles.terrain_bounds import (
    SAMPLES_ACROSS,
    bound_radius,
    coarsest_grid,
    covering_step,
    ground_bound,
)
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]

_HOVER_STEP = 1.0  # s; rounding a hover up lets `track_loiters` take long strides
_FIRST_GRID = 2  # of the terrain bounds, on which a track's first stride is tried
_SAMPLES_ALONG = 64  # about as many look-ups span a corridor's length, at most


class EndHeight(NamedTuple):
    """The HEIGHT and CLEARANCE of an end pose."""

    height: float
    clearance: float


class Loiters(NamedTuple):
    """Seconds at each end of a leg."""

    start: float
    end: float


class CorridorBound(NamedTuple):
    start_height: float  # from which a steady climb clears the terrain
    end_height: float  # to which a steady descent does
    min_time: float  # s, in the forecast wind


UNFLYABLE = Loiters(math.inf, math.inf)


@inline_kernel
def lap_time(vehicle: VehicleData) -> float:
    """Loitering comes in whole laps: full circles, or steps of hovering."""
    return _HOVER_STEP if vehicle.hovers else vehicle.radius * full_turn_time(vehicle.nominal_turn_times)


@inline_kernel
def round_up_to_laps(vehicle: VehicleData, seconds: float) -> float:
    return max(0.0, np.ceil(seconds / lap_time(vehicle) - 1e-9)) * lap_time(vehicle)


@inline_kernel
def _height_to_gain(vehicle: VehicleData, ground: float, end: EndHeight) -> float:
    """How far above an end's height the UAV must be over this ground.

    An end near the ground has less than the full clearance. From there, half of the height gained goes to clearance.
    """
    return min(ground + vehicle.clearance - end.height, 2 * (ground + end.clearance - end.height))


@kernel
def track_loiters(vehicle: VehicleData, pieces: Array, start: EndHeight, end: EndHeight, limit: Loiters) -> Loiters:
    """The loiters that a track needs, or UNFLYABLE if they pass `limit` or it crosses unknown ground.

    Each stride is checked by one look-up in the terrain bounds. One that is clear lets the next be twice as long, on a
    coarser grid. One that is not is tried again at half the length, and only the finest grid adds to the loiters.
    """
    terrain = vehicle.terrain
    table = vehicle.nominal_turn_times
    total_time = 0.0
    for row in range(len(pieces)):
        piece = pieces[row]
        total_time += piece_time(table, piece[HEADING], piece[LENGTH], piece[CURVATURE]) + piece[PAUSE]
    start_loiter = 0.0
    end_loiter = 0.0
    time = 0.0
    coarsest = len(terrain.grids) - 1
    grid = min(_FIRST_GRID, coarsest)
    for row in range(len(pieces)):
        piece = pieces[row]
        heading = piece[HEADING]
        length = piece[LENGTH]
        curvature = piece[CURVATURE]
        east = math.cos(heading)
        north = math.sin(heading)
        table_time, per_metre = turn_time_and_slope(table, heading)
        done = 0.0
        piece_began = time
        may_coarsen = True
        while done < length:
            stride = min(2 * bound_radius(terrain, grid), length - done)
            if curvature:
                x, y, _ = pose_after(piece[X], piece[Y], heading, done + stride / 2, curvature)
                until = piece_began + (turn_time(table, heading + curvature * (done + stride)) - table_time) / curvature
            else:
                x = piece[X] + (done + stride / 2) * east
                y = piece[Y] + (done + stride / 2) * north
                until = piece_began + (done + stride) * per_metre
            ground = ground_bound(terrain, grid, x, y)
            if ground == math.inf and grid == 0:
                if not vehicle.risks_ground:
                    return UNFLYABLE
                ground = -math.inf
            climb_shortfall = _height_to_gain(vehicle, ground, start) / vehicle.climb_rate - time
            sink_shortfall = _height_to_gain(vehicle, ground, end) / vehicle.sink_rate - (total_time - until)
            if climb_shortfall <= start_loiter + 1e-9 and sink_shortfall <= end_loiter + 1e-9:
                grid = min(grid + may_coarsen, coarsest)
                may_coarsen = True
            elif grid:
                grid -= 1
                may_coarsen = False
                continue
            else:
                start_loiter = max(start_loiter, round_up_to_laps(vehicle, climb_shortfall))
                end_loiter = max(end_loiter, round_up_to_laps(vehicle, sink_shortfall))
                if start_loiter > limit.start or end_loiter > limit.end:
                    return UNFLYABLE
            done += stride
            time = until
        time += piece[PAUSE]
    return Loiters(start_loiter, end_loiter)


@inline_kernel
def _min_time_over(vehicle: VehicleData, distance: float) -> float:
    return distance / (vehicle.airspeed + math.hypot(vehicle.wind_x, vehicle.wind_y))


@kernel
def bound_corridor(vehicle: VehicleData, x: float, y: float, dx: float, dy: float, width: float) -> CorridorBound:
    """Bound every track that stays within `width` of the straight from (x, y) over (dx, dy).

    The ground within `width` of an end counts as if it were that far away, since a target height clears it anyway.
    """
    terrain = vehicle.terrain
    length = math.sqrt(dx * dx + dy * dy)
    east = dx / length if length else 1.0
    north = dy / length if length else 0.0
    min_per_metre = 1 / (vehicle.airspeed + vehicle.wind_x * east + vehicle.wind_y * north)
    disc_time = _min_time_over(vehicle, width)
    grid = coarsest_grid(terrain, max(2 * width / SAMPLES_ACROSS, 2 * length / _SAMPLES_ALONG))
    step = covering_step(terrain, grid)
    start = -math.inf
    end = -math.inf
    for station in range(-int(width / step + 0.5), int((length + width) / step + 0.5) + 1):
        along = station * step
        beyond = max(0.0, -along - step / 2, along - length - step / 2)  # the corridor's ends are round
        lanes = int(math.sqrt(max(width * width - beyond * beyond, 0.0)) / step + 0.5)
        highest = -math.inf
        for lane in range(-lanes, lanes + 1):
            aside = lane * step
            bound = ground_bound(terrain, grid, x + along * east - aside * north, y + along * north + aside * east)
            highest = max(highest, bound)
        start = max(start, highest - vehicle.climb_rate * max((along - step / 2) * min_per_metre, disc_time))
        end = max(end, highest - vehicle.sink_rate * max((length - along - step / 2) * min_per_metre, disc_time))
    return CorridorBound(start + vehicle.clearance, end + vehicle.clearance, length * min_per_metre)


@kernel
def corridor_loiters(vehicle: VehicleData, start: Array, end: Array, entry_portal: int, exit_portal: int) -> Loiters:
    """The most that any track between two targets can need: a detour by these portals, or with NO_PORTAL a direct path.

    A Dubins path with a straight in the middle stays within two turn radii of the line between its ends.
    """
    x = start[X]
    y = start[Y]
    portal = entry_portal
    width = 2 * vehicle.radius
    disc_time = _min_time_over(vehicle, width)
    start_needed = -math.inf
    end_needed = -math.inf
    time = 0.0
    while True:
        onward = end if portal == NO_PORTAL else vehicle.roadmap.portals[portal]
        hop_start, hop_end, hop_time = bound_corridor(vehicle, x, y, onward[X] - x, onward[Y] - y, width)
        if entry_portal != NO_PORTAL:  # unlike a target, a portal has no height that clears the disc about it
            hop_start += vehicle.climb_rate * disc_time if portal != entry_portal else 0.0
            hop_end += vehicle.sink_rate * disc_time if portal != NO_PORTAL else 0.0
        start_needed = max(start_needed, hop_start - vehicle.climb_rate * time)
        end_needed = max(end_needed - vehicle.sink_rate * hop_time, hop_end)
        if portal == NO_PORTAL:
            climbing = (start_needed - start[HEIGHT]) / vehicle.climb_rate
            sinking = (end_needed - end[HEIGHT]) / vehicle.sink_rate
            return Loiters(round_up_to_laps(vehicle, climbing), round_up_to_laps(vehicle, sinking))
        x = onward[X]
        y = onward[Y]
        time += hop_time
        portal = NO_PORTAL if portal == exit_portal else next_portal(vehicle.roadmap, portal, exit_portal)
