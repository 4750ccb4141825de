"""Chooses the level of each target over terrain: the height at which a UAV is priced to pass it.

Levels make a leg's time independent of the legs around it. High ones cost a long first climb and last descent; low ones
cost circles before every ridge. A few shapes of surface are tried on a greedy route, and the best one is kept.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.legs.curves import straight_time
from murarp_planner.airspace.legs.vehicle import Flight
from murarp_planner.airspace.legs.vehicle_data import DELAY, LEVEL, Flyer, X, Y
from murarp_planner.airspace.obstacles.terrain_bounds import corridor
from murarp_planner.jit.kernels import kernel

Array = NDArray[np.float64]

_PAIRS, _MOST_SAMPLED, _LEAST_SAMPLED = 40_000, 90, 20  # pairs are for the whole fleet
_STEEPNESS = (1.0, 1.5, 2.2, 3.3, 5.0, 10.0)  # of the surface about the depots, against what a straight leg can fly
_TOPS = (0.0, 0.25, 0.5, 0.7, 0.85, 0.95, 1.0)  # the share of short legs that the surface's top lets pass
_NEIGHBOURS = 5


def set_levels(flights: Sequence[Flight], worth: Array) -> None:
    """`worth` is what each target would earn. Each UAV is tuned for what the ones before it leave."""
    worth = worth.copy()
    size = int(np.clip(math.sqrt(_PAIRS / max(1, len(flights))), _LEAST_SAMPLED, _MOST_SAMPLED))
    for flight in flights:
        worth[_tune(flight, worth, size)] *= max(flight.uav.sensor_error, 0.01)


def _tune(flight: Flight, worth: Array, size: int) -> NDArray[np.int64]:
    """Set the flight's levels, and return the targets of its greedy route."""
    flyer = flight.flyer
    uav = flight.uav
    lowest = flyer.levels.copy()
    depots = flyer.depots[:, [X, Y]]
    depot_levels = flyer.depots[:, LEVEL] + flyer.turn_heights
    apart = np.hypot(*(flyer.positions - depots[:, None]).transpose(2, 0, 1))
    budget = uav.budget - flyer.depots[:, DELAY].sum()
    promise = worth / (uav.speed * uav.budget / 4 + apart.sum(axis=0) + 1e-9) * (apart.sum(axis=0) < uav.speed * budget)
    sample = np.argsort(-promise, kind="stable")[: min(size, np.count_nonzero(promise > 0))]
    if not len(sample):
        return sample
    places = np.ascontiguousarray(np.concatenate([flyer.positions[sample], depots]))  # one layout, one compilation
    time, leave, arrive = tables = np.empty((3, len(places), len(places)))
    _bound_pairs(flyer, places, tables)
    nearest = np.argsort(time, axis=1, kind="stable")[:, 1 : 1 + _NEIGHBOURS]
    heights = np.concatenate([np.take_along_axis(np.maximum(leave, arrive), nearest, 1).ravel(), lowest[sample]])
    slope = min(uav.rates) / (uav.speed + math.hypot(*flight.wind))
    lap = 0.0 if flight.hovers else flight.radius * flyer.clock[-1, 0]
    per_visit = uav.corner_time + flight.radius / uav.speed
    best = (-1.0, 0.0)
    route = np.empty(len(places), np.int64)
    visited = sample[:0]
    for top, steepness in itertools.product(np.unique(np.quantile(heights[np.isfinite(heights)], _TOPS)), _STEEPNESS):
        funnel = (depot_levels[:, None] + steepness * slope * apart).min(axis=0)
        levels = np.maximum(lowest, np.minimum(top, funnel))
        start = np.append(levels[sample], depot_levels)[:, None]
        waits = np.maximum(leave - start, 0) / flyer.climb + np.maximum(arrive - start.T, 0) / flyer.sink
        waits = np.maximum(waits, np.maximum((start.T - start) / flyer.climb, (start - start.T) / flyer.sink) - time)
        costs = time + per_visit + waits + np.minimum(4 * waits, lap / 2)  # circles come whole
        count, used = _greedy_route(costs, worth[sample], budget, route)
        score = float(worth[sample[route[1 : count - 1]]].sum() * (1 - 0.05 * used / budget)), -used
        if score > best:
            best = score
            visited = sample[route[1 : count - 1]]
            flyer.levels[:] = levels
    return visited


@kernel
def _bound_pairs(flyer: Flyer, places: Array, tables: Array) -> None:
    """Fill in each pair's time, and the levels that it needs at its start and end. The last two places are depots."""
    for i in range(len(places)):
        for j in range(len(places)):
            dx = places[j, 0] - places[i, 0]
            dy = places[j, 1] - places[i, 1]
            width = 2 * flyer.radius if max(i, j) < len(places) - 2 else 0.0
            leave, arrive, _ = corridor(flyer, places[i, 0], places[i, 1], dx, dy, width)
            known = leave < math.inf
            tables[0, i, j] = straight_time(flyer, dx, dy)
            tables[1, i, j], tables[2, i, j] = (leave, arrive) if known else (-math.inf, -math.inf)


@kernel
def _greedy_route(costs: Array, worth: Array, budget: float, route: NDArray[np.int64]) -> tuple[int, float]:
    """Insert the target with the most worth per second while one fits. Return the route's nodes' number and time."""
    route[0], route[1] = len(worth), len(worth) + 1
    count = 2
    used = costs[route[0], route[1]]
    while True:
        best = 0.0
        choice = -1
        slot = 0
        cost = 0.0
        for target in range(len(worth)):
            least = math.inf
            where = 0
            for position in range(1, count):
                before = route[position - 1]
                after = route[position]
                if after == target:
                    least = math.inf
                    break
                added = costs[before, target] + costs[target, after] - costs[before, after]
                if added < least:
                    least = added
                    where = position
            ratio = worth[target] / max(least, 1e-3 * budget)
            if used + least <= budget and ratio > best:
                best = ratio
                choice = target
                slot = where
                cost = least
        if choice < 0:
            return count, used
        for position in range(count, slot, -1):
            route[position] = route[position - 1]
        route[slot] = choice
        count = count + 1
        used = used + cost
