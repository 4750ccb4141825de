"""The height of the ground along a ground track, against time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.obstacles.terrain_bounds import ground_bounds
from murarp_planner.airspace.trajectory.ground_track import GroundTrack
from murarp_planner.geometry.trajectory import advance
from murarp_planner.geometry.wind import flight_time


class GroundSamples(NamedTuple):
    time: NDArray[np.float64]  # s after the route's start
    ground: NDArray[np.float64]  # an upper bound, also on the way to the samples before and after; 0 without terrain
    first_of_piece: NDArray[np.int64]  # the index of each piece's first sample, and then the number of samples


def sample_ground(vehicle: VehicleModel, track: GroundTrack) -> GroundSamples:
    """Take a sample at each end of every piece, and over terrain as densely as the DEM in between."""
    x, y, heading, length, curvature, pause = track.columns()
    terrain = vehicle.map.terrain_bounds
    counts = np.full(len(length), 2)
    if vehicle.has_terrain:
        counts += (length / terrain.spacing).astype(int)
    first_of_piece = np.append(0, np.cumsum(counts))
    piece = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(piece)) - first_of_piece[piece]) / (counts[piece] - 1)
    along = share * length[piece]

    durations = track.durations(vehicle.uav.speed, vehicle.wind)
    piece_start_times = np.cumsum(durations) - durations
    flown = flight_time(heading[piece], curvature[piece], along, vehicle.uav.speed, vehicle.wind)
    time = np.maximum.accumulate(piece_start_times[piece] + flown + share * pause[piece])

    ground = np.zeros(len(piece))
    if vehicle.has_terrain:
        sample_x, sample_y, _ = advance(x[piece], y[piece], heading[piece], curvature[piece], along)
        bound = np.pad(ground_bounds(terrain, np.column_stack([sample_x, sample_y])), 1, mode="edge")
        # A sample bounds half of the way to the next, so both ends of a step take the higher of their two.
        ground = np.fmax(np.fmax(bound[:-2], bound[2:]), bound[1:-1])
        ground[np.isnan(ground)] = np.nanmax(ground, initial=vehicle.home_elevation)
    return GroundSamples(time, ground, first_of_piece)
