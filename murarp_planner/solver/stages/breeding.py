"""New plans from old ones. These changes are too large for annealing to reach: they move whole routes.

What they return need not fit. Loading it into a worker trims and fills it.
"""

import numpy as np
from numpy.typing import NDArray

from murarp_planner.model.objective import unseen_value
from murarp_planner.solver.parameters import SolverParameters
from murarp_planner.solver.stages.solution import NO_VISITS, Visits
from murarp_planner.solver.state.instance import Instance


class Breeder:
    def __init__(self, instance: Instance, may_reach: NDArray[np.bool_], parameters: SolverParameters) -> None:
        """`may_reach` says, per target and UAV, whether a trip there may fit."""
        self._instance = instance
        self._parameters = parameters
        self._may_visit = may_reach & instance.is_wanted[:, None]
        depots = instance.positions[len(instance.weight) :].reshape(-1, 4)
        traits = np.column_stack([depots, instance.kind, instance.budget, instance.sensor_error])
        self._interchangeable = (traits[:, None] == traits).all(axis=2)  # per pair of UAVs

    def seed_routes(self, random: np.random.Generator) -> Visits:
        """The start of a new plan: some routes have one seed target, which draws them to its part of the map."""
        is_seeded = random.random(len(self._instance.budget)) < self._parameters.seeded_route_chance
        routes = [NO_VISITS] * len(is_seeded)
        for uav in np.flatnonzero(is_seeded).tolist():
            routes[uav] = self._seed_route(uav, NO_VISITS, random)
        return routes

    def child(self, parent: Visits, donor: Visits, random: np.random.Generator) -> Visits:
        """A plan that differs from `parent`: by crossover with `donor`, or else by mutation."""
        if random.random() >= self._parameters.mutation_chance:
            child = self._crossover(parent, donor, random)
            if not all(map(np.array_equal, parent, child)):
                return child
        return self._mutant(parent, random)

    def routes_to_educate(self, parent: Visits, child: Visits) -> NDArray[np.int64]:
        """The UAVs whose routes differ, and the few that pass nearest to what the child no longer visits."""
        x = self._instance.x
        y = self._instance.y
        chosen = np.array([not np.array_equal(old, new) for old, new in zip(parent, child, strict=True)])
        unchanged = [uav for uav, route in enumerate(child) if len(route) and not chosen[uav]]
        dropped = np.setdiff1d(np.concatenate(parent), np.concatenate(child))[: self._parameters.partner_sample, None]
        if len(dropped) and unchanged:
            targets = np.concatenate([child[uav] for uav in unchanged])
            owners = np.repeat(unchanged, [len(child[uav]) for uav in unchanged])
            nearest = ((x[targets] - x[dropped]) ** 2 + (y[targets] - y[dropped]) ** 2).argmin(axis=1)
            times_nearest = np.bincount(owners[nearest], minlength=len(child))
            partners = np.argsort(-times_nearest, kind="stable")[: self._parameters.partner_routes]
            chosen[partners[times_nearest[partners] > 0]] = True
        return np.flatnonzero(chosen)

    def _crossover(self, parent: Visits, donor: Visits, random: np.random.Generator) -> Visits:
        """The parent's plan with some of the donor's routes put into it: those that pass nearest to a random target.

        A donated route replaces the most similar route among the UAVs that could fly it as well. The other routes then
        drop the targets that the donated ones already visit as often as either plan did.
        """
        positions = self._instance.positions
        fleet_size = len(donor)
        place = positions[random.choice(self._instance.wanted)]
        distances = [np.hypot(*(positions[route] - place).T).min(initial=np.inf) for route in donor]
        most_donated = max(1, min(fleet_size - 1, self._parameters.most_donated_routes))
        donated = np.argsort(distances, kind="stable")[: random.integers(1, most_donated + 1)].tolist()

        child = list(parent)
        is_replaced = np.zeros(fleet_size, bool)
        visits_left = np.maximum(self._visit_counts(np.concatenate(donor)), self._visit_counts(np.concatenate(parent)))
        for uav in donated:
            on_route = self._visit_counts(donor[uav])
            receivers = np.flatnonzero(self._interchangeable[uav] & ~is_replaced).tolist()
            shared_visits = [on_route[parent[receiver]].sum() for receiver in receivers]
            receiver = receivers[int(np.argmax(shared_visits))]
            child[receiver] = donor[uav]
            is_replaced[receiver] = True
            visits_left -= on_route
        for uav in np.flatnonzero(~is_replaced).tolist():
            child[uav] = child[uav][visits_left[child[uav]] > 0]
        return child

    def _mutant(self, parent: Visits, random: np.random.Generator) -> Visits:
        """The parent's plan with one route, more likely a long one, started anew from an unvisited target."""
        legs = np.array([len(route) + 1 for route in parent])
        uav = random.choice(len(parent), p=legs / legs.sum())
        mutant = list(parent)
        mutant[uav] = self._seed_route(uav, np.concatenate(parent), random)
        return mutant

    def _seed_route(self, uav: int, visited: NDArray[np.int32], random: np.random.Generator) -> NDArray[np.int32]:
        """A route to one unvisited target in reach, drawn in proportion to its value."""
        value = unseen_value(self._instance.weight, self._instance.missed)
        value[~self._may_visit[:, uav]] = 0
        value[visited] = 0
        if not value.any():
            return NO_VISITS
        return np.array([random.choice(len(value), p=value / value.sum())], np.int32)

    def _visit_counts(self, visits: NDArray[np.int32]) -> NDArray[np.int64]:
        return np.bincount(visits, minlength=len(self._instance.weight))
