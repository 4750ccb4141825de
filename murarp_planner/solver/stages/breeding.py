"""New plans from old ones. These changes are too large for annealing to reach: they move whole routes."""

import numpy as np
from numpy.typing import NDArray

from murarp_planner.solver.stages.worker import NO_VISITS, Visits, Worker
from murarp_planner.solver.state.instance import Instance

_MOST_GIVEN = 2  # routes that a child has from its mother
_LURED_FOUNDERS = 0.5  # share of a founder's routes that start from a lure
_MUTANTS_TRIED = 4
_SALVAGED = 0.7  # share of what a mutant's route gives up that other routes are expected to take over
_PARTNERS = 2  # unchanged routes that are educated with the changed ones
_MOST_VOTERS = 50


class Breeder:
    def __init__(self, instance: Instance, reach: NDArray[np.bool_]) -> None:
        """`reach` says, per target and UAV, whether a trip there may fit."""
        self._instance = instance
        self._reach = reach & instance.is_wanted[:, None]
        depots = instance.positions[len(instance.weight) :].reshape(-1, 4)
        traits = np.column_stack([depots, instance.kind, instance.budget, instance.sensor_error])
        self._twins = (traits[:, None] == traits).all(axis=2)  # either flies the other's route as well as its own

    def founder(self, random: np.random.Generator) -> Visits:
        """Seeds of routes, to be filled greedily."""
        lured = random.random(len(self._twins)) < _LURED_FOUNDERS
        return [self._lure(uav, NO_VISITS, random) if lured[uav] else NO_VISITS for uav in range(len(lured))]

    def crossover(self, father: Visits, mother: Visits, random: np.random.Generator) -> Visits:
        """The father's plan with some of the mother's routes, those that pass nearest to one place, put into it."""
        instance = self._instance
        fleet = len(mother)
        place = instance.positions[random.choice(instance.wanted)]
        distances = [np.hypot(*(instance.positions[route] - place).T).min(initial=np.inf) for route in mother]
        given = np.argsort(distances, kind="stable").tolist()
        del given[random.integers(1, max(2, min(fleet, _MOST_GIVEN + 1))) :]
        child = list(father)
        replaced = np.zeros(fleet, bool)
        allowed = np.zeros(len(instance.weight), int)  # visits that the father's other routes may keep
        for parent_visits in (np.concatenate(mother), np.concatenate(father)):
            allowed = np.maximum(allowed, np.bincount(parent_visits, minlength=len(allowed)))
        for uav in given:
            on_route = np.bincount(mother[uav], minlength=len(allowed))
            heir = max(
                np.flatnonzero(self._twins[uav] & ~replaced).tolist(), key=lambda twin: on_route[father[twin]].sum()
            )
            child[heir] = mother[uav]
            replaced[heir] = True
            allowed -= on_route
        for uav in np.flatnonzero(~replaced).tolist():
            child[uav] = child[uav][allowed[child[uav]] > 0]
        return child

    def mutant(self, father: Visits, worker: Worker, random: np.random.Generator) -> Visits:
        """The father's plan with one route built anew around an unvisited target: the most promising of a few."""
        sizes = np.array([len(route) + 1 for route in father])
        visited = np.concatenate(father)
        options = []
        for uav in random.choice(len(father), _MUTANTS_TRIED, p=sizes / sizes.sum()):
            child = list(father)
            child[uav] = self._lure(uav, visited, random)
            filled = worker.load(child, noise=0.3)
            child[uav] = filled.visits[uav]
            given_up = self._instance.weight[np.setdiff1d(father[uav], np.concatenate(filled.visits))].sum()
            options.append((filled.profit + _SALVAGED * given_up, child))
        return max(options, key=lambda option: option[0])[1]

    def disturbed(self, father: Visits, child: Visits) -> NDArray[np.int64]:
        """The UAVs whose routes differ, and those that pass nearest to what the child no longer visits."""
        x = self._instance.x
        y = self._instance.y
        changed = np.array([not np.array_equal(a, b) for a, b in zip(father, child, strict=True)])
        vacated = np.setdiff1d(np.concatenate(father), np.concatenate(child))[:_MOST_VOTERS, None]
        others = [uav for uav, route in enumerate(child) if len(route) and not changed[uav]]
        if len(vacated) and others:
            nodes = np.concatenate([child[uav] for uav in others])
            owners = np.repeat(others, [len(child[uav]) for uav in others])
            nearest = ((x[nodes] - x[vacated]) ** 2 + (y[nodes] - y[vacated]) ** 2).argmin(axis=1)
            votes = np.bincount(owners[nearest], minlength=len(child))
            partners = np.argsort(-votes, kind="stable")[:_PARTNERS]
            changed[partners[votes[partners] > 0]] = True
        return np.flatnonzero(changed)

    def _lure(self, uav: int, visited: NDArray[np.int32], random: np.random.Generator) -> NDArray[np.int32]:
        """A route to one unvisited target in reach, drawn by its value."""
        appeal = self._instance.weight * self._instance.missed * self._reach[:, uav]
        appeal[visited] = 0
        if not appeal.any():
            return NO_VISITS
        return np.array([random.choice(len(appeal), p=appeal / appeal.sum())], np.int32)
