"""Targets that the climb to a cruise layer puts out of reach. A UAV gives up its layer for them if that pays.

Layers are given out before the search, blind to the targets. The climb takes a little of a UAV's range, which matters
only where something valuable lies at the very edge of it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.deconfliction.conflicts import conflicts
from murarp_planner.deconfliction.layers import lifted
from murarp_planner.model.objective import (
    expected_profit,
    missed_after_routes,
    pass_profit,
    revisit_floor,
    unseen_value,
)
from murarp_planner.model.plan import Plan, Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
FindReachable = Callable[[Scenario], Flags]  # which of a scenario's targets some UAV can visit
FindPlan = Callable[[Scenario], Plan]


class CostlyLayers:
    def __init__(
        self,
        scenario: Scenario,
        lifts: Sequence[float],
        in_range: Flags,
        reachable: Flags,
        find_reachable: FindReachable,
    ) -> None:
        """`in_range` says, per target and UAV, whether a trip in straight lines would fit.

        `reachable` says, per target, whether some UAV can really fly the trip while it keeps to its layer.
        """
        self._scenario = replace(scenario, separation=None)
        self._separation = scenario.separation
        self._lifts = lifts
        self._in_range = in_range
        self._find_reachable = find_reachable
        self._lifted_uavs = np.flatnonzero(lifts).tolist()
        doubtful = ~reachable & in_range[:, self._lifted_uavs].any(axis=1)
        self._only_unlifted = self._reachable_by([scenario.fleet[index] for index in self._lifted_uavs], doubtful)
        self.reachable = reachable | self._only_unlifted  # whatever the layers

    def give_up(
        self, routes: Sequence[Route], find_plan: FindPlan, cancelled: Callable[[], bool]
    ) -> tuple[tuple[Route, ...], tuple[float, ...]]:
        """Return the routes and the lifts, after each UAV that earns more on such targets has given up its lift.

        Launch delays make a shared layer safe. A UAV in the air stays in its own if it would otherwise meet another.
        """
        if not self._lifted_uavs:
            return tuple(routes), tuple(self._lifts)
        routes = list(routes)
        lifts = list(self._lifts)
        targets = self._scenario.targets
        target_index = {target.id: index for index, target in enumerate(targets)}
        weight = np.array([target.weight for target in targets])
        missed_at_start = np.array([target.missed for target in targets])
        visits = [[target_index[visit] for visit in route.visits] for route in routes]

        def missed_after(missed: Floats, uavs: list[int]) -> Floats:
            sensor_errors = [self._scenario.fleet[uav].sensor_error for uav in uavs]
            return missed_after_routes(missed, [visits[uav] for uav in uavs], sensor_errors)

        for index in self._lifted_uavs:
            if cancelled():
                break
            missed_by_others = missed_after(missed_at_start, [uav for uav in range(len(routes)) if uav != index])
            earned = expected_profit(weight, missed_by_others, missed_after(missed_by_others, [index]))
            route = self._better_route(index, weight, missed_by_others, earned, find_plan)
            if route and not self._adds_conflict(routes, index, route):
                routes[index] = route
                lifts[index] = 0.0
                visits[index] = [target_index[visit] for visit in route.visits]
        return tuple(routes), tuple(lifts)

    def _better_route(
        self, index: int, weight: Floats, missed: Floats, earned: float, find_plan: FindPlan
    ) -> Route | None:
        """A route without the UAV's lift that earns more than `earned` on targets that the lift rules out."""
        uav = self._scenario.fleet[index]
        may_visit = self.reachable & self._in_range[:, index]
        may_visit &= missed >= revisit_floor(self._scenario.revisit_threshold)
        gains = np.where(may_visit, pass_profit(unseen_value(weight, missed), uav.sensor_error), 0.0)
        # Only what could outweigh the whole route is looked at, since this runs after the search has used its time.
        wanted = np.zeros(len(gains), bool) if uav.airborne else gains > earned
        if gains[self._only_unlifted].sum() > earned:
            wanted |= self._only_unlifted & (gains > 0)
        wanted = self._reachable_by([uav], wanted)
        wanted &= ~self._reachable_by([lifted(self._scenario, uav, self._lifts[index])], wanted)
        if not wanted.any():
            return None
        targets = self._scenario.targets
        unseen = tuple(replace(targets[target], missed=float(missed[target])) for target in np.flatnonzero(wanted))
        alone = find_plan(replace(self._scenario, fleet=(uav,), targets=unseen))
        return alone.routes[0] if alone.expected_profit > earned else None

    def _reachable_by(self, fleet: Sequence[Uav], among: Flags) -> Flags:
        reachable = np.zeros(len(among), bool)
        if among.any():
            targets = tuple(self._scenario.targets[target] for target in np.flatnonzero(among))
            reachable[among] = self._find_reachable(replace(self._scenario, fleet=tuple(fleet), targets=targets))
        return reachable

    def _adds_conflict(self, routes: Sequence[Route], index: int, route: Route) -> bool:
        fleet = self._scenario.fleet
        if not fleet[index].airborne:
            return False
        separated = replace(self._scenario, targets=(), separation=self._separation)
        others = [routes[other] for other, uav in enumerate(fleet) if uav.airborne and other != index]
        return len(conflicts(separated, [route, *others])) > len(conflicts(separated, [routes[index], *others]))
