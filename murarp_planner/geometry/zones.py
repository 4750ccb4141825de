"""No-fly zones as shapes."""

from typing import Any

from murarp_planner.model.environment import NoFlyZone


def zone_core(zone: NoFlyZone) -> Any:
    """A shapely polygon, or a circle's centre. The zone is all that lies within its radius, or 0, of this."""
    import shapely  # slow to import, and most scenarios have no zones

    if zone.center:
        return shapely.Point(zone.center.x, zone.center.y)
    return shapely.make_valid(shapely.Polygon([(corner.x, corner.y) for corner in zone.polygon]))
