"""Builds a route from its visits and headings."""

import math
from collections.abc import Sequence

import numpy as np

from murarp_planner.airspace.contingency.relaxations import relaxations_of, with_relaxations
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.trajectory.band_profile import band_profile
from murarp_planner.airspace.trajectory.ground_track import GroundTrack, build_ground_track, join_pieces
from murarp_planner.airspace.trajectory.height_lines import HeightLine
from murarp_planner.airspace.trajectory.loiters import drop_needless_loiters
from murarp_planner.airspace.trajectory.profile import height_profile
from murarp_planner.geometry.trajectory import track_at
from murarp_planner.model.plan import Height, Route, RouteStatus, Segment, Waypoint


def build_route(vehicle: VehicleModel, visits: Sequence[int], headings: Sequence[float]) -> Route | None:
    """`headings` has two more than `visits`, for start and end. Return None if a leg cannot be flown."""
    start_heading = float(headings[0] if vehicle.start_heading is None else vehicle.start_heading)
    track = build_ground_track(vehicle, visits, [start_heading, *map(float, headings[1:])])
    if track is None:
        return None
    if vehicle.in_band:
        if vehicle.follows_links:  # a link has a take-off heading of its own
            start_heading = track.pieces[0].heading
        profile = band_profile(vehicle, track)
        join_pieces(track)
        return assemble_route(vehicle, track, start_heading, profile)
    drop_needless_loiters(vehicle, track)
    return assemble_route(vehicle, track, start_heading, height_profile(vehicle, track))


def assemble_route(vehicle: VehicleModel, track: GroundTrack, start_heading: float, profile: HeightLine) -> Route:
    """Time a ground track, and put it together with its height profile."""
    uav = vehicle.uav
    targets = vehicle.map.scenario.targets
    durations = track.durations(uav.speed, vehicle.wind)
    waypoints = [Waypoint(None, uav.start.x, uav.start.y, start_heading, 0.0, 0.0)]
    segments = []
    time = 0.0
    distance = 0.0
    for piece, duration in zip(track.pieces, durations.tolist(), strict=True):
        if piece.target is not None:
            waypoints.append(Waypoint(targets[piece.target].id, piece.x, piece.y, piece.heading, time, distance))
        if piece.length > 0:
            heading = math.remainder(piece.heading, math.tau)
            segments.append(Segment(piece.x, piece.y, heading, piece.length, piece.curvature, time, duration))
        time += duration
        distance += piece.length
    waypoints.append(Waypoint(None, uav.end.x, uav.end.y, track.pieces[-1].heading, time, distance))
    if not segments:  # even a route that goes nowhere has one, to say where it is
        lift_off = 0.0 if uav.airborne else uav.takeoff_time
        segments.append(Segment(uav.start.x, uav.start.y, start_heading, 0.0, 0.0, lift_off, 0.0))
    budget_time = track.durations(vehicle.budget_airspeed, vehicle.wind).sum() if vehicle.margin else time
    route = Route(
        uav=uav.id,
        status=RouteStatus.FLYING,
        reason="; ".join(note for note in (vehicle.escape_note, vehicle.landing_note) if note),
        duration=time,
        margin_time=max(0.0, float(budget_time - time)),
        length=distance,
        airspeed=uav.speed,
        wind=vehicle.wind,
        home_elevation=vehicle.home_elevation if vehicle.has_terrain else None,
        waypoints=tuple(waypoints),
        segments=tuple(segments),
        heights=_heights_above_home(vehicle, profile, segments, time),
    )
    return with_relaxations(route, *relaxations_of(vehicle, route)) if uav.airborne else route


def _heights_above_home(
    vehicle: VehicleModel, profile: HeightLine, segments: Sequence[Segment], duration: float
) -> tuple[Height, ...]:
    times = np.minimum(profile.time, duration)
    times[-1] = duration  # the profile's own sum may differ by rounding
    distances = track_at(segments, times, vehicle.uav.speed, vehicle.wind).distance
    rows = np.column_stack([times, distances, profile.height - vehicle.home_elevation])
    return tuple(Height(*row) for row in rows.tolist())
