"""Where routes are higher above the ground than the terrain's ceiling."""

from collections.abc import Sequence

import numpy as np

from murarp_planner.geometry.frame import describe_place
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario

_FORGIVEN = 0.5  # m
_LISTED = 5


def ceiling_warnings(scenario: Scenario, routes: Sequence[Route]) -> tuple[str, ...]:
    """One line for each route that breaks the ceiling, with its highest stretches."""
    terrain = scenario.terrain
    warnings = []
    if terrain is None or terrain.ceiling is None:
        return ()
    for route in routes:
        path = sample_route(route, max_interval=0.5)
        above = path.z + (route.home_elevation or 0) - terrain.elevation(path.x, path.y)
        changes = np.flatnonzero(np.diff(above > terrain.ceiling + _FORGIVEN, prepend=False, append=False))
        stretches = [(first, first + int(above[first:end].argmax()), end - 1) for first, end in changes.reshape(-1, 2)]
        if not stretches:
            continue
        listed = [
            f"from {path.t[first]:.0f} to {path.t[last]:.0f} s, up to {above[top]:.0f} m at "
            + describe_place(Point(path.x[top], path.y[top]), scenario.origin)
            for first, top, last in sorted(sorted(stretches, key=lambda stretch: -above[stretch[1]])[:_LISTED])
        ]
        if len(stretches) > _LISTED:
            listed.append(f"and {len(stretches) - _LISTED} lower stretches")
        seconds = sum(path.t[last] - path.t[first] for first, _, last in stretches)
        warnings.append(
            f"{route.uav} is above the ceiling of {terrain.ceiling:g} m over the ground for {seconds:.0f} s: "
            + "; ".join(listed)
        )
    return tuple(warnings)
