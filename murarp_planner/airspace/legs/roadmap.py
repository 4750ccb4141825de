"""The roadmap: the quickest flyable ways around the zones, found once for each kind of UAV.

The shortest way around polygons bends only at their corners, as in a visibility graph. A plane must also pass a corner
on some heading, so each corner gets a few portals: poses on headings between those of its two edges, in both
directions. A hop is a Dubins path between two portals that is clear of the zones. The roadmap holds the hops, and the
least time over hops between all pairs of portals. A blocked leg then only has to find its way on and off (detours.py).
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import (
    CONE_COSINE,
    CONE_X,
    CONE_Y,
    COSINE,
    EXTRA_TIME,
    HEADING,
    PORTAL_COLUMNS,
    SINE,
    X,
    Y,
)
from murarp_planner.airspace.legs.paths import PATH_COLUMNS, complete_pose, price_paths, quickest_clear_type
from murarp_planner.airspace.legs.vehicle_data import Roadmap, VehicleData
from murarp_planner.airspace.obstacles.columns import CORNER_ARRIVAL, CORNER_TURN, CORNER_X, CORNER_Y
from murarp_planner.jit.kernels import inline_kernel, kernel

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

_HEADING_STEP = math.radians(50)  # between the portals of one corner
_CONE_SLACK = math.radians(20)  # by which a line may miss a corner's cone, as a turn can make up for it
_FULL_CORNER = math.pi / 2  # a corner this sharp costs all of `corner_time`
_LONG_HOP = 10  # turn radii; a longer hop is nearly a straight line, and of use only if it grazes both corners
_BEHIND = -0.3  # a shorter one is not tried if the cosine between its direction and either heading is below this
_PORTALS_PER_STEP = 64  # that are worked on between two chances to stop


def empty_roadmap() -> Roadmap:
    return Roadmap(
        portals=np.empty((0, PORTAL_COLUMNS)),
        times=np.empty((0, 0)),
        first_hop=np.empty(0, np.int64),
        hop_portal=np.empty(0, np.int32),
        hop_time=np.empty(0),
    )


def build_roadmap(
    vehicle: VehicleData, corners: Array, should_stop: Callable[[], bool] | None = None
) -> Roadmap | None:
    """`corners` is the table that `ZoneShapes.corners` gives. Return None if `should_stop()` before it is finished."""
    should_stop = should_stop or (lambda: False)
    portals = _portals(vehicle, corners)
    _complete_portals(vehicle, portals)
    steps = np.split(np.arange(len(portals)), range(_PORTALS_PER_STEP, len(portals), _PORTALS_PER_STEP))
    times = np.full((len(portals), len(portals)), np.inf)
    for step in steps:
        if should_stop():
            return None
        _price_hops(vehicle, portals, step, times, np.empty((1, PATH_COLUMNS)))
    origins, goals = np.array(np.nonzero(np.isfinite(times)), np.int32)
    roadmap = Roadmap(
        portals=portals,
        times=times,
        first_hop=np.searchsorted(origins, np.arange(len(portals) + 1)),
        hop_portal=goals,
        hop_time=times[origins, goals],
    )
    times.fill(np.inf)
    np.fill_diagonal(times, 0)
    return roadmap if _find_least_times(roadmap, steps, should_stop) else None


def _find_least_times(roadmap: Roadmap, steps: list[Indices], should_stop: Callable[[], bool]) -> bool:
    """Fill `roadmap.times` by Bellman and Ford's relaxation, sweeping to and fro. Return whether it was finished."""
    changed_in_sweep = np.zeros(len(roadmap.portals), np.int64)
    sweep = 0
    while (changed_in_sweep == sweep).any():
        sweep += 1
        for step in steps:
            if should_stop():
                return False
            _relax(roadmap, step, sweep, changed_in_sweep)
        steps = [step[::-1].copy() for step in reversed(steps)]
    return True


