"""A route's times.

- No two segments overlap in time, and the UAV's `takeoff_time`, `corner_time` and `landing_time` are all charged.
- The route is planned for the scenario's wind, which is below the airspeed.
- Each segment takes the time that it needs at the airspeed in that wind, and no turn exceeds the UAV's turn rate.
  Under `max_height`, a UAV that hovers may take longer, since it slows on slopes.
- The route fits the UAV's endurance, less its reserve, in every wind within the margin.
- Its `margin_time` covers what the worst such wind adds.

ENDURANCE_OVERRUN adds its limit to the endurance. WIND_ABOVE_AIRSPEED waives the wind, and WIND_MARGIN its margin, but
each only where that does reach the airspeed.
"""

import math

import numpy as np

from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import require, require_all
from murarp_planner.validation.track import Track
from murarp_planner.validation.wind import peak_turn_rates, segment_times, worst_flying_time

# The shares of a time that are forgiven.
_STILL_AIR_SLACK = 1e-9
_WIND_SLACK = 1e-5  # times in wind are integrated numerically
_ENDURANCE_SLACK = 1e-6


def check_fixed_times(uav: Uav, route: Route, track: Track) -> None:
    """Take-off, corners and landing take their time in the pauses between segments."""
    landed = route.launch_delay + route.duration
    # There is a pause before each segment, and one after the last.
    pauses = np.append(track.time, landed) - np.append(route.launch_delay, track.end_time)
    require(pauses[-1] >= -track.time_slack, f"it reports {route.duration} s but flies {-pauses[-1]:.6g} s longer")
    require_all(pauses >= -track.time_slack, lambda i: f"time runs backwards {track.place(i)}")
    takeoff = 0.0 if uav.airborne else uav.takeoff_time
    corners = uav.corner_time * (len(route.waypoints) - 2)
    require(pauses[0] >= takeoff - track.time_slack, "its takeoff_time is not charged")
    require(pauses[-1] >= uav.landing_time - track.time_slack, "its landing_time is not charged")
    require(pauses.sum() >= takeoff + corners + uav.landing_time - track.time_slack, "its corner_time is not charged")


def check_flight_time(uav: Uav, route: Route, track: Track, wind: Wind | None, *, may_slow: bool = False) -> None:
    air, margin = _wind_to_fly_in(uav, route, wind)
    require(abs(air) < uav.speed, f"it flies in a wind of {abs(air):.4g} m/s, which is not below its airspeed")
    needed = segment_times(track, uav.speed, air)
    if air:
        _check_turn_rate(uav, track, air)

    same_wind = len(route.wind) == 2 and abs(complex(*route.wind) - air) <= 1e-9 * uav.speed
    require(
        same_wind and (math.isclose(route.airspeed, uav.speed) or not air),
        "it was laid out for another wind or airspeed",
    )
    slack = _WIND_SLACK if air else _STILL_AIR_SLACK
    error = needed - track.duration if may_slow else np.abs(track.duration - needed)
    require_all(
        error <= slack * needed + track.time_slack,
        lambda i: f"it is off its airspeed {track.place(i)}: {track.duration[i]:.7g} s for {needed[i]:.7g} s of flight",
    )

    budget, budget_text = _budget(uav, route)
    require(route.duration <= budget, f"it flies {route.duration:.7g} s on {budget_text}")
    if margin:
        require(abs(air) + margin < uav.speed, "a wind within the margin reaches its airspeed")
        worst = route.duration - needed.sum() + worst_flying_time(track, uav.speed, air, margin)
        require(
            worst <= budget * (1 + _WIND_SLACK), f"a wind within the margin makes it fly {worst:.7g} s on {budget_text}"
        )
        require(worst <= (route.duration + route.margin_time) * (1 + _WIND_SLACK), "it understates its margin time")


def _wind_to_fly_in(uav: Uav, route: Route, wind: Wind | None) -> tuple[complex, float]:
    """Return the wind's velocity, as east + i * north, and its margin, less what a relaxation waives."""
    if wind is None or (wind.speed >= uav.speed and route.relaxation(RelaxationKind.WIND_ABOVE_AIRSPEED)):
        return 0j, 0.0
    if wind.speed + wind.margin >= uav.speed and route.relaxation(RelaxationKind.WIND_MARGIN):
        return complex(*wind.velocity), 0.0
    return complex(*wind.velocity), wind.margin


def _budget(uav: Uav, route: Route) -> tuple[float, str]:
    """Return the seconds that the route may take, and how a message names them."""
    budget = uav.budget
    text = f"an endurance of {budget:.7g} s"
    overrun = route.relaxation(RelaxationKind.ENDURANCE_OVERRUN)
    if overrun and overrun.limit:
        budget += overrun.limit
        text += f" and an overrun of {overrun.limit:.7g} s"
    return budget * (1 + _ENDURANCE_SLACK), text


def _check_turn_rate(uav: Uav, track: Track, air: complex) -> None:
    rate = peak_turn_rates(track, uav.speed, air)
    require_all(
        rate * uav.turn_radius <= uav.speed * (1 + 1e-6),
        lambda i: f"its turn rate is {rate[i]:.4g} rad/s of {uav.speed / uav.turn_radius:.4g} {track.place(i)}",
    )
