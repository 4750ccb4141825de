"""A route's height profile in the band between the clearance and `max_height`.

The track is sampled exactly as it was when its legs were priced, so a profile is sure to exist. Unlike a leg, it need
not pass a target at any one height.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.heights import SPARE_SHARE, Easing
from murarp_planner.airspace.band.samples import BandSamples, sample_counts
from murarp_planner.airspace.legs.columns import CLEARANCE, END, HEIGHT, START
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.trajectory.ground_track import GroundTrack, Piece
from murarp_planner.airspace.trajectory.height_lines import (
    HeightLine,
    corners_only,
    lowered_to_rates,
    raised_to_rates,
    simplified,
    taut,
)
from murarp_planner.geometry.trajectory import advance
from murarp_planner.geometry.wind import flight_time

Array = NDArray[np.float64]

# To save corners, a profile may stray from its aim by so much, but only half way to the floor or the roof. It may also
# use half of what the band has to spare.
_STRAY = 8.0  # m
_ROUNDING = 1e-4  # m


class _BandTrack(NamedTuple):
    """Samples of the part of a track that is in the band. All but the first end a step."""

    piece: NDArray[np.int64]
    along: Array  # m into that piece
    places: Array
    flown: Array  # m from where the legs begin
    time: Array  # s from the first sample, at full speed


def band_profile(vehicle: VehicleModel, track: GroundTrack) -> HeightLine:
    """Return the profile. A UAV that hovers is also slowed, in `track`, wherever it could not follow it otherwise."""
    first = 0 if vehicle.uav.airborne else track.legs_begin  # an escape is in the band too
    samples = _sample(vehicle, track, first)
    start_pose = vehicle.depot_poses(START, np.array([track.pieces[track.legs_begin].heading]))[0]
    end_pose = vehicle.depot_poses(END, np.array([track.pieces[-1].heading]))[0]
    start_height = vehicle.start_height if vehicle.uav.airborne else start_pose[HEIGHT]
    if vehicle.hovers:
        line = _follow_lane(vehicle, track, first, samples, start_height, end_pose[HEIGHT])
    else:
        easing = Easing(start_pose[CLEARANCE], vehicle.data.start_excess, end_pose[CLEARANCE], samples.flown[-1])
        over_targets = np.array([track.pieces[piece].target is not None for piece in samples.piece])
        line = _fly_band(vehicle, samples, easing, over_targets, start_height, end_pose[HEIGHT])
    return _with_takeoff_and_landing(vehicle, track, first, line)


def _sample(vehicle: VehicleModel, track: GroundTrack, first: int) -> _BandTrack:
    x, y, heading, length, curvature, pause = track.columns()[:, first : track.legs_end]
    counts = np.maximum(sample_counts(vehicle.data.band, length, curvature), 1)
    piece = np.append(0, np.repeat(np.arange(len(counts)), counts))
    share = (np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]) / counts[piece]
    along = share * length[piece]
    sample_x, sample_y, _ = advance(x[piece], y[piece], heading[piece], curvature[piece], along)
    flown = (np.cumsum(length) - length)[piece] + along - length[: track.legs_begin - first].sum()
    durations = flight_time(heading, curvature, length, vehicle.uav.speed, vehicle.wind) + pause
    within = flight_time(heading[piece], curvature[piece], along, vehicle.uav.speed, vehicle.wind)
    time = np.maximum.accumulate((np.cumsum(durations) - durations)[piece] + within + share * pause[piece])
    return _BandTrack(first + piece, along, np.column_stack([sample_x, sample_y]), np.maximum.accumulate(flown), time)


def _fly_band(
    vehicle: VehicleModel,
    samples: _BandTrack,
    easing: Easing,
    over_targets: NDArray[np.bool_],
    start: float,
    end: float,
) -> HeightLine:
    """A plane keeps the same share of the way from the lowest profile that it can fly to the highest.

    Over level ground that is its cruise height. On a slope it leaves room on both sides, as long as there is any.
    """
    band = vehicle.data.band
    full = BandSamples(band, samples.places)
    eased = BandSamples(band, samples.places, easing, samples.flown)

    def lowest(floor: Array) -> Array:
        return raised_to_rates(HeightLine(samples.flown, floor), band.climb_slope, band.sink_slope).height

    def highest(roof: Array) -> Array:
        return lowered_to_rates(HeightLine(samples.flown, roof), band.climb_slope, band.sink_slope).height

    room = band.max_height - band.clearance - 2 * band.margin
    share = float(np.clip((band.cruise_agl - band.clearance - band.margin) / room, 0, 1))
    aim = (1 - share) * lowest(full.floor) + share * highest(full.roof)
    floor = np.where(over_targets, full.floor, eased.floor)
    roof = eased.roof.copy()
    for limit in (floor, roof):
        limit[[0, -1]] = start, end
    heights = np.minimum(np.maximum(aim, lowest(floor)), highest(roof))
    heights[[0, -1]] = start, end
    spare = SPARE_SHARE * band.margin / 2
    below = np.clip((heights - floor) / 2, 0, _STRAY) + np.where(floor >= full.floor, spare, _ROUNDING)
    above = np.clip((roof - heights) / 2, 0, _STRAY) + spare
    return simplified(HeightLine(samples.time, heights), heights - below, heights + above)


def _follow_lane(
    vehicle: VehicleModel, track: GroundTrack, first: int, samples: _BandTrack, start: float, end: float
) -> HeightLine:
    """A taut string through the lane has the gentlest slopes, so it needs the least slowing."""
    band = vehicle.data.band
    lane = BandSamples(band, samples.places)
    entry = float(np.clip(start, lane.lane_low[0], lane.lane_high[0]))
    leaving = float(np.clip(end, lane.lane_low[-1], lane.lane_high[-1]))
    string = taut(samples.time, lane.lane_low, lane.lane_high, entry, leaving)
    spare = SPARE_SHARE * band.margin / 2
    floor = np.maximum(lane.lane_low - _STRAY / 2, lane.floor - spare)
    roof = np.minimum(lane.lane_high + _STRAY / 2, lane.roof + spare)
    line = simplified(HeightLine(samples.time, string.at(samples.time)), floor, roof)

    # It hovers into the lane and out of it, and stretches each edge between that is too steep.
    heights = np.concatenate([[start], line.height, [end]])
    rises = np.diff(heights)
    at_full_speed = np.concatenate([[0.0], np.diff(line.time), [0.0]])
    seconds = np.maximum(at_full_speed, np.maximum(rises / vehicle.climb_rate, -rises / vehicle.sink_rate))
    times = np.append(0.0, np.cumsum(seconds))
    lost = np.interp(samples.time, line.time, times[1:-1] - times[1] - line.time)
    is_corner = np.isin(samples.time, line.time)
    _slow_down(track, first, samples, lost, is_corner, hover_before=seconds[0], hover_after=seconds[-1])
    return HeightLine(times, heights)


def _slow_down(
    track: GroundTrack,
    first: int,
    samples: _BandTrack,
    lost: Array,
    is_corner: NDArray[np.bool_],
    hover_before: float,
    hover_after: float,
) -> None:
    """Cut the pieces at the profile's corners, and give each part the time that it loses. `lost` is a running sum."""
    old = track.pieces
    pieces = [replace(old[first], length=0.0, pause=float(hover_before), target=None)]
    begin = 0
    for sample in range(1, len(lost)):
        ends_piece = sample == len(lost) - 1 or samples.piece[sample + 1] != samples.piece[sample]
        if not (ends_piece or is_corner[sample]):
            continue
        piece = old[samples.piece[sample]]
        done = samples.along[begin] if samples.piece[begin] == samples.piece[sample] else 0.0
        x, y, heading = map(float, advance(piece.x, piece.y, piece.heading, piece.curvature, done))
        pause = piece.pause + max(0.0, float(lost[sample] - lost[begin]))
        pieces.append(
            replace(piece, x=x, y=y, heading=heading, length=float(samples.along[sample] - done), pause=pause)
        )
        begin = sample
    landing = old[track.legs_end]
    pieces.append(Piece(landing.x, landing.y, landing.heading, pause=float(hover_after)))
    track.pieces = [*old[:first], *pieces, *old[track.legs_end :]]
    track.legs_end = first + len(pieces)


def _with_takeoff_and_landing(vehicle: VehicleModel, track: GroundTrack, first: int, line: HeightLine) -> HeightLine:
    durations = track.durations(vehicle.uav.speed, vehicle.wind)
    begins = durations[:first].sum()
    lift_off = 0.0 if vehicle.uav.airborne else vehicle.uav.takeoff_time
    on_ground = vehicle.home_elevation if vehicle.lifts_off else line.height[0]
    landed = vehicle.end_elevation if vehicle.touches_down else line.height[-1]
    times = np.concatenate([[0.0, lift_off], begins + line.time, [durations[:-1].sum(), durations.sum()]])
    heights = np.concatenate([[on_ground, on_ground], line.height, [landed, landed]])
    times = np.maximum.accumulate(times)
    is_new = np.diff(times, prepend=-math.inf) > 0
    is_new[-1] = True
    return corners_only(HeightLine(times[is_new], heights[is_new]))
