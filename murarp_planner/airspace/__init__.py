"""What a leg costs in wind, among zones and over terrain, and where it runs.

A scenario passes through `airspace.Airspace`, the entry point, in this order:

1. `obstacles` checks its zones and terrain, and `scenario_map` holds them in the form that the kernels read.
2. `contingency` gives each UAV a vehicle model, with relaxed rules for one in the air that cannot keep them all.
3. `legs` fixes the target heights, and then prices every leg that the solver asks about. Over terrain under
   `max_height`, `band` finds the tracks that keep to it.
4. `trajectory` turns the solver's visits and headings into a route: first its ground track, then its height profile.

Other layers import only the names below. They load on first use, since most need the compiler or Shapely, and both are
slow to import. No kernel may be listed here: the kernel cache would not notice an edit to it.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from murarp_planner.airspace.airspace import Airspace
    from murarp_planner.airspace.contingency.relaxations import flyable_wind, wind_relaxations, with_zones_named
    from murarp_planner.airspace.obstacles.checks import check_environment
    from murarp_planner.airspace.obstacles.zone_warnings import zone_warnings
    from murarp_planner.airspace.obstacles.zones import ZoneShapes
    from murarp_planner.airspace.trajectory.ceiling import ceiling_warnings
    from murarp_planner.airspace.trajectory.height_warnings import height_warnings
    from murarp_planner.airspace.trajectory.retime import retime_route
    from murarp_planner.airspace.warm_up import warm_up_airspace

__all__ = [
    "Airspace",
    "ZoneShapes",
    "ceiling_warnings",
    "check_environment",
    "flyable_wind",
    "height_warnings",
    "retime_route",
    "warm_up_airspace",
    "wind_relaxations",
    "with_zones_named",
    "zone_warnings",
]

_MODULE_OF = {
    "Airspace": "airspace",
    "ZoneShapes": "obstacles.zones",
    "ceiling_warnings": "trajectory.ceiling",
    "check_environment": "obstacles.checks",
    "flyable_wind": "contingency.relaxations",
    "height_warnings": "trajectory.height_warnings",
    "retime_route": "trajectory.retime",
    "warm_up_airspace": "warm_up",
    "wind_relaxations": "contingency.relaxations",
    "with_zones_named": "contingency.relaxations",
    "zone_warnings": "obstacles.zone_warnings",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
