"""The published parameters: Table 2 names them, and section 4 gives their values."""

from dataclasses import dataclass

DEFAULT_HEADINGS = 8  # the size of the heading grid, where the caller names none


@dataclass(frozen=True, kw_only=True)
class PaperParameters:
    population: int = 100  # N_P; even, since crossover makes children in pairs
    generation_gap: float = 0.8  # Gap (3.4): the share of a new generation that is children
    mutation_chance: float = 0.3  # P_M
    slow_generations: int = 10  # of slowing growth, after which annealing begins (3.5)
    first_temperature: float = 100.0  # T_0, in units of profit
    last_temperature: float = 0.1  # T_END
    cooling: float = 0.9  # R_T: the ratio of each temperature to the one before
    moves_per_temperature: int = 100  # N_SA
    runs: int | None = None  # per worker; None starts afresh for as long as time and iterations last

    @property
    def elites(self) -> int:
        """N_F (3.4): the number of parents that live on in the next generation."""
        return round(self.population * (1 - self.generation_gap))

    def temperatures(self) -> list[float]:
        steps = [self.first_temperature]
        while steps[-1] * self.cooling > self.last_temperature:
            steps.append(steps[-1] * self.cooling)
        return steps


PUBLISHED = PaperParameters()
