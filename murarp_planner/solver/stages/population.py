"""The solutions that the genetic stage breeds from."""

import numpy as np

from murarp_planner.solver.stages.solution import Solution


class Population:
    """The best solutions so far, best first, with no two equally good. Those would nearly always be copies."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._members: list[Solution] = []

    def add(self, solution: Solution) -> None:
        better = [member for member in self._members if member.beats(solution)]
        worse = [member for member in self._members if solution.beats(member)]
        if len(better) + len(worse) == len(self._members):
            self._members = [*better, solution, *worse][: self._size]

    def draw_parents(self, random: np.random.Generator) -> tuple[Solution, Solution]:
        """The winner of a binary tournament, and any other member."""
        count = len(self._members)
        first = random.integers(count, size=2).min()
        second = (first + random.integers(1, max(2, count))) % count
        return self._members[first], self._members[second]
