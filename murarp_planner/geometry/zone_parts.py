"""Where a zone with a floor or a top is in a UAV's way, from the heights that the UAV can have.

Over flat ground those are known: it climbs or sinks to its cruise height, stays there, and lands. Over terrain it is
between the clearance and `max_height`. Without that limit it is taken to stay at its cruise height, which may be wrong:
airspace/obstacles/closures.py checks the finished routes.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.zone_heights import closed_heights, ground_at, has_band
from murarp_planner.geometry.zones import disc, parts_within
from murarp_planner.model.cruise import cruise_agl
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.flight_model import GLIDE_SLOPE, hovers
from murarp_planner.model.place import Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_MOST_BLOCKS = 128  # along a side of the terrain model
_NEAR_BLOCKS = 2  # to each side of a place, whose boxes may reach it
_EXTRA_FLIGHT = 2.0  # s of flight that are added to a climb or a descent, since routes are checked in steps
_OVER_PAD = 1.0  # m about a vertical take-off or landing


class _Ground(NamedTuple):
    """The lowest and the highest elevation in each square block of the ground. Flat ground is one block."""

    lowest: NDArray[np.float64]
    highest: NDArray[np.float64]
    samples: int = 0  # along a block's side


class ZoneCutter:
    """Cuts a scenario's zones down to the parts that a UAV must fly round."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def parts_in_the_way(self, zone: NoFlyZone, uav: Uav) -> list[NoFlyZone]:
        """The zone itself, some parts of it, or nothing."""
        if not has_band(zone):
            return [zone]
        lowest, highest = self._cruise_heights(uav)
        low = closed_heights(zone, self._ground.highest).low
        high = closed_heights(zone, self._ground.lowest).high
        closed = (low < highest) & (high > lowest)
        known = np.isfinite(self._ground.highest) | (self._scenario.terrain is None)  # no route leaves the model
        if closed[known].all():
            return [zone]
        regions = [*self._climbs_and_descents(zone, uav, lowest, highest), *self._blocks(closed & known)]
        if not regions:
            return []
        import shapely  # slow to import

        region = shapely.union_all(regions)
        return parts_within(zone, region) if region.intersects(shapely.box(*zone.bounds)) else []

    def highest_ground_near(self, place: Point) -> float:
        """The most that `parts_in_the_way` takes the ground at a place to be; NaN if it is unknown."""
        terrain = self._scenario.terrain
        if terrain is None:
            return float(self._ground.highest.item())
        side = self._ground.samples * terrain.spacing
        row = max(int((place.y - terrain.corner.y) / side), _NEAR_BLOCKS)
        column = max(int((place.x - terrain.corner.x) / side), _NEAR_BLOCKS)
        rows = slice(row - _NEAR_BLOCKS, row + _NEAR_BLOCKS + 1)
        columns = slice(column - _NEAR_BLOCKS, column + _NEAR_BLOCKS + 1)
        return float(np.fmax.reduce(self._ground.highest[rows, columns], axis=None, initial=math.nan))

    def _cruise_heights(self, uav: Uav) -> tuple[float, float]:
        """The least and the most metres above the ground, between its first climb and its last descent."""
        scenario = self._scenario
        cruise = cruise_agl(scenario, uav)
        if scenario.terrain is None:
            return cruise, cruise
        return scenario.terrain.clearance, scenario.max_height or cruise

    def _climbs_and_descents(self, zone: NoFlyZone, uav: Uav, lowest: float, highest: float) -> Iterator[Any]:
        """Discs about its start and its landing point, beyond which it has passed through the zone's heights.

        A route without a climb rate or a sink rate has no take-off or landing, but the real aircraft has.
        """
        scenario = self._scenario
        climb_rate, sink_rate = uav.rates
        fastest = uav.speed + (scenario.wind.speed if scenario.wind else 0.0)

        def flown(seconds: float) -> float:
            return (seconds + _EXTRA_FLIGHT) * fastest

        low, high = map(float, closed_heights(zone, ground_at(scenario, uav.start.x, uav.start.y)))
        now = self._start_agl(uav)
        if now > max(low, highest) and high > highest:
            yield disc(uav.start, flown((now - max(low, highest)) / sink_rate))
        if now < min(high, lowest) and low < lowest:
            vertical = hovers(uav) and not uav.airborne
            yield disc(uav.start, _OVER_PAD if vertical else flown((min(high, lowest) - now) / climb_rate))

        low, high = map(float, closed_heights(zone, ground_at(scenario, uav.end.x, uav.end.y)))
        if high > 0 and low < lowest:
            top = min(high, lowest)
            on_final = min(top, uav.turn_height)
            descent = max(on_final / GLIDE_SLOPE - on_final / sink_rate * fastest, 0.0) + flown(top / sink_rate)
            yield disc(uav.end, _OVER_PAD if hovers(uav) else descent)

    def _start_agl(self, uav: Uav) -> float:
        if not uav.airborne:
            return 0.0
        if uav.airborne.height is None:
            return cruise_agl(self._scenario, uav)
        terrain = self._scenario.terrain
        if terrain is None:
            return uav.airborne.height
        home, here = terrain.elevation([uav.home.x, uav.start.x], [uav.home.y, uav.start.y])
        return float(uav.airborne.height + home - here)

    @cached_property
    def _ground(self) -> _Ground:
        terrain = self._scenario.terrain
        if terrain is None:
            flat = ground_at(self._scenario, [[0.0]], [[0.0]])
            return _Ground(flat, flat)
        samples = math.ceil(max(terrain.elevations.shape) / _MOST_BLOCKS)
        rows, columns = (np.arange(0, count, samples) for count in terrain.elevations.shape)

        def per_block(extreme: np.ufunc) -> NDArray[np.float64]:
            return extreme.reduceat(extreme.reduceat(terrain.elevations, columns, axis=1), rows).astype(float)

        return _Ground(per_block(np.fmin), per_block(np.fmax), samples)

    def _blocks(self, marked: NDArray[np.bool_]) -> list[Any]:
        """A box for each run of marked blocks in a row. It takes in the cells around their samples."""
        terrain = self._scenario.terrain
        if terrain is None or not marked.any():
            return []
        import shapely

        rows, columns = np.nonzero(np.diff(marked, axis=1, prepend=False, append=False))
        side = self._ground.samples * terrain.spacing
        west = terrain.corner.x + columns[::2] * side - 2 * terrain.spacing
        east = terrain.corner.x + columns[1::2] * side + terrain.spacing
        south = terrain.corner.y + rows[::2] * side - 2 * terrain.spacing
        return list(shapely.box(west, south, east, south + side + 3 * terrain.spacing))
