"""A scenario's sky: leg costs for the solver, and the routes that its answers stand for."""

from collections.abc import Sequence

import numpy as np

from murarp_planner.airspace.contingency.readiness import ground, prepare
from murarp_planner.airspace.contingency.return_home import way_home
from murarp_planner.airspace.legs.cost import leg_table, leg_times_function
from murarp_planner.airspace.legs.target_heights import set_levels
from murarp_planner.airspace.legs.vehicle import ANY_HEADING, Flight
from murarp_planner.airspace.legs.vehicle_data import Fleet
from murarp_planner.airspace.obstacles.checks import check_environment
from murarp_planner.airspace.surroundings import Surroundings
from murarp_planner.airspace.trajectory.build import fly
from murarp_planner.geometry.wind import straight_time_form
from murarp_planner.model.errors import InputError
from murarp_planner.model.legs import LegCosts
from murarp_planner.model.plan import Route, RouteStatus
from murarp_planner.model.scenario import Scenario


class Airspace:
    def __init__(self, scenario: Scenario, earlier: Sequence[Route] = ()) -> None:
        """`earlier` are the routes that the new ones replace. They decide which zone a hemmed-in UAV enters."""
        check_environment(scenario)
        self.scenario = scenario
        self._surroundings = surroundings = Surroundings(scenario, earlier)
        self._closed = surroundings.zone_map(scenario.no_fly_zones).holding(surroundings.targets) >= 0
        self._fleet = [prepare(surroundings, uav) for uav in scenario.fleet]
        if scenario.terrain:
            worth = np.array([target.weight * target.missed for target in scenario.targets]) * ~self._closed
            set_levels([ready.flight for ready in self._fleet if not ready.trouble], worth)

    def leg_costs(self) -> LegCosts:
        flights = [ground(ready.flight) if ready.trouble else ready.flight for ready in self._fleet]
        fleet = Fleet(flyers=np.array([flight.flyer.address for flight in flights]))
        kinds = [_kind(flight) for flight in flights]
        pace, drift = zip(*(straight_time_form(f.uav.speed - f.margin, f.wind) for f in flights), strict=True)
        return LegCosts(
            function=leg_times_function().address,
            data=fleet.address,
            owner=(fleet, flights),
            positions=self._surroundings.nodes,
            closed=self._closed,
            budget=np.array([-1.0 if ready.trouble else ready.flight.uav.budget for ready in self._fleet]),
            airborne=np.array([flight.uav.airborne is not None for flight in flights]),
            kind=np.array([kinds.index(kind) for kind in kinds]),
            turn_radius=np.array([flight.radius for flight in flights]),
            end_headings=np.array([(flight.start_heading, flight.landing_heading) for flight in flights], float),
            pace=np.array(pace),
            drift=np.array(drift),
        )

    def depot_headings(self, index: int, visits: Sequence[int], headings: Sequence[float]) -> tuple[float, float]:
        """The quickest start and landing heading for a route that has visits."""
        flight = self._fleet[index].flight
        depot = len(self.scenario.targets)
        starts, ends = (
            np.append(given, ANY_HEADING) if fixed is None else np.array([fixed])
            for given, fixed in ((headings[0], flight.start_heading), (headings[-1], flight.landing_heading))
        )
        first = leg_table(flight.flyer, depot, visits[0], starts, headings[1]).argmin()
        last = leg_table(flight.flyer, visits[-1], depot + 1, headings[-2], ends).argmin()
        return float(starts[first]), float(ends[last])

    def route(self, index: int, visits: Sequence[int], headings: Sequence[float]) -> Route:
        """Lay out UAV `index`'s flight over the targets `visits`. `headings` has two more, for start and end.

        It takes as long as its legs were priced, less any waits for height that the whole route does not need.
        Raise InputError if a leg is infinite.
        """
        ready = self._fleet[index]
        uav = self.scenario.fleet[index]
        if len(visits):
            route = None if ready.trouble else fly(ready.flight, visits, headings)
            if route is None:
                raise InputError(f"{uav.id}: {ready.trouble or 'zones or terrain block a leg of its route'}")
            return route
        if uav.airborne:
            return way_home(ready.flight, headings[-1], ready.trouble)
        if ready.trouble:
            return Route(uav=uav.id, status=RouteStatus.GROUNDED, reason=ready.trouble)
        reason = ready.hindrance or "no visit that is worth anything fits"
        return Route(uav=uav.id, status=RouteStatus.IDLE, reason=reason)


def _kind(flight: Flight) -> tuple[object, ...]:
    """All that a leg between two targets depends on."""
    flyer = flight.flyer
    kind = flyer.airspeed, flight.radius, flyer.corner_time, flight.wind, flight.margin, flyer.obstacles.address
    if flight.has_terrain:
        return (
            *kind,
            flyer.hovers,
            flyer.climb,
            flyer.sink,
            flight.rules.clearance,
            flyer.desperate,
            flyer.levels.tobytes(),
        )
    return kind
