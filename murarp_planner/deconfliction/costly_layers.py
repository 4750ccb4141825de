"""Targets that the climb to a cruise layer puts out of reach. A UAV gives up its layer for them if that pays."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.deconfliction.conflicts import conflicts
from murarp_planner.deconfliction.layers import lifted
from murarp_planner.model.objective import revisit_floor
from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Reach = Callable[[Scenario], Flags]  # which of a scenario's targets some UAV can visit
Search = Callable[[Scenario], Plan]


class CostlyLayers:
    def __init__(
        self, scenario: Scenario, lifts: Sequence[float], in_range: Flags, reachable: Flags, reach: Reach
    ) -> None:
        """`in_range` is the straight-line bound for each target and UAV. `reachable` is exact, but in the layers."""
        self._scenario = replace(scenario, separation=None)
        self._separation = scenario.separation
        self._lifts = lifts
        self._in_range = in_range
        self._reach = reach
        self._raised = np.flatnonzero(lifts).tolist()
        doubtful = ~reachable & in_range[:, self._raised].any(axis=1)
        self._only_unlifted = self._reached([scenario.fleet[index] for index in self._raised], doubtful)
        self.reachable = reachable | self._only_unlifted  # whatever the layers

    def give_up(
        self, routes: Sequence[Route], search: Search, cancelled: Callable[[], bool]
    ) -> tuple[tuple[Route, ...], tuple[float, ...]]:
        """Return the routes and the lifts, after each UAV that earns more on such targets has given up its lift.

        Launch delays make a shared layer safe. A UAV in the air stays in its own if it would otherwise meet another.
        """
        if not self._raised:
            return tuple(routes), tuple(self._lifts)
        routes = list(routes)
        lifts = list(self._lifts)
        targets = self._scenario.targets
        numbers = {target.id: number for number, target in enumerate(targets)}
        weight = np.array([target.weight for target in targets])
        missed_before = np.array([target.missed for target in targets])

        def miss_chances(index: int) -> Floats:
            visited = np.array([numbers[visit] for visit in routes[index].visits], int)
            passes = np.bincount(visited, minlength=len(targets))
            return np.asarray(self._scenario.fleet[index].sensor_error ** passes, float)

        chances = np.array([miss_chances(index) for index in range(len(routes))])
        for index in self._raised:
            if cancelled():
                break
            missed = missed_before * np.delete(chances, index, axis=0).prod(axis=0)  # by all the others
            earned = float(weight @ (missed * (1 - chances[index])))
            route = self._richer_route(index, weight, missed, earned, search)
            if route and not self._adds_conflict(routes, index, route):
                routes[index] = route
                lifts[index] = 0.0
                chances[index] = miss_chances(index)
        return tuple(routes), tuple(lifts)

    def _richer_route(self, index: int, weight: Floats, missed: Floats, earned: float, search: Search) -> Route | None:
        """A route without the UAV's lift that earns more than `earned` on targets that the lift rules out."""
        uav = self._scenario.fleet[index]
        open_to_it = self.reachable & self._in_range[:, index]
        open_to_it &= missed >= revisit_floor(self._scenario.revisit_threshold)
        gains = weight * missed * (1 - uav.sensor_error) * open_to_it
        # Only what could outweigh the whole route is looked at, since this runs after the search has used its time.
        prizes = np.zeros(len(gains), bool) if uav.airborne else gains > earned
        if gains[self._only_unlifted].sum() > earned:
            prizes |= self._only_unlifted & (gains > 0)
        prizes = self._reached([uav], prizes)
        prizes &= ~self._reached([lifted(self._scenario, uav, self._lifts[index])], prizes)
        if not prizes.any():
            return None
        targets = self._scenario.targets
        unseen = tuple(replace(targets[number], missed=float(missed[number])) for number in np.flatnonzero(prizes))
        alone = search(replace(self._scenario, fleet=(uav,), targets=unseen))
        return alone.routes[0] if alone.expected_profit > earned else None

    def _reached(self, fleet: Sequence[Uav], among: Flags) -> Flags:
        reached = np.zeros(len(among), bool)
        if among.any():
            targets = tuple(self._scenario.targets[number] for number in np.flatnonzero(among))
            reached[among] = self._reach(replace(self._scenario, fleet=tuple(fleet), targets=targets))
        return reached

    def _adds_conflict(self, routes: Sequence[Route], index: int, route: Route) -> bool:
        fleet = self._scenario.fleet
        if not fleet[index].airborne:
            return False
        sky = replace(self._scenario, targets=(), separation=self._separation)
        others = [routes[other] for other, uav in enumerate(fleet) if uav.airborne and other != index]
        return len(conflicts(sky, [route, *others])) > len(conflicts(sky, [routes[index], *others]))
