"""What the UAVs in the air get when their routes are unsafe and the whole problem cannot be planned."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from murarp_planner.operations.decision import Replan

Result = TypeVar("Result")


def with_fallback(replan: Replan, whole: Callable[[], Result], smaller: Callable[[Replan], Result]) -> Result:
    """Return `whole()`. If that fails in an emergency, return what `smaller` makes of the most that it can plan.

    A zone over a parked UAV, a target off the terrain model or a fault in the search must not keep another UAV on a
    route that it cannot finish.
    """
    try:
        return whole()
    except Exception as error:
        for problem in _smaller_problems(replan, error):
            with contextlib.suppress(Exception):
                return smaller(problem)
        raise


def _smaller_problems(replan: Replan, error: Exception) -> Iterator[Replan]:
    aloft = tuple(uav for uav in replan.scenario.fleet if uav.airborne)
    if not (replan.current and aloft):
        return
    known = replan.current.scenario  # its terrain was read, whatever has become of the file
    # A zone that touches no route is no emergency. If it covers a parked UAV, it must still not end all replanning.
    if not replan.urgent and known.no_fly_zones == replan.scenario.no_fly_zones:
        return
    scenario = replace(replan.scenario, fleet=aloft, terrain=known.terrain)
    places = {(target.id, target.position) for target in known.targets}
    earlier = tuple(target for target in scenario.targets if (target.id, target.position) in places)
    for targets, scope in ((scenario.targets, ""), (earlier, ", to the earlier targets"), ((), ", straight back")):
        warning = f"only the UAVs in the air are planned{scope}, because a whole plan failed: {error}"
        yield replace(
            replan,
            scenario=replace(scenario, targets=targets),
            window=replan.current.window,
            warnings=(*replan.warnings, warning),
        )
