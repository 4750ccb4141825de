"""The roadmaps of one set of zones, for each way of turning, and what a UAV gets when there is no time to build one."""

import hashlib
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import END, START, X, Y
from murarp_planner.airspace.legs.passable import passable_headings
from murarp_planner.airspace.legs.ramps import no_ramps, target_ramps
from murarp_planner.airspace.legs.roadmap import build_roadmap, empty_roadmap
from murarp_planner.airspace.legs.vehicle_data import Ramps, Roadmap, VehicleData
from murarp_planner.airspace.obstacles.columns import CORNER_X, CORNER_Y
from murarp_planner.geometry.wind import CONSTANT, FULL_TURN

Array = NDArray[np.float64]

STOPGAP_CORNERS = 48  # a roadmap of so few takes milliseconds, and is built even when time is up
_KEPT_BYTES = 64 * 2**20  # of the latest roadmaps, since a replan mostly has the zones of the plan before

_kept: dict[bytes, Roadmap] = {}  # the least recently used comes first
_kept_lock = threading.Lock()


class Ways(NamedTuple):
    """How a UAV gets round the zones."""

    roadmap: Roadmap
    target_ramps: Ramps
    passable: dict[int, Array]  # see passable.py
    is_stopgap: bool = False  # the roadmap has only the corners that are nearest to the UAV's way home


class Roadmaps:
    def __init__(self, corners: Array, open_targets: NDArray[np.intp], should_stop: Callable[[], bool]) -> None:
        """`corners` is the table that `ZoneShapes.corners` gives, and `open_targets` are those outside the zones."""
        # In an order that does not depend on the targets, so that a kept roadmap is found again.
        self._corners = corners[np.lexsort((corners[:, CORNER_Y], corners[:, CORNER_X]))]
        self._open_targets = open_targets
        self._should_stop = should_stop
        self._ways: dict[tuple[float, ...], Ways] = {}

    def ways(self, vehicle: VehicleData, stopgap_corners: int) -> Ways:
        """UAVs that turn alike in the same wind share theirs.

        If the set-up must stop, the roadmap is a stopgap of at most `stopgap_corners`.
        """
        if not len(self._corners):
            return Ways(empty_roadmap(), no_ramps(), {})
        key = _turning(vehicle)
        if key not in self._ways:
            is_small = len(self._corners) <= stopgap_corners
            roadmap = _whole_roadmap(vehicle, self._corners, None if is_small else self._should_stop)
            if roadmap is None:
                return self._stopgap(vehicle, stopgap_corners)
            self._ways[key] = self._with_ramps(vehicle, roadmap)
        return self._ways[key]

    def _with_ramps(self, vehicle: VehicleData, roadmap: Roadmap) -> Ways:
        if not vehicle.radius:
            return Ways(roadmap, no_ramps(), {})
        vehicle.roadmap = roadmap  # the ramps lead to its portals
        passable = passable_headings(vehicle, self._open_targets)
        return Ways(roadmap, target_ramps(vehicle, passable, self._should_stop), passable)

    def _stopgap(self, vehicle: VehicleData, corner_count: int) -> Ways:
        start, end = vehicle.depots[[START, END]][:, [X, Y]]
        key = (*_turning(vehicle), *start, *end, corner_count)
        if key not in self._ways:
            places = self._corners[:, [CORNER_X, CORNER_Y]]
            way_by_corner = np.linalg.norm(places - start, axis=1) + np.linalg.norm(places - end, axis=1)
            nearest = np.sort(np.argsort(way_by_corner, kind="stable")[:corner_count])
            roadmap = build_roadmap(vehicle, self._corners[nearest])
            assert roadmap, "nothing stops it"
            self._ways[key] = Ways(roadmap, no_ramps(), {}, is_stopgap=True)
        return self._ways[key]


def _turning(vehicle: VehicleData) -> tuple[float, ...]:
    """All that a roadmap takes from a vehicle, but for the zones."""
    circle_time = vehicle.budget_turn_times[FULL_TURN, CONSTANT]
    return vehicle.radius, vehicle.corner_time, vehicle.wind_x, vehicle.wind_y, circle_time, vehicle.path_types


def _whole_roadmap(vehicle: VehicleData, corners: Array, should_stop: Callable[[], bool] | None) -> Roadmap | None:
    """A kept roadmap, or a new one. Return None if the set-up must stop first."""
    edges = vehicle.zone_edges.edges
    content = np.concatenate([_turning(vehicle), [len(edges)], edges.ravel(), corners.ravel()])
    key = hashlib.sha256(content.tobytes()).digest()
    with _kept_lock:
        roadmap = _kept.get(key)
    roadmap = roadmap or build_roadmap(vehicle, corners, should_stop)
    if roadmap:
        _keep(key, roadmap)
    return roadmap


def _keep(key: bytes, roadmap: Roadmap) -> None:
    with _kept_lock:
        _kept.pop(key, None)
        _kept[key] = roadmap
        while sum(kept.times.nbytes + kept.portals.nbytes for kept in _kept.values()) > _KEPT_BYTES:
            del _kept[next(iter(_kept))]
