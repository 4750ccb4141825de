"""Ramps: the ways onto and off the roadmap at a tight place, which is one with a zone within its turns.

In the open, a plane can turn towards any portal that is in sight. At a tight place, its heading decides which portals
it can reach, and a portal out of sight may be the only one. So a few sample headings are tried there against all
portals around, once, before the search. A ramp is a clear Dubins path that this finds. portal_choice.py uses their
times to choose a leg's portals.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import (
    END,
    END_POSE_COLUMNS,
    EXTRA_TIME,
    RAMP_COLUMNS,
    RAMP_HEADINGS,
    START,
    X,
    Y,
)
from murarp_planner.airspace.legs.end_poses import complete_end_poses, fill_end_poses
from murarp_planner.airspace.legs.paths import PATH_COLUMNS, price_paths, quickest_clear_type
from murarp_planner.airspace.legs.roadmap import grazes
from murarp_planner.airspace.legs.vehicle_data import Ramps, VehicleData
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.jit.kernels import inline_kernel, kernel
from murarp_planner.jit.memory import stack_table
from murarp_planner.model.heading_grids import weighted_grid

Array = NDArray[np.float64]

MAX_RAMPS = 96  # portals for one end of a leg

_TIGHT = 2  # turn radii to the nearest zone, within which a turn circle may be blocked
_AROUND = 6  # turn radii, within which a portal is tried even if it is out of sight
_LEAST_SAVING = 0.02  # turn radii that a ramp must save over a way by another ramp and the roadmap
_EVEN_GRID = np.arange(RAMP_HEADINGS) * math.tau / RAMP_HEADINGS
_NONE = np.empty((0, RAMP_COLUMNS))


def no_ramps() -> Ramps:
    return Ramps(places=np.empty((0, 2)), first_row=np.zeros(1, np.int64), table=_NONE)


def target_ramps(vehicle: VehicleData, passable: dict[int, Array], should_stop: Callable[[], bool]) -> Ramps:
    """The ramps of the targets in `passable`, which holds the weights of their headings.

    Those that are left when `should_stop()` get none, and are treated as if they were in the open.
    """
    tables = [_NONE] * (2 * len(vehicle.target_positions))
    for target, weights in passable.items():
        if should_stop():
            break
        headings = weighted_grid(weights, RAMP_HEADINGS)
        for end in (START, END):
            tables[2 * target + end] = _ramp_table(vehicle, target, end, headings)
    return _joined(np.repeat(vehicle.target_positions, 2, axis=0), tables)


def depot_ramps(vehicle: VehicleData, start_heading: float | None, landing_heading: float | None) -> Ramps:
    """The ramps from the vehicle's start and to its end. A heading is None where any is allowed."""
    if not (vehicle.radius and len(vehicle.roadmap.portals)):
        return no_ramps()
    depot = len(vehicle.target_positions)
    tables = []
    for end, fixed in ((START, start_heading), (END, landing_heading)):
        headings = _EVEN_GRID if fixed is None else np.full(RAMP_HEADINGS, fixed, float)
        tables.append(_ramp_table(vehicle, depot, end, headings))
    return _joined(vehicle.depots[:, [X, Y]], tables)


def _joined(places: Array, tables: Sequence[Array]) -> Ramps:
    first_row = np.cumsum([0, *map(len, tables)])
    return Ramps(places=places, first_row=first_row, table=np.concatenate([_NONE, *tables]))


def _ramp_table(vehicle: VehicleData, node: int, end: int, headings: Array) -> Array:
    """The rows for one node, as the START or the END of a leg. There are none for a node in the open."""
    portal_count = len(vehicle.roadmap.portals)
    times = np.full((RAMP_HEADINGS, portal_count), np.inf)
    _find_ramps(vehicle, node, end, headings, times, np.empty((2, portal_count), np.int64))
    quickest = times.min(axis=0)
    reached = np.flatnonzero(np.isfinite(quickest))
    kept = reached[np.argsort(quickest[reached], kind="stable")[:MAX_RAMPS]]
    return np.column_stack([kept, times[:, kept].T])


