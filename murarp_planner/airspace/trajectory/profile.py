"""A route's height profile: its height at each time along a finished ground track.

The aim is cruise height above the ground. Over terrain that is raised wherever the UAV could not climb or sink fast
enough to follow it, and then simplified, since each corner becomes a waypoint of an autopilot's mission. Last, it is
cut down to what the UAV can have climbed to since its start, and can still land from.

The cut keeps the clearance, because the ground track has the loiters that this needs.
"""

import math

import numpy as np

from murarp_planner.airspace.legs.columns import END, HEIGHT
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.trajectory.ground_samples import GroundSamples, sample_ground
from murarp_planner.airspace.trajectory.ground_track import GroundTrack
from murarp_planner.airspace.trajectory.height_lines import (
    HeightLine,
    corners_only,
    higher_of,
    lower_of,
    raised_to_rates,
    simplified,
    steady_change,
)
from murarp_planner.model.terrain import Terrain

# To save corners, the profile may run this far below and above its aim, but never below the clearance.
_BELOW = 10.0  # m
_ABOVE = 40.0  # m


def height_profile(vehicle: VehicleModel, track: GroundTrack) -> HeightLine:
    samples = sample_ground(vehicle, track)
    duration = samples.time[-1]
    terrain = vehicle.map.scenario.terrain
    if terrain:
        profile = _follow_terrain(vehicle, terrain, samples)
    else:
        profile = HeightLine(np.array([0.0, duration]), np.full(2, vehicle.cruise_agl))
    profile = lower_of(profile, _fastest_climb(vehicle, duration))
    if vehicle.touches_down or terrain:
        profile = lower_of(profile, _latest_descent(vehicle, track, samples))
    if vehicle.uav.airborne:  # it may start far above its aim
        profile = higher_of(profile, steady_change(vehicle.start_height, -vehicle.sink_rate, duration))
    return corners_only(profile)


def _follow_terrain(vehicle: VehicleModel, terrain: Terrain, samples: GroundSamples) -> HeightLine:
    agl = max(vehicle.cruise_agl, terrain.clearance + _BELOW / 2)  # leaves the simplification some room below
    aim = raised_to_rates(HeightLine(samples.time, samples.ground + agl), vehicle.climb_rate, vehicle.sink_rate)
    floor = np.maximum(samples.ground + terrain.clearance, aim.height - _BELOW)
    room_under_ceiling = (terrain.ceiling or math.inf) - agl
    # The band is never narrower than this, even under a low ceiling: the profile would need a corner at every sample.
    top = aim.height + np.clip(room_under_ceiling, _BELOW, _ABOVE)
    return simplified(aim, floor, top)


def _fastest_climb(vehicle: VehicleModel, duration: float) -> HeightLine:
    lift_off = 0.0 if vehicle.uav.airborne else vehicle.uav.takeoff_time
    seconds_climbed = np.array([0, 0, duration - lift_off])
    return HeightLine(np.array([0, lift_off, duration]), vehicle.start_height + vehicle.climb_rate * seconds_climbed)


def _latest_descent(vehicle: VehicleModel, track: GroundTrack, samples: GroundSamples) -> HeightLine:
    """At the full sink rate down to the start of the final approach, and then along that."""
    data = vehicle.data
    final_begins = samples.time[samples.first_of_piece[track.legs_end]]
    touchdown = samples.time[samples.first_of_piece[track.legs_end + 1]]
    end_height = vehicle.end_elevation if vehicle.touches_down else data.depots[END, HEIGHT]
    final_drop = vehicle.sink_rate * (touchdown - final_begins) if vehicle.hovers else data.turn_heights[END]
    final_height = end_height + final_drop
    return HeightLine(
        np.array([0, final_begins, touchdown, samples.time[-1]]),
        np.array([final_height + vehicle.sink_rate * final_begins, final_height, end_height, end_height]),
    )
