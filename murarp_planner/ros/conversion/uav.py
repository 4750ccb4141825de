"""UavStatus. `frame` is the local frame of WGS84 positions, and None for frame "map"."""

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.checks import number
from murarp_planner.model.errors import InputError
from murarp_planner.model.uav import MAX_ENDURANCE, Airborne, Uav, UavType
from murarp_planner.msg import UavStatus
from murarp_planner.ros.conversion.places import read_heading, read_place, write_heading, write_place
from murarp_planner.ros.names import path_topic

_TYPES = {getattr(UavStatus, kind.name): kind for kind in UavType}
# These have one name in both, and 0 in a message means the default.
_SETTINGS = (
    "reserve", "altitude", "takeoff_time", "landing_time", "corner_time", "climb_rate", "sink_rate", "turn_height",
    "radio_range",
)  # fmt: skip
_EMPTY_BATTERY = 1e-3  # s; stands for an unknown full endurance, which a Uav needs to be above 0


def uav_from(status: UavStatus, frame: LocalFrame | None) -> Uav:
    path_topic(status.id)
    if status.type not in _TYPES:
        raise InputError(f"type must be FIXED_WING or MULTIROTOR, not {status.type}")
    settings = {name: getattr(status, name) for name in _SETTINGS if getattr(status, name)}
    home = read_place(status.home, status.latitude, status.longitude, frame)
    end = home
    if status.has_landing:
        end = read_place(status.landing, status.landing_latitude, status.landing_longitude, frame)
        settings["landing"] = end
    for name, place in (("takeoff_heading", home), ("landing_heading", end)):
        if getattr(status, f"has_{name}"):
            settings[name] = read_heading(name, getattr(status, name), place, frame)
    if status.airborne:
        position = read_place(status.position, status.position_latitude, status.position_longitude, frame)
        heading = read_heading("heading", status.heading, position, frame)
        settings["airborne"] = Airborne(position, heading, status.height or None)
    endurance = status.endurance
    if status.full_endurance:
        settings["endurance_left"] = number("endurance", endurance, at_least=0, at_most=MAX_ENDURANCE)
        endurance = number("full_endurance", status.full_endurance, above=0)
    elif status.airborne and endurance == 0:  # it needs a way home more than any other
        settings["endurance_left"] = 0.0
        endurance = _EMPTY_BATTERY
    kind = _TYPES[status.type]
    return Uav(status.id, home, status.speed, status.turn_radius, endurance, status.sensor_error, type=kind, **settings)


def uav_message(uav: Uav, frame: LocalFrame | None) -> UavStatus:
    status = UavStatus(
        id=uav.id,
        type=getattr(UavStatus, uav.type.name),
        speed=uav.speed,
        turn_radius=uav.turn_radius,
        endurance=uav.endurance,
        sensor_error=uav.sensor_error,
        **{name: getattr(uav, name) or 0.0 for name in _SETTINGS},
    )
    status.home, status.latitude, status.longitude = write_place(uav.home, frame)
    if uav.landing:
        status.has_landing = True
        status.landing, status.landing_latitude, status.landing_longitude = write_place(uav.landing, frame)
    if uav.takeoff_heading is not None:
        status.has_takeoff_heading = True
        status.takeoff_heading = write_heading(uav.takeoff_heading, uav.home, frame)
    if uav.landing_heading is not None:
        status.has_landing_heading = True
        status.landing_heading = write_heading(uav.landing_heading, uav.end, frame)
    if uav.airborne:
        status.airborne = True
        status.height = uav.airborne.height or 0.0
        status.position, status.position_latitude, status.position_longitude = write_place(uav.start, frame)
        status.heading = write_heading(uav.airborne.heading, uav.start, frame)
    if uav.endurance_left is not None:
        status.endurance = uav.endurance_left
        status.full_endurance = uav.endurance
    return status
