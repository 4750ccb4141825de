"""The rest of a landing that has begun. It is lower, and nearer to the ground, than any leg may be."""

import math

import numpy as np

from murarp_planner.airspace.contingency.relaxations import with_relaxations
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.trajectory.build import assemble_route
from murarp_planner.airspace.trajectory.ground_track import GroundTrack, Piece
from murarp_planner.airspace.trajectory.height_lines import HeightLine
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import Relaxation, RelaxationKind

_MAX_OFF_BEARING = math.radians(10)  # between a plane's heading and the direction to its landing point
_MAX_OFF_RUNWAY = math.radians(20)  # between its heading and its landing heading
_MAX_TURN_HEIGHTS = 2  # a plane that is higher than this has not begun to land
_OVER_PAD = 20.0  # m, within which a UAV that hovers has begun to land
_ROUNDING = 1e-6  # m or s
_GROUND_TOLERANCE = 1e-3  # m
_SAMPLES_PER_CELL = 10  # of the DEM


def finish_landing(vehicle: VehicleModel) -> Route | None:
    """One arc down to the landing point, for a plane that is low and lined up or a multirotor that is over it.

    Return None if the UAV is in no such position, or if a zone or the ground is in the way.
    """
    uav = vehicle.uav
    drop = vehicle.start_height - vehicle.end_elevation
    pieces = _arc_and_touchdown(vehicle, drop)
    if pieces is None:
        return None
    arc, touchdown = pieces
    track = GroundTrack([arc, touchdown], legs_begin=0, legs_end=1)
    arc_time = float(track.durations(uav.speed, vehicle.wind)[0])
    hover = max(0.0, drop / vehicle.sink_rate - arc_time, -drop / vehicle.climb_rate - arc_time)
    if hover > _ROUNDING and not vehicle.hovers:
        return None
    touchdown.pause += hover
    times = np.array([0, arc_time + hover, arc_time + touchdown.pause])
    profile = HeightLine(times, vehicle.end_elevation + np.array([drop, 0, 0]))
    route = assemble_route(vehicle, track, arc.heading, profile)
    if not _stays_above_ground(vehicle, route):
        return None
    if uav.landing_heading is not None:
        route = with_relaxations(route, Relaxation(RelaxationKind.LANDING_HEADING))
    return with_relaxations(route, Relaxation(RelaxationKind.FINAL_APPROACH))


def _arc_and_touchdown(vehicle: VehicleModel, drop: float) -> tuple[Piece, Piece] | None:
    uav = vehicle.uav
    assert uav.airborne
    x = uav.start.x
    y = uav.start.y
    dx = uav.end.x - x
    dy = uav.end.y - y
    distance = math.hypot(dx, dy)
    has_begun = distance <= _OVER_PAD if vehicle.hovers else drop <= _MAX_TURN_HEIGHTS * uav.turn_height
    if not (vehicle.touches_down and has_begun):
        return None
    heading = uav.airborne.heading
    off_bearing = math.remainder(math.atan2(dy, dx) - heading, math.tau) if distance > _ROUNDING else 0.0
    if not vehicle.radius:  # it turns on the spot
        heading += off_bearing
        off_bearing = 0.0
    curvature = 2 * math.sin(off_bearing) / distance if abs(off_bearing) > 1e-9 else 0.0
    if abs(off_bearing) > _MAX_OFF_BEARING or abs(curvature) * vehicle.radius > 1:
        return None
    runway = heading if uav.landing_heading is None or vehicle.hovers else uav.landing_heading
    if abs(math.remainder(heading - runway, math.tau)) > _MAX_OFF_RUNWAY:
        return None
    bulge = distance * math.tan(abs(off_bearing) / 2) / 2  # of the arc from its chord
    if straight_blocked(vehicle.data.zone_edges, x, y, dx, dy, bulge):
        return None
    length = distance / float(np.sinc(off_bearing / math.pi))
    arc = Piece(x, y, heading, length, curvature)
    return arc, Piece(uav.end.x, uav.end.y, heading + 2 * off_bearing, pause=uav.landing_time)


def _stays_above_ground(vehicle: VehicleModel, route: Route) -> bool:
    terrain = vehicle.map.scenario.terrain
    if terrain is None:
        return True
    samples = sample_route(route, max_interval=terrain.spacing / vehicle.uav.speed / _SAMPLES_PER_CELL)
    ground = terrain.elevation(samples.x, samples.y)
    return bool((samples.z + vehicle.home_elevation >= ground - _GROUND_TOLERANCE).all())
