"""A route's clock: airspeed and turn rate in the wind, the time that is charged, and the endurance."""

import math

import numpy as np

from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import Floats, require, require_all
from murarp_planner.validation.track import Track

_GUSTS = np.exp(1j * np.linspace(0, math.tau, 36, endpoint=False))
# The five-point Gauss-Legendre rule on [0, 1].
_NODES = (1 + np.array([-0.906179845938664, -0.538469310105683, 0, 0.538469310105683, 0.906179845938664])) / 2
_WEIGHTS = np.array([0.236926885056189, 0.478628670499366, 128 / 225, 0.478628670499366, 0.236926885056189]) / 2


def check_holds(uav: Uav, route: Route, track: Track) -> None:
    """Take-off, corners and landing take their time between segments, and no two segments overlap."""
    holds = np.append(track.time, route.launch_delay + route.duration) - np.append(route.launch_delay, track.until)
    require(holds[-1] >= -track.time_slack, f"it reports {route.duration} s but flies {-holds[-1]:.6g} s longer")
    require_all(holds >= -track.time_slack, lambda i: f"time runs backwards {track.place(i)}")
    takeoff = 0.0 if uav.airborne else uav.takeoff_time
    corners = uav.corner_time * (len(route.waypoints) - 2)
    require(holds[0] >= takeoff - track.time_slack, "its takeoff_time is not charged")
    require(holds[-1] >= uav.landing_time - track.time_slack, "its landing_time is not charged")
    require(holds.sum() >= takeoff + corners + uav.landing_time - track.time_slack, "its corner_time is not charged")


def check_flight(uav: Uav, route: Route, track: Track, wind: Wind | None) -> None:
    air, margin = _wind_to_fly_in(uav, route, wind)
    require(abs(air) < uav.speed, f"it flies in a wind of {abs(air):.4g} m/s, which is not below its airspeed")
    if air:
        segment, direction, length = _quadrature(track, abs(air) / uav.speed)
        needed = np.bincount(segment, length / _ground_speed(uav, direction, air), len(track.length))
        _check_turn_rate(uav, track, air)
    else:
        needed = track.length / uav.speed
    require(
        len(route.wind) == 2
        and abs(complex(*route.wind) - air) <= 1e-9 * uav.speed
        and (math.isclose(route.airspeed, uav.speed) or not air),
        "it was laid out for another wind or airspeed",
    )
    require_all(
        np.abs(track.duration - needed) <= (1e-5 if air else 1e-9) * needed + track.time_slack,
        lambda i: f"it is off its airspeed {track.place(i)}: {track.duration[i]:.7g} s for {needed[i]:.7g} s of flight",
    )
    budget = uav.budget
    allowed = f"an endurance of {budget:.7g} s"
    if (overrun := route.relaxation(RelaxationKind.ENDURANCE_OVERRUN)) and overrun.limit:
        budget += overrun.limit
        allowed += f" and an overrun of {overrun.limit:.7g} s"
    budget *= 1 + 1e-6
    require(route.duration <= budget, f"it flies {route.duration:.7g} s on {allowed}")
    if margin:
        require(abs(air) + margin < uav.speed, "a wind within the margin reaches its airspeed")
        # The time is convex in the wind, so the worst error lies on the margin's rim.
        _, direction, length = _quadrature(track, (abs(air) + margin) / uav.speed)
        flying = max(float(length @ (1 / _ground_speed(uav, direction, air + margin * gust))) for gust in _GUSTS)
        worst = route.duration - needed.sum() + flying
        require(worst <= budget * (1 + 1e-5), f"a wind within the margin makes it fly {worst:.7g} s on {allowed}")
        require(worst <= (route.duration + route.margin_time) * (1 + 1e-5), "it understates its margin time")


def _wind_to_fly_in(uav: Uav, route: Route, wind: Wind | None) -> tuple[complex, float]:
    """Return the air's motion and its margin. A relaxation sets either aside only where it does reach the airspeed."""
    if wind is None or (wind.speed >= uav.speed and route.relaxation(RelaxationKind.WIND_ABOVE_AIRSPEED)):
        return 0j, 0.0
    if wind.speed + wind.margin >= uav.speed and route.relaxation(RelaxationKind.WIND_MARGIN):
        return complex(*wind.velocity), 0.0
    return complex(*wind.velocity), wind.margin


def _check_turn_rate(uav: Uav, track: Track, air: complex) -> None:
    """On an arc over the ground, the nose swings fastest where the track is nearest to downwind."""
    middle = np.abs(np.angle(np.exp(1j * (track.heading + track.sweep / 2)) / air))
    off_wind = np.maximum(middle - np.abs(track.sweep) / 2, 0)
    forward = np.sqrt(uav.speed**2 - (abs(air) * np.sin(off_wind)) ** 2)
    rate = np.abs(track.curvature) * (forward + abs(air) * np.cos(off_wind)) ** 2 / forward
    require_all(
        rate * uav.turn_radius <= uav.speed * (1 + 1e-6),
        lambda i: f"its turn rate is {rate[i]:.4g} rad/s of {uav.speed / uav.turn_radius:.4g} {track.place(i)}",
    )


def _ground_speed(uav: Uav, direction: Floats, air: complex) -> Floats:
    tailwind = direction[0] * air.real + direction[1] * air.imag
    return tailwind + np.sqrt(uav.speed**2 - abs(air) ** 2 + tailwind**2)


def _quadrature(track: Track, wind_share: float) -> tuple[np.ndarray, Floats, Floats]:
    """Return points for integrating along the track: the segment, the unit direction and the length of each."""
    step = min(0.8, max(0.02, math.acosh(1 / wind_share)))  # rad; the nearer the wind to the airspeed, the finer
    # An arc is its whole circles, which all take the same time, and then the rest.
    circles, rest = np.divmod(np.abs(track.sweep), math.tau)
    looped = np.flatnonzero(circles)
    arc = np.append(np.arange(len(rest)), looped)
    sweep = np.append(np.copysign(rest, track.sweep), np.full(len(looped), math.tau))
    length = np.append(track.length, circles[looped] * math.tau / np.abs(track.curvature[looped]))
    length[looped] -= length[len(rest) :]
    pieces = np.maximum(1, np.ceil(np.abs(sweep) / step)).astype(int)
    part = np.repeat(np.arange(len(pieces)), pieces)
    within = np.arange(len(part)) - (np.cumsum(pieces) - pieces)[part]
    heading = (track.heading[arc[part], None] + (sweep / pieces)[part, None] * (within[:, None] + _NODES)).ravel()
    weights = (length / pieces)[part, None] * _WEIGHTS
    return np.repeat(arc[part], len(_NODES)), np.array([np.cos(heading), np.sin(heading)]), weights.ravel()
