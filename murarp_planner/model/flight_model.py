"""What a UAV's settings say about how it flies. No other module tests a UAV's type."""

import math

from murarp_planner.model.uav import Uav, UavType

# Height lost per metre of a plane's final approach. PX4 refuses more than 5 degrees.
GLIDE_SLOPE = math.tan(math.radians(4.8))

# A battery that has rested shows more charge than it did under load, but not by this share of a full one.
_FRESH_BATTERY_RISE = 0.15
# Nor does rest fill it up again. So after a short sortie, this smaller rise will do if the battery then reads full.
_RISE_TO_FULL = 0.1
_FULL_CHARGE = 0.98


def is_plane(uav: Uav) -> bool:
    """Whether the real aircraft has fixed wings. This decides its autopilot mission, and how its telemetry is read."""
    return uav.type is UavType.FIXED_WING


def hovers(uav: Uav) -> bool:
    """Whether its route takes off, lands and gains height on the spot, in any wind, and not by straights and circles.

    A plane with no turn radius, as in the orienteering benchmarks, has no circle to climb in, so it is planned so too.
    """
    return not is_plane(uav) or uav.turn_radius == 0


def is_fresh_battery(charge_before: float, charge_now: float) -> bool:
    """Whether a rise in charge on the ground means a new battery. Both are shares of a full one."""
    least_rise = _RISE_TO_FULL if charge_now >= _FULL_CHARGE else _FRESH_BATTERY_RISE
    return charge_now > charge_before + least_rise
