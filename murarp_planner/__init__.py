"""Plans post-earthquake assessment flights for a fleet of unlike UAVs.

The names listed here are the library's public surface. They load on first use, so that importing the package is quick.
__init__.pyi repeats them for editors and type checkers.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_MODULES = {
    "model.errors": ("InputError", "InvalidPlanError", "LimitError", "MurarpError"),
    "model.place": ("GeoPoint", "Point"),
    "model.plan": (
        "Conflict",
        "Height",
        "Plan",
        "Route",
        "RouteStatus",
        "Segment",
        "SkipReason",
        "TargetOutcome",
        "Waypoint",
    ),
    "model.relaxations": ("Relaxation", "RelaxationKind"),
    "model.scenario": ("Scenario",),
    "model.search": ("Progress",),
    "model.environment": ("Datum", "NoFlyZone", "OperatingArea", "Permissions", "Separation", "Wind"),
    "model.target": ("Target",),
    "model.terrain": ("Terrain",),
    "model.uav": ("Airborne", "Uav", "UavType"),
    "geometry.frame": ("LocalFrame",),
    "geometry.trajectory": ("Trajectory", "sample_route"),
    "formats.plan_json": ("load_plan", "save_plan"),
    "formats.scenario_file": ("load_scenario",),
    "planner": ("plan", "warm_up"),
    "validation.validate": ("validate",),
    "cli.outputs": ("export_plan",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
