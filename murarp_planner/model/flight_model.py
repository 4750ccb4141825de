"""What a UAV's settings say about how it flies. No other module tests a UAV's type."""

import math

from murarp_planner.model.uav import Uav, UavType

# Height lost per metre of a plane's final approach. PX4 refuses more than 5 degrees.
GLIDE_SLOPE = math.tan(math.radians(4.8))

# A UAV that starts above max_height must come down to it at no less than this share of its sink rate.
HEIGHT_EXIT_SINK_SHARE = 0.5

# A battery that has rested shows more charge than it did under load, but not by this share of a full one.
_FRESH_BATTERY_RISE = 0.15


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
    return charge_now > charge_before + _FRESH_BATTERY_RISE