@inline_kernel
def is_tight(vehicle: VehicleData, x: float, y: float) -> bool:
    return straight_blocked(vehicle.zone_edges, x, y, 0.0, 0.0, _TIGHT * vehicle.radius)


@kernel
def _find_ramps(
    vehicle: VehicleData, node: int, end: int, headings: Array, times: Array, scratch: NDArray[np.int64]
) -> None:
    """Fill `times[heading, portal]` for the ramps that are worth keeping. `scratch` has two rows of portals."""
    poses = stack_table(RAMP_HEADINGS, END_POSE_COLUMNS)
    fill_end_poses(vehicle, node, end, headings, poses)
    has_tight_pose = False
    for row in range(RAMP_HEADINGS):
        has_tight_pose = has_tight_pose or is_tight(vehicle, poses[row, X], poses[row, Y])
    if not has_tight_pose:
        return
    complete_end_poses(vehicle, poses, len(vehicle.zone_edges.edges) > 0)
    around = scratch[0]
    count = 0
    for row in range(RAMP_HEADINGS):
        pose = poses[row]
        # Only a take-off run or a final approach moves the pose with its heading.
        if row == 0 or pose[X] != poses[row - 1, X] or pose[Y] != poses[row - 1, Y]:
            count = _list_around(vehicle, pose, end, around)
        if pose[EXTRA_TIME] < math.inf:
            _price_ramps(vehicle, poses[row : row + 1], end, around[:count], times[row])
            _drop_needless(vehicle, end, around[:count], times[row], scratch[1])


@kernel
def _list_around(vehicle: VehicleData, pose: Array, end: int, around: NDArray[np.int64]) -> int:
    """List the portals that are near the pose, or that a clear straight from it grazes. Return their number."""
    portals = vehicle.roadmap.portals
    sense = 1.0 if end == START else -1.0
    count = 0
    for index in range(len(portals)):
        dx = portals[index, X] - pose[X]
        dy = portals[index, Y] - pose[Y]
        is_near = dx * dx + dy * dy < (_AROUND * vehicle.radius) ** 2
        if is_near or (
            grazes(portals[index], sense * dx, sense * dy)
            and not straight_blocked(vehicle.zone_edges, pose[X], pose[Y], dx, dy, 0.0)
        ):
            around[count] = index
            count += 1
    return count


@kernel
def _price_ramps(vehicle: VehicleData, pose_row: Array, end: int, around: NDArray[np.int64], times: Array) -> None:
    """Write the time between a table's one pose and each portal in `around` into `times`."""
    paths = stack_table(1, PATH_COLUMNS)
    portals = vehicle.roadmap.portals
    for portal in around:
        portal_row = portals[portal : portal + 1]
        origin, goal = (pose_row, portal_row) if end == START else (portal_row, pose_row)
        price_paths(vehicle, origin[0], goal, paths)
        times[portal] = paths[0, quickest_clear_type(vehicle, origin[0], goal[0], paths[0])]


@kernel
def _drop_needless(
    vehicle: VehicleData, end: int, around: NDArray[np.int64], times: Array, reached: NDArray[np.int64]
) -> None:
    """Strike out each ramp for which a quicker one and the roadmap do as well. `reached` is scratch space."""
    between = vehicle.roadmap.times
    least_saving = _LEAST_SAVING * vehicle.radius / vehicle.airspeed
    count = 0
    for portal in around:
        reached[count] = portal
        count += times[portal] < math.inf
    for portal in reached[:count]:
        for other in reached[:count]:
            if times[other] < times[portal]:
                on_roadmap = between[other, portal] if end == START else between[portal, other]
                if times[other] + on_roadmap < times[portal] + least_saving:
                    times[portal] = math.inf
                    break
