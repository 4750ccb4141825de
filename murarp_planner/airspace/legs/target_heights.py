"""Chooses the target heights over terrain: the height at which each UAV is priced to pass each target.

Fixing them before the search makes a leg's time independent of the legs around it. High ones cost a long first climb
and last descent. Low ones cost circles before every ridge. So the heights are taken from a surface that rises from the
depots like a funnel, up to a flat top, and is never below a target's minimum height. A few slopes and tops are tried,
each by a greedy route on estimated leg times, and the surface whose route earns most is kept.

These heights only price legs. The heights that are flown come from trajectory/profile.py, and are often lower.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.columns import EXTRA_TIME, X, Y
from murarp_planner.airspace.legs.terrain_clearance import bound_corridor
from murarp_planner.airspace.legs.timing import straight_time
from murarp_planner.airspace.legs.vehicle import VehicleModel
from murarp_planner.airspace.legs.vehicle_data import VehicleData
from murarp_planner.jit.kernels import kernel
from murarp_planner.model.objective import missed_after_pass

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

# Only a sample of the targets is used, so that the legs between them number about _FLEET_LEGS for the whole fleet.
_FLEET_LEGS = 40_000
_MIN_SAMPLE = 20
_MAX_SAMPLE = 90

_STEEPNESSES = (1.0, 1.5, 2.2, 3.3, 5.0, 10.0)  # of the funnel, as multiples of the slope that a straight leg can fly
_TOP_QUANTILES = (0.0, 0.25, 0.5, 0.7, 0.85, 0.95, 1.0)  # the share of short legs that need no more than the top
_WASTE_PER_LOITER_SECOND = 4  # how fast the waste of whole circles is phased in
_NEIGHBOURS = 5  # a short leg is one to so many nearest places
_MIN_SENSOR_ERROR = 0.01  # a target that an earlier UAV takes stays worth a little, since the real routes will differ
_TIME_PENALTY = 0.05  # of a route's value, if it uses the whole budget
_MIN_INSERTION_SHARE = 1e-3  # of the budget, the least that an insertion counts as


class _LegEstimates(NamedTuple):
    """Square tables over the sampled targets, and then the start and the end."""

    time: Array  # s of straight flight
    start_height: Array  # that the leg needs, to clear the terrain without loitering
    end_height: Array


def set_target_heights(vehicles: Sequence[VehicleModel], unseen_values: Array) -> None:
    """Raise each vehicle's `data.target_heights`. Each is tuned for the targets that the ones before it leave."""
    values = unseen_values.copy()
    sample_size = int(np.clip(math.sqrt(_FLEET_LEGS / max(1, len(vehicles))), _MIN_SAMPLE, _MAX_SAMPLE))
    for vehicle in vehicles:
        visited = _choose_surface(vehicle, values, sample_size)
        # An unseen value is a weight times the chance of having been missed, so it falls as that chance does.
        values[visited] = missed_after_pass(values[visited], max(vehicle.uav.sensor_error, _MIN_SENSOR_ERROR))


def _choose_surface(vehicle: VehicleModel, values: Array, sample_size: int) -> Indices:
    """Set the vehicle's target heights, and return the targets of its greedy route."""
    data = vehicle.data
    depots = data.depots[:, [X, Y]]
    depot_distances = np.hypot(*(data.target_positions - depots[:, None]).transpose(2, 0, 1))  # by depot and target
    budget = vehicle.uav.budget - data.depots[:, EXTRA_TIME].sum()
    sample = _promising_targets(vehicle, values, depot_distances.sum(axis=0), budget)[:sample_size]
    if not len(sample):
        return sample
    # An array in another memory order would make Numba compile the kernel again.
    places = np.ascontiguousarray(np.concatenate([data.target_positions[sample], depots]))
    legs = _LegEstimates(*np.empty((3, len(places), len(places))))
    _estimate_legs(data, places, legs)

    best_score = (-1.0, 0.0)
    best_visits = sample[:0]
    route = np.empty(len(places), np.int64)
    for heights in _surfaces(vehicle, data.target_heights.copy(), sample, legs, depot_distances):
        times = _leg_times(vehicle, legs, np.append(heights[sample], vehicle.free_flight_heights))
        count, used = _greedy_route(times, values[sample], budget, route)
        visits = sample[route[1 : count - 1]]
        score = (float(values[visits].sum() * (1 - _TIME_PENALTY * used / budget)), -used)
        if score > best_score:
            best_score = score
            best_visits = visits
            data.target_heights[:] = heights
    return best_visits


