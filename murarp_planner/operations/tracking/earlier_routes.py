"""The routes that new plans have replaced. A UAV that did not receive those plans is still flying one of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from murarp_planner.model.plan import Route

_MOST_KEPT = 5


@dataclass(frozen=True, slots=True)
class EarlierRoute:
    route: Route
    progress: float  # the time of `route` that the UAV had reached
    progress_at: float  # when it had; on the ground, when it was due to take off
    replaced_at: float  # when the route after it took effect
    suspected: bool = False  # the link was down before then, and the UAV's reports have fitted this route since

    def shifted(self, seconds: float) -> "EarlierRoute":
        return replace(self, progress_at=self.progress_at + seconds, replaced_at=self.replaced_at + seconds)


def still_possible(earlier: Sequence[EarlierRoute], heard: float, time_zero: float) -> list[EarlierRoute]:
    """Those that a UAV, last heard at `heard`, may fly on with if it misses the plan of `time_zero` too."""
    kept = [
        replace(each, replaced_at=time_zero, suspected=False) if each.suspected else each
        for each in earlier
        if each.suspected or heard < each.replaced_at
    ]
    while len(kept) > _MOST_KEPT:
        del kept[1]  # the oldest stays: it is flown if no plan arrived at all
    return kept
