"""The solutions that the genetic stage breeds from."""

import numpy as np

from murarp_planner.solver.stages.worker import Solution

_ALIKE = 0.25  # two solutions are nearly the same if no more than this share of their legs differs


class Population:
    """The best solutions so far, best first, of which no two are nearly the same."""

    def __init__(self, size: int, targets: int) -> None:
        self.size = size
        self._targets = targets
        self.members: list[Solution] = []
        self._legs: list[set[int]] = []

    def add(self, solution: Solution) -> None:
        legs = set()
        for route in solution.visits:
            ends = route[:-1].astype(int), route[1:].astype(int)
            legs.update((np.minimum(*ends) * self._targets + np.maximum(*ends)).tolist())
        alike = [i for i, other in enumerate(self._legs) if len(legs ^ other) <= _ALIKE * len(legs | other)]
        if any(not solution.beats(self.members[i]) for i in alike):
            return
        for i in reversed(alike):
            del self.members[i], self._legs[i]
        rank = sum(not solution.beats(member) for member in self.members)
        self.members.insert(rank, solution)
        self._legs.insert(rank, legs)
        del self.members[self.size :], self._legs[self.size :]

    def parents(self, random: np.random.Generator) -> tuple[Solution, Solution]:
        """The better of two members, and any other."""
        first = random.integers(len(self.members), size=2).min()
        second = (first + random.integers(1, max(2, len(self.members)))) % len(self.members)
        return self.members[first], self.members[second]
