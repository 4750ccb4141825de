"""The entry point: leg costs for the solver, and the routes that its answers stand for."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.connection import was_stopped
from murarp_planner.airspace.contingency.assessment import Assessment, assess, wind_problems
from murarp_planner.airspace.contingency.return_home import route_home
from murarp_planner.airspace.legs.columns import EXTRA_TIME, LENGTH
from murarp_planner.airspace.legs.cost import leg_table, leg_times_function
from murarp_planner.airspace.legs.target_heights import set_target_heights
from murarp_planner.airspace.legs.vehicle import EVERY_5_DEGREES, VehicleModel
from murarp_planner.airspace.legs.vehicle_data import FleetData
from murarp_planner.airspace.obstacles.barred import barred_targets
from murarp_planner.airspace.obstacles.checks import check_environment
from murarp_planner.airspace.scenario_map import ScenarioMap
from murarp_planner.airspace.trajectory.build import build_route
from murarp_planner.geometry.wind import straight_time_form
from murarp_planner.model.environment import Wind
from murarp_planner.model.errors import InputError
from murarp_planner.model.legs import LegCosts
from murarp_planner.model.objective import unseen_value
from murarp_planner.model.plan import Route, RouteStatus, SkipReason
from murarp_planner.model.reach import ReachFacts
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_NO_BUDGET = -1.0


class Airspace:
    """A scenario's fleet in its wind, zones and terrain. An `index` is that of a UAV in the fleet."""

    def __init__(
        self, scenario: Scenario, earlier: Sequence[Route] = (), should_stop: Callable[[], bool] | None = None
    ) -> None:
        """`earlier` are the routes that the new ones replace. If a UAV must enter a zone, they decide which.

        Once `should_stop()` is true, the set-up is cut short. Legs may then be longer, or not be found.
        """
        self.scenario = scenario
        self._map = ScenarioMap(scenario, earlier, should_stop)
        check_environment(scenario, self._map.closures)
        self.barred = barred_targets(scenario, self._map.closures, self._map.target_positions)  # per target, or None
        self._assess_fleet()

    def _assess_fleet(self) -> None:
        scenario = self.scenario
        self._closed = np.array([reason is not None for reason in self.barred], bool)
        self._fleet = [assess(self._map, uav) for uav in scenario.fleet]
        if scenario.terrain and scenario.max_height is None:
            values = np.array([unseen_value(target.weight, target.missed) for target in scenario.targets])
            values[self._closed] = 0.0
            visitors = [assessed.vehicle for assessed in self._fleet if assessed.may_visit]
            set_target_heights(visitors, values)

    def leg_costs(self) -> LegCosts:
        vehicles = [_vehicle_for_solver(assessed) for assessed in self._fleet]
        budgets = [assessed.vehicle.uav.budget if assessed.may_visit else _NO_BUDGET for assessed in self._fleet]
        fleet = FleetData(addresses=np.array([vehicle.data.address for vehicle in vehicles]))
        kinds = [_kind(vehicle) for vehicle in vehicles]
        straight_bounds = [straight_time_form(vehicle.budget_airspeed, vehicle.wind) for vehicle in vehicles]
        return LegCosts(
            function=leg_times_function().address,
            data=fleet.address,
            owner=(fleet, vehicles),
            positions=self._map.node_positions,
            closed=self._closed,
            budget=np.array(budgets),
            airborne=np.array([vehicle.uav.airborne is not None for vehicle in vehicles]),
            kind=np.array([kinds.index(kind) for kind in kinds]),
            turn_radius=np.array([vehicle.radius for vehicle in vehicles]),
            end_headings=np.array([(vehicle.start_heading, vehicle.landing_heading) for vehicle in vehicles], float),
            pace=np.array([pace for pace, _ in straight_bounds]),
            drift=np.array([drift for _, drift in straight_bounds]),
            heading_weights=_heading_weights([assessed.vehicle for assessed in self._fleet if assessed.may_visit]),
        )

    @property
    def has_obstacles(self) -> bool:
        """Whether zones or terrain shape any leg. A way by other targets may then be quicker than the direct one."""
        return bool(self.scenario.terrain or any(assessed.vehicle.rules.zone_map.zones for assessed in self._fleet))

    @property
    def has_unfinished_roadmap(self) -> bool:
        """Whether `should_stop` ended the search for the planes' ways in the height band."""
        return was_stopped(self._map)

    def reach_facts(self, targets: NDArray[np.intp]) -> ReachFacts:
        """What is certain of trips to these targets, whichever way they take."""
        vehicles = [assessed.vehicle for assessed in self._fleet]
        places = self._map.target_positions[targets]
        return ReachFacts(
            moving_time=np.array([_moving_time(uav, self.scenario.wind) for uav in self.scenario.fleet]),
            legs_are_shortest=np.array([each.may_visit and bool(each.vehicle.data.is_plain) for each in self._fleet]),
            shut_off=np.column_stack([each.rules.zone_map.shut_off(places, each.uav.end) for each in vehicles]),
        )

    def depot_headings(self, index: int, visits: Sequence[int], headings: Sequence[float]) -> tuple[float, float]:
        """The quickest start and landing heading for a route that has visits. `headings` is as for `route`."""
        vehicle = self._fleet[index].vehicle
        starts = _heading_options(vehicle.start_heading, headings[0])
        landings = _heading_options(vehicle.landing_heading, headings[-1])
        first_leg = leg_table(vehicle.data, vehicle.start_node, visits[0], starts, headings[1])
        last_leg = leg_table(vehicle.data, visits[-1], vehicle.end_node, headings[-2], landings)
        return float(starts[first_leg.argmin()]), float(landings[last_leg.argmin()])

    def route(self, index: int, visits: Sequence[int], headings: Sequence[float]) -> Route:
        """Build the UAV's route over the targets `visits`. `headings` has two more, for start and end.

        It takes as long as its legs were priced, less any loiters that the route as a whole does not need.
        Raise InputError if a leg is infinite. If it would enter a zone that was no obstacle, it goes round instead.
        """
        while True:
            route = self.draft_route(index, visits, headings)
            if not self.close_entered_zones({index: route}):
                return route

    def close_entered_zones(self, drafts: Mapping[int, Route], cancelled: Callable[[], bool] = lambda: False) -> bool:
        """Make obstacles of the zones that these UAVs' routes enter. If there are any, the leg costs have changed.

        Their set-up then heeds only `cancelled`: the time limit is over by now, and would leave no detour at all.
        """
        closed = False
        for index, route in drafts.items():
            way_out = self._fleet[index].vehicle.escape_pieces[:, LENGTH].sum()
            closed |= self._map.closures.close_entered(self.scenario.fleet[index], route, way_out)
        if closed:
            # More is closed than must be, so a target in such a part may be open after all.
            now_barred = barred_targets(self.scenario, self._map.closures, self._map.target_positions)
            pairs = zip(self.barred, now_barred, strict=True)
            self.barred = [before or (SkipReason.NO_WAY_FOUND if now else None) for before, now in pairs]
            self._map.should_stop = cancelled
            self._assess_fleet()
        return closed

    def draft_route(self, index: int, visits: Sequence[int], headings: Sequence[float]) -> Route:
        """As `route`, but it stays as it was priced. It may be flown once `close_entered_zones` finds nothing."""
        assessed = self._fleet[index]
        uav = self.scenario.fleet[index]
        if len(visits):
            route = build_route(assessed.vehicle, visits, headings) if assessed.may_visit else None
            if route is None:
                raise InputError(f"{uav.id}: {assessed.no_visit_reason or 'zones or terrain block a leg of its route'}")
            return route
        if uav.airborne:
            return route_home(assessed.vehicle, headings[-1], assessed.no_visit_reason)
        if not assessed.may_visit:
            return Route(uav=uav.id, status=RouteStatus.GROUNDED, reason=assessed.no_visit_reason)
        reason = assessed.idle_reason or "no visit that is worth anything fits"
        return Route(uav=uav.id, status=RouteStatus.IDLE, reason=reason)


