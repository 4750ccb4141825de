"""The solutions that the genetic stage breeds from."""

from typing import NamedTuple

import numpy as np

from murarp_planner.solver.stages.solution import Solution


class _Member(NamedTuple):
    solution: Solution
    legs: set[int]  # a number for each pair of targets that follow each other, in either direction


class Population:
    """The best solutions so far, best first. Of near copies only the best stays, which keeps the population diverse."""

    def __init__(self, size: int, target_count: int, near_copy_distance: float) -> None:
        self._size = size
        self._target_count = target_count
        self._near_copy_distance = near_copy_distance
        self._members: list[_Member] = []

    def add(self, solution: Solution) -> None:
        legs = self._legs_of(solution)
        others = []
        for member in self._members:
            is_near_copy = len(legs ^ member.legs) <= self._near_copy_distance * len(legs | member.legs)
            if not is_near_copy:
                others.append(member)
            elif not solution.beats(member.solution):
                return
        rank = sum(1 for member in others if not solution.beats(member.solution))
        others.insert(rank, _Member(solution, legs))
        self._members = others[: self._size]

    def draw_parents(self, random: np.random.Generator) -> tuple[Solution, Solution]:
        """The winner of a binary tournament, and any other member."""
        count = len(self._members)
        first = random.integers(count, size=2).min()
        second = (first + random.integers(1, max(2, count))) % count
        return self._members[first].solution, self._members[second].solution

    def _legs_of(self, solution: Solution) -> set[int]:
        legs: set[int] = set()
        for route in solution.visits:
            origins = route[:-1].astype(int)
            goals = route[1:].astype(int)
            legs.update((np.minimum(origins, goals) * self._target_count + np.maximum(origins, goals)).tolist())
        return legs
