"""Drops the circles and hovers that a route does not need.

Legs are priced one by one, between fixed target heights. A whole route need not keep to those: it can start a climb
several legs early. A loiter can go if every point after it can still be climbed to in time, and every point before it
can still be descended from in time. So a route never takes longer than it was priced at, and often less.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import CLEARANCE, END, START
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.trajectory.ground_samples import GroundSamples, sample_ground
from murarp_planner.airspace.trajectory.ground_track import GroundTrack

Array = NDArray[np.float64]

_ROUNDING = 1e-6  # s


class _Slack(NamedTuple):
    """Seconds for each ground sample."""

    climb: Array  # how much sooner after the start the UAV could be there, and still be high enough
    descent: Array  # how much nearer to the end


def drop_needless_loiters(vehicle: VehicleModel, track: GroundTrack) -> None:
    loiters = [index for index, piece in enumerate(track.pieces) if piece.is_loiter]
    if loiters:
        _shorten_loiters(vehicle, track, loiters)
    if vehicle.hovers and vehicle.touches_down and vehicle.uav.airborne:
        _shorten_descent(vehicle, track)


def _shorten_loiters(vehicle: VehicleModel, track: GroundTrack, loiters: list[int]) -> None:
    samples = sample_ground(vehicle, track)
    durations = track.durations(vehicle.uav.speed, vehicle.wind)
    slack = _slack(vehicle, track, samples)
    for index in loiters[::-1] + loiters:  # twice, since a loiter's own samples may have held another one back
        begin, end = samples.first_of_piece[index : index + 2]
        available = min(slack.climb[end:].min(), slack.descent[:begin].min(initial=math.inf))
        # A UAV that is replanned in mid-descent has exactly the time that it needs: rounding must not cost a circle.
        if available >= durations[index] - _ROUNDING:
            saved = durations[index]
        elif vehicle.hovers:
            saved = available - _ROUNDING
        else:
            continue  # a circle is flown whole or not at all
        if saved > 0:
            durations[index] -= saved
            slack.climb[end:] -= saved
            slack.descent[:begin] -= saved
            slack.climb[begin:end] = math.inf
            slack.descent[begin:end] = math.inf
            track.pieces[index].length = 0.0
            track.pieces[index].pause = float(durations[index])


def _shorten_descent(vehicle: VehicleModel, track: GroundTrack) -> None:
    """A vertical landing is priced from cruise height, but a UAV that is lower need not climb in order to come down."""
    flying_time = track.durations(vehicle.uav.speed, vehicle.wind)[: track.legs_end].sum()
    max_agl = vehicle.start_height + vehicle.climb_rate * flying_time - vehicle.end_elevation
    descent = track.pieces[track.legs_end]
    descent.pause = float(np.clip(max_agl / vehicle.sink_rate, 0, descent.pause))


def _slack(vehicle: VehicleModel, track: GroundTrack, samples: GroundSamples) -> _Slack:
    data = vehicle.data
    time = samples.time
    first = samples.first_of_piece[track.legs_begin]
    last = samples.first_of_piece[track.legs_end]
    ground = samples.ground if vehicle.has_terrain else -math.inf
    over_targets = np.full(len(time), -math.inf)  # a target is passed at cruise height or more
    for index, piece in enumerate(track.pieces):
        if piece.target is not None and not data.may_pass_low:
            over_targets[samples.first_of_piece[index]] = vehicle.map.elevation(piece.x, piece.y) + vehicle.cruise_agl

    def height_to_gain(height: float, clearance: float) -> Array:
        """As in legs/terrain_clearance.py, for every sample."""
        for_terrain = np.minimum(ground + data.clearance - height, 2 * (ground + clearance - height))
        return np.maximum(over_targets - height, for_terrain)

    start_height, end_height = vehicle.free_flight_heights
    climb = time - time[first] - height_to_gain(start_height, data.depots[START, CLEARANCE]) / vehicle.climb_rate
    descent = time[last] - time - height_to_gain(end_height, data.depots[END, CLEARANCE]) / vehicle.sink_rate
    for seconds in (climb, descent):  # the take-off and the landing do not depend on any loiter
        seconds[:first] = math.inf
        seconds[last + 1 :] = math.inf
    # The legs must also last long enough for the change of height between their two ends.
    legs_time = time[last] - time[first]
    climb[last] = min(
        climb[last],
        legs_time - (end_height - start_height) / vehicle.climb_rate,
        legs_time - (start_height - end_height) / vehicle.sink_rate,
    )
    return _Slack(climb, descent)