def _moving_time(uav: Uav, wind: Wind | None) -> float:
    """The most of its budget that a UAV with a visit can spend on the move."""
    if wind_problems(uav, wind):
        return _NO_BUDGET
    return uav.budget - (0.0 if uav.airborne else uav.takeoff_time) - uav.corner_time - uav.landing_time


def _heading_options(fixed: float | None, present: float) -> NDArray[np.float64]:
    return np.append(present, EVERY_5_DEGREES) if fixed is None else np.array([fixed])


def _heading_weights(vehicles: Sequence[VehicleModel]) -> dict[int, NDArray[np.float64]]:
    """All UAVs share a target's grid, so each way of turning gets the same share of it."""
    kinds = list({id(vehicle.ways): vehicle.ways.passable for vehicle in vehicles if vehicle.radius}.values())
    weights = {}
    for target in set().union(*kinds):
        restricted = [passable[target] for passable in kinds if target in passable]
        unrestricted_kinds = len(kinds) - len(restricted)
        weights[target] = np.sum(restricted, axis=0) + unrestricted_kinds / len(restricted[0])
    return weights


def _vehicle_for_solver(assessed: Assessment) -> VehicleModel:
    """A UAV that may visit nothing gets a stand-in, whose every leg from or to a depot is infinite."""
    vehicle = assessed.vehicle
    if assessed.may_visit:
        return vehicle
    stand_in = VehicleModel(vehicle.map, vehicle.uav, vehicle.rules)
    stand_in.data.depots[:, EXTRA_TIME] = math.inf
    return stand_in


def _kind(vehicle: VehicleModel) -> tuple[object, ...]:
    """All that a leg between two targets depends on."""
    data = vehicle.data
    zones = (data.zone_edges.address, data.roadmap.address if len(data.roadmap.portals) else None)
    horizontal = (data.airspeed, data.radius, data.corner_time, vehicle.wind, vehicle.margin, *zones)
    if not vehicle.has_terrain:
        return horizontal
    vertical = (data.hovers, data.climb_rate, data.sink_rate, data.clearance, data.risks_ground)
    if vehicle.in_band:
        between_targets = vehicle.cruise_agl if vehicle.hovers else data.network.between_ports.address
        return (*horizontal, *vertical, between_targets, data.target_heights.tobytes())
    return (*horizontal, *vertical, data.target_heights.tobytes())