def _portals(vehicle: VehicleData, corners: Array) -> Array:
    """The first half pass their corners with the zone on the left. The second half are the same, reversed."""
    if vehicle.radius:
        counts = np.ceil(corners[:, CORNER_TURN] / _HEADING_STEP).astype(np.int64)
    else:
        counts = np.ones(len(corners), np.int64)
    corner_of_portal = np.repeat(corners, counts, axis=0)
    x, y, arrival, turn = corner_of_portal[:, [CORNER_X, CORNER_Y, CORNER_ARRIVAL, CORNER_TURN]].T
    number_at_corner = np.arange(len(x)) - np.repeat(np.cumsum(counts) - counts, counts)
    share_of_turn = (number_at_corner + 0.5) / np.repeat(counts, counts)
    portals = np.zeros((2 * len(x), PORTAL_COLUMNS))
    for half, reversal in zip(np.split(portals, 2), (0, math.pi), strict=True):
        heading = arrival + share_of_turn * turn + reversal
        cone_axis = arrival + turn / 2 + reversal
        half[:, X] = x
        half[:, Y] = y
        half[:, HEADING] = heading
        half[:, SINE] = np.sin(heading)
        half[:, COSINE] = np.cos(heading)
        half[:, CONE_X] = np.cos(cone_axis)
        half[:, CONE_Y] = np.sin(cone_axis)
        half[:, CONE_COSINE] = np.cos(turn / 2 + _CONE_SLACK)
        half[:, EXTRA_TIME] = 0 if vehicle.radius else vehicle.corner_time * np.minimum(1, turn / _FULL_CORNER)
    return portals


@inline_kernel
def grazes(portal: Array, dx: float, dy: float) -> bool:
    """Whether a line in this direction only touches the portal's corner, as a shortest way would."""
    return dx * portal[CONE_X] + dy * portal[CONE_Y] >= portal[CONE_COSINE] * math.sqrt(dx * dx + dy * dy)


@kernel
def _complete_portals(vehicle: VehicleData, portals: Array) -> None:
    for index in range(len(portals)):
        complete_pose(vehicle, portals[index], vehicle.radius > 0)


@kernel
def _price_hops(vehicle: VehicleData, portals: Array, origins: Indices, times: Array, paths: Array) -> None:
    """Write the time of each hop from `origins` that is worth trying into `times`. `paths` is one scratch row."""
    for origin in origins:
        pose = portals[origin]
        for index in range(len(portals)):
            goal = portals[index]
            dx = goal[X] - pose[X]
            dy = goal[Y] - pose[Y]
            if dx * dx + dy * dy < (_LONG_HOP * vehicle.radius) ** 2:
                ahead = min(dx * pose[COSINE] + dy * pose[SINE], dx * goal[COSINE] + dy * goal[SINE])
                worth_trying = ahead >= _BEHIND * math.sqrt(dx * dx + dy * dy)
            else:
                worth_trying = grazes(pose, dx, dy) and grazes(goal, dx, dy)
            if worth_trying and (dx or dy):
                price_paths(vehicle, pose, portals[index : index + 1], paths)
                path_type = quickest_clear_type(vehicle, pose, goal, paths[0])
                times[origin, index] = paths[0, path_type] + goal[EXTRA_TIME]


@kernel
def _relax(roadmap: Roadmap, portals: Indices, sweep: int, changed_in_sweep: Indices) -> None:
    """Lower the times from these portals, towards all goals at once, by way of each of their hops."""
    times = roadmap.times
    for portal in portals:
        for hop in range(roadmap.first_hop[portal], roadmap.first_hop[portal + 1]):
            onward = roadmap.hop_portal[hop]
            time = roadmap.hop_time[hop]
            if changed_in_sweep[onward] < sweep - 1 or time > times[portal, onward]:
                continue
            improvements = 0
            from_here = times[portal]
            from_onward = times[onward]
            for goal in range(len(times)):
                improvements += time + from_onward[goal] < from_here[goal]
                from_here[goal] = min(from_here[goal], time + from_onward[goal])
            if improvements:
                changed_in_sweep[portal] = sweep


@kernel
def next_portal(roadmap: Roadmap, portal: int, goal: int) -> int:
    """The second portal on the quickest way between two different portals."""
    best = goal
    least = math.inf
    for hop in range(roadmap.first_hop[portal], roadmap.first_hop[portal + 1]):
        time = roadmap.hop_time[hop] + roadmap.times[roadmap.hop_portal[hop], goal]
        if time < least:
            best = roadmap.hop_portal[hop]
            least = time
    return best