def _promising_targets(vehicle: VehicleModel, values: Array, trip_lengths: Array, budget: float) -> Indices:
    """The targets in range that are worth anything, the valuable and near ones first."""
    uav = vehicle.uav
    in_range = trip_lengths < uav.speed * budget
    quarter_range = uav.speed * uav.budget / 4  # keeps nearness from outweighing value
    promise = values / (quarter_range + trip_lengths + 1e-9) * in_range
    return np.argsort(-promise, kind="stable")[: np.count_nonzero(promise > 0)]


def _surfaces(
    vehicle: VehicleModel, min_heights: Array, sample: Indices, legs: _LegEstimates, depot_distances: Array
) -> Iterator[Array]:
    """Yield the heights of all targets, for each top and steepness."""
    nearest = np.argsort(legs.time, axis=1, kind="stable")[:, 1 : 1 + _NEIGHBOURS]
    for_short_legs = np.take_along_axis(np.maximum(legs.start_height, legs.end_height), nearest, 1)
    needed = np.concatenate([for_short_legs.ravel(), min_heights[sample]])
    tops = np.unique(np.quantile(needed[np.isfinite(needed)], _TOP_QUANTILES))
    slope = min(vehicle.uav.rates) / (vehicle.uav.speed + math.hypot(*vehicle.wind))
    for top, steepness in itertools.product(tops, _STEEPNESSES):
        funnel = (vehicle.free_flight_heights[:, None] + steepness * slope * depot_distances).min(axis=0)
        yield np.maximum(min_heights, np.minimum(top, funnel))


def _leg_times(vehicle: VehicleModel, legs: _LegEstimates, heights: Array) -> Array:
    """A quick stand-in for the leg table, with these heights at the places."""
    climb = vehicle.climb_rate
    sink = vehicle.sink_rate
    start = heights[:, None]
    end = heights[None, :]
    for_terrain = np.maximum(legs.start_height - start, 0) / climb + np.maximum(legs.end_height - end, 0) / sink
    for_height_change = np.maximum((end - start) / climb, (start - end) / sink) - legs.time
    loiters = np.maximum(for_terrain, for_height_change)
    # Circles come whole, which wastes half of one on average. That is phased in, since a short loiter may be an error.
    circle_time = 0.0 if vehicle.hovers else vehicle.circle_time
    wasted = np.minimum(_WASTE_PER_LOITER_SECOND * loiters, circle_time / 2)
    turning = vehicle.uav.corner_time + vehicle.radius / vehicle.uav.speed
    return legs.time + turning + loiters + wasted


@kernel
def _estimate_legs(vehicle: VehicleData, places: Array, legs: _LegEstimates) -> None:
    target_count = len(places) - 2
    for i in range(len(places)):
        for j in range(len(places)):
            dx = places[j, X] - places[i, X]
            dy = places[j, Y] - places[i, Y]
            width = 2 * vehicle.radius if max(i, j) < target_count else 0.0
            bound = bound_corridor(vehicle, places[i, X], places[i, Y], dx, dy, width)
            known = bound.start_height < math.inf
            legs.time[i, j] = straight_time(vehicle, dx, dy)
            legs.start_height[i, j] = bound.start_height if known else -math.inf
            legs.end_height[i, j] = bound.end_height if known else -math.inf


@kernel
def _greedy_route(times: Array, values: Array, budget: float, route: Indices) -> tuple[int, float]:
    """Insert the target with the most value per second while one fits. Return the route's node count and its time."""
    start = len(values)
    end = start + 1
    route[0] = start
    route[1] = end
    count = 2
    used = times[start, end]
    while True:
        best_ratio = 0.0
        best_target = -1
        best_position = 0
        best_added = 0.0
        for target in range(len(values)):
            least_added = math.inf
            least_position = 0
            for position in range(1, count):
                before = route[position - 1]
                after = route[position]
                if after == target:
                    least_added = math.inf
                    break
                added = times[before, target] + times[target, after] - times[before, after]
                if added < least_added:
                    least_added = added
                    least_position = position
            ratio = values[target] / max(least_added, _MIN_INSERTION_SHARE * budget)
            if used + least_added <= budget and ratio > best_ratio:
                best_ratio = ratio
                best_target = target
                best_position = least_position
                best_added = least_added
        if best_target < 0:
            return count, used
        for position in range(count, best_position, -1):
            route[position] = route[position - 1]
        route[best_position] = best_target
        count += 1
        used += best_added
