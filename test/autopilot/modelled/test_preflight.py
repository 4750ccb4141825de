"""The pre-flight check names each parameter and the value to set, and changes none."""

import re
from dataclasses import replace

import pytest

from murarp_planner.autopilot.mission.fence import fence_item
from murarp_planner.autopilot.mission.items import Command, Firmware, Needs
from murarp_planner.autopilot.upload.upload import upload
from murarp_planner.autopilot.vehicle.geofence import Geofence
from murarp_planner.autopilot.vehicle.link import RefusedError

PX4, ARDUPILOT = Firmware
PLANE, COPTER = True, False
NEEDS = Needs(climb_rate=2.5, sink_rate=1.5, reserve=0.15)
ZONE = (fence_item(Command.EXCLUSION_CIRCLE, 50, 33.27, 103.91),)
IN_ORDER = {"RTL_AUTOLAND": 1, "FENCE_ENABLE": 1, "FENCE_TYPE": 4}


@pytest.fixture
def check(connect, northbound):
    """Upload with these parameters changed, and return the warnings."""

    def run(firmware, plane, parameters, needs=NEEDS, fence=ZONE, **fields):
        controller, link, _ = connect(firmware, plane)
        controller.parameters |= ({} if firmware is PX4 else IN_ORDER) | parameters
        mission = northbound(firmware, plane, needs=needs, fence=fence, flight_time=200.0, **fields)
        try:
            return upload(link, mission, Geofence(link, keep_inclusions=False)).warnings
        except RefusedError:
            assert not controller.mission and not controller.fence
            raise
        finally:
            assert "PARAM_SET" not in {message.get_type() for message in controller.heard}

    return run


@pytest.mark.parametrize("plane", [PLANE, COPTER])
@pytest.mark.parametrize("firmware", Firmware)
def test_a_vehicle_that_is_set_up_gets_no_warning(check, firmware, plane):
    assert check(firmware, plane, {}) == ()


@pytest.mark.parametrize(
    ("firmware", "plane", "parameters", "text"),
    [
        (PX4, PLANE, {"FW_AIRSPD_MAX": 18.0}, "FW_AIRSPD_MAX is 18: set it to 20 or more"),
        (PX4, PLANE, {"FW_AIRSPD_MIN": 21.0}, "FW_AIRSPD_MIN is 21: plan with a speed of 21"),
        (PX4, PLANE, {"FW_LND_ANG": 3.0}, "FW_LND_ANG is 3: set it to 5"),
        (PX4, COPTER, {"MPC_XY_VEL_MAX": 8.0}, "MPC_XY_VEL_MAX is 8: set it to 12"),
        (PX4, COPTER, {"GF_MAX_VER_DIST": 50.0}, "GF_MAX_VER_DIST is 50: set it above 60"),
        (PX4, COPTER, {"GF_MAX_HOR_DIST": 1000.0}, r"GF_MAX_HOR_DIST is 1000: set it above 15\d\d"),
        (PX4, COPTER, {"GF_ACTION": 0}, "GF_ACTION is 0: set it to 2"),
        (PX4, COPTER, {"COM_FLT_TIME_MAX": 120}, "COM_FLT_TIME_MAX is 120: set it above 200"),
        (ARDUPILOT, PLANE, {"AIRSPEED_MAX": 19}, "AIRSPEED_MAX is 19: set it to 20"),
        (ARDUPILOT, PLANE, {"TECS_SINK_MAX": 1}, "TECS_SINK_MAX is 1: set it to 2"),
        (ARDUPILOT, PLANE, {"FENCE_ENABLE": 0}, "FENCE_ENABLE is 0: set it to 1"),
        (ARDUPILOT, PLANE, {"FENCE_TYPE": 8}, "FENCE_TYPE is 8: set it to 12"),
        (ARDUPILOT, COPTER, {"FENCE_ENABLE": 0, "FENCE_TYPE": 7}, "FENCE_TYPE from 7 to 4"),
        (ARDUPILOT, COPTER, {"FENCE_TYPE": 7}, r"FENCE_RADIUS is 300: set it above 15\d\d, or set FENCE_TYPE to 4"),
        (ARDUPILOT, COPTER, {"FENCE_TYPE": 5, "FENCE_ALT_MAX": 40}, "FENCE_ALT_MAX is 40"),
    ],
)
def test_a_mission_that_would_not_be_flown_as_planned_is_refused(check, firmware, plane, parameters, text):
    with pytest.raises(RefusedError, match=text):
        check(firmware, plane, parameters)


CROSSES = {"return_zones": ("fire",)}
RIDGE = {"return_height": 240.0, "return_must_climb": True}


@pytest.mark.parametrize(
    ("firmware", "plane", "parameters", "needs", "text"),
    [
        (PX4, PLANE, {"FW_T_CLMB_R_SP": 2.0}, {}, "FW_T_CLMB_R_SP is 2: set it to 2.5"),
        (PX4, COPTER, {"NAV_DLL_ACT": 2}, {}, "NAV_DLL_ACT is 2"),
        (PX4, COPTER, {"MIS_TKO_LAND_REQ": 3}, {}, "MIS_TKO_LAND_REQ is 3: set it to 2"),
        (PX4, COPTER, {"COM_LOW_BAT_ACT": 2}, {"reserve": 0.05}, "land where it is before the mission ends"),
        (PX4, COPTER, {}, {"reserve": 0.1}, "BAT_LOW_THR is 0.15"),
        (PX4, COPTER, {}, CROSSES, "zone 'fire', or stop at its geofence, since RTL_TYPE is 0: set it to 2"),
        (PX4, PLANE, {}, RIDGE, "RTL_RETURN_ALT is 60: set it to 240"),
        (ARDUPILOT, COPTER, {}, {"climb_rate": 3.0}, "WPNAV_SPEED_UP is 250: set it to 300"),
        (ARDUPILOT, COPTER, {"WPNAV_SPEED": 1000}, {}, "within its ANGLE_MAX of 30 degrees, set it to 1200"),
        (ARDUPILOT, COPTER, {}, {"turn_radius": 40.0}, "turn_radius is 40: plan with 0"),
        (ARDUPILOT, COPTER, {}, CROSSES, "OA_TYPE is 0"),
        (PX4, COPTER, {"RTL_TYPE": 4}, CROSSES, "RTL_TYPE is 4: set it to 2"),
        (ARDUPILOT, COPTER, {}, RIDGE, "RTL_ALT is 1500: set it to 24000"),
        (ARDUPILOT, COPTER, {"BATT_FS_LOW_ACT": 2, "BATT_LOW_MAH": 660}, {}, "a reserve above 0.2"),
        (ARDUPILOT, COPTER, {"MIS_RESTART": 1}, {}, "MIS_RESTART is 1: set it to 0"),
        (ARDUPILOT, PLANE, {"Q_ENABLE": 1}, {}, "QuadPlane"),
        (ARDUPILOT, PLANE, {"RTL_AUTOLAND": 0}, {}, "never land, since RTL_AUTOLAND is 0: set it to 1"),
        (ARDUPILOT, PLANE, {}, CROSSES, "ArduPlane cannot steer round"),
        (ARDUPILOT, PLANE, {}, {"return_height": 150.0}, "RTL_ALTITUDE is 100: set it to 150"),
        (PX4, PLANE, {"FW_AIRSPD_MAX": None}, {}, "not checked, since the vehicle did not give these parameters: air"),
    ],
)
def test_a_risk_is_a_warning(check, firmware, plane, parameters, needs, text):
    [warning] = check(firmware, plane, parameters, replace(NEEDS, **needs))
    assert text in warning


def test_over_terrain_a_slow_climb_is_refused(check):
    with pytest.raises(RefusedError, match="MPC_Z_V_AUTO_UP is 1"):
        check(PX4, COPTER, {"MPC_Z_V_AUTO_UP": 1.0}, over_terrain=True)


FLAT_LIMIT = {"max_height": 70.0, "return_ceiling": 70.0}
MOUNTAIN = {"max_height": 120.0, "return_height": 50.0, "return_ceiling": 110.0}
FOLLOWS_SLOPES = {"NAV_FW_ALT_RAD": 20.0, "FW_T_ALT_TC": 2.0, "FW_T_HRATE_FF": 0.5}
FOLLOWS_SLOPES |= {"GLIDE_SLOPE_MIN": 1, "TECS_HDEM_TCONST": 1}


@pytest.mark.parametrize(
    ("firmware", "plane", "parameters", "needs", "text"),
    [
        (
            PX4,
            PLANE,
            {"RTL_RETURN_ALT": 100.0},
            FLAT_LIMIT,
            "max_height of 70 m, since RTL_RETURN_ALT is 100: set it to 70",
        ),
        (ARDUPILOT, PLANE, {}, FLAT_LIMIT, "RTL_ALTITUDE is 100: set it to 70 or less"),
        (ARDUPILOT, COPTER, {"RTL_ALT": 8000}, FLAT_LIMIT, "RTL_ALT is 8000: set it to 7000 or less"),
        (PX4, COPTER, {"GF_MAX_VER_DIST": 65.0}, FLAT_LIMIT, "a replan may climb to the max_height of 70 m"),
        (ARDUPILOT, COPTER, {"FENCE_TYPE": 5, "FENCE_ALT_MAX": 70}, FLAT_LIMIT, "FENCE_ALT_MAX is 70: set it above 70"),
        (PX4, COPTER, {"RTL_RETURN_ALT": 115.0}, MOUNTAIN, "RTL_RETURN_ALT is 115: set it to 110 or less"),
        (PX4, PLANE, {}, MOUNTAIN | {"return_ceiling": -30.0}, "whatever RTL_RETURN_ALT is.*set RTL_TYPE to 2"),
        (ARDUPILOT, PLANE, {"GLIDE_SLOPE_MIN": 15}, MOUNTAIN, "GLIDE_SLOPE_MIN is 15: set it to 1"),
        (ARDUPILOT, PLANE, {"TECS_HDEM_TCONST": 3}, MOUNTAIN, "3 s late, or by 8 m, since TECS_HDEM_TCONST is 3"),
        (PX4, PLANE, {"FW_T_ALT_TC": 5.0}, MOUNTAIN, "2.5 s late, or by 6 m, since FW_T_ALT_TC is 5"),
        (PX4, COPTER, {}, {"return_leaves_area": True}, "straight out of the operating area"),
    ],
)
def test_a_setting_at_odds_with_a_limit_is_a_warning(check, firmware, plane, parameters, needs, text):
    [warning] = check(firmware, plane, FOLLOWS_SLOPES | parameters, replace(NEEDS, **needs))
    assert re.search(text, warning)


@pytest.mark.parametrize(
    ("parameters", "text"),
    [
        ({"NAV_FW_ALT_RAD": 10.0}, "NAV_FW_ALT_RAD is 10: set it to 20"),
        ({"FW_T_SINK_R_SP": 1.0}, "FW_T_SINK_R_SP is 1"),
    ],
)
def test_a_plane_that_would_not_follow_the_slopes_is_refused(check, parameters, text):
    assert check(PX4, PLANE, FOLLOWS_SLOPES, replace(NEEDS, **MOUNTAIN)) == ()
    with pytest.raises(RefusedError, match=text):
        check(PX4, PLANE, FOLLOWS_SLOPES | parameters, replace(NEEDS, **MOUNTAIN))


def test_an_area_that_leaves_a_plane_no_room_to_stray_is_a_warning(check):
    area = (fence_item(Command.INCLUSION_CIRCLE, 1575, 33.26, 103.92),)  # the landing is 1,570 m from home
    assert check(PX4, COPTER, {}, fence=area) == ()
    [warning] = check(PX4, PLANE, {}, fence=area)
    assert "strays by up to 25 m" in warning


def test_ardupilot_must_keep_inside_all_of_its_areas(check):
    areas = tuple(fence_item(Command.INCLUSION_CIRCLE, radius, 33.26, 103.92) for radius in (3000, 4000))
    assert check(ARDUPILOT, PLANE, {"FENCE_OPTIONS": 1}, fence=areas) == ()
    with pytest.raises(RefusedError, match="FENCE_OPTIONS is 3: set it to 1"):
        check(ARDUPILOT, PLANE, {"FENCE_OPTIONS": 3}, fence=areas)


@pytest.mark.parametrize("firmware", Firmware)
def test_the_farthest_zones_give_way_to_the_operators_boundary(connect, northbound, firmware):
    controller, link, _ = connect(firmware, PLANE)
    controller.parameters |= IN_ORDER
    link.push_fence([fence_item(Command.INCLUSION_CIRCLE, 9000, 33.26, 103.92)])
    zones = tuple(fence_item(Command.EXCLUSION_CIRCLE, radius, 33.27, 103.91) for radius in range(1, 43))
    mission = northbound(firmware, PLANE, needs=NEEDS, fence=zones)
    [warning] = upload(link, mission, Geofence(link, keep_inclusions=True)).warnings
    assert "room for only 41 of the mission's 42 items" in warning
    assert [item.param1 for item in controller.fence] == [9000, *range(1, 42)]


def test_px4_gets_its_polygons_before_any_circle(connect, northbound):
    controller, link, _ = connect(PX4, PLANE)
    link.push_fence([fence_item(Command.INCLUSION_CIRCLE, 9000, 33.26, 103.92)])
    corners = [(33.27, 103.90), (33.27, 103.91), (33.28, 103.91)]
    triangle = tuple(fence_item(Command.EXCLUSION_VERTEX, 3, *corner) for corner in corners)
    upload(link, northbound(PX4, PLANE, fence=ZONE + triangle), Geofence(link, keep_inclusions=True))
    assert [item.param1 for item in controller.fence] == [3, 3, 3, 9000, 50]


def test_a_geofence_too_large_for_px4_is_refused(check):
    with pytest.raises(RefusedError, match="65 items, and PX4 holds 64"):
        check(PX4, PLANE, {}, fence=ZONE * 65)


def test_a_file_that_does_not_say_what_it_needs_leaves_checks_unmade_and_says_so(check):
    [warning] = check(PX4, PLANE, {}, needs=None)
    assert warning.startswith("not checked")


@pytest.mark.parametrize(
    ("field", "value", "text"),
    [("type", 10, "MAV_TYPE_GROUND_ROVER"), ("type", 22, "MAV_TYPE_VTOL"), ("autopilot", 9, "not PX4 or ArduPilot")],
)
def test_a_vehicle_that_we_have_no_missions_for_is_refused(
    make_controller, faulty_link, northbound, field, value, text
):
    controller = make_controller(PX4, PLANE, 10)
    setattr(controller, field, value)
    with pytest.raises(RefusedError, match=text):
        upload(faulty_link(controller, 10)[0], northbound(PX4, PLANE))


def test_arducopter_cannot_steer_round_zones_that_it_is_not_sent(connect, northbound):
    controller, link, _ = connect(ARDUPILOT, COPTER)
    controller.parameters |= IN_ORDER | {"OA_TYPE": 2}
    [warning] = upload(link, northbound(ARDUPILOT, COPTER, needs=replace(NEEDS, **CROSSES), fence=ZONE)).warnings
    assert "send the geofence" in warning


@pytest.mark.parametrize("firmware", Firmware)
def test_a_geofence_that_is_to_be_replaced_refuses_no_mission(connect, northbound, firmware):
    controller, link, _ = connect(firmware, PLANE)
    controller.parameters |= IN_ORDER
    link.push_fence([fence_item(Command.INCLUSION_CIRCLE, 100, 33.26, 103.92)])
    mission = northbound(firmware, PLANE, fence=ZONE)
    with pytest.raises(RefusedError, match="change the geofence, or plan to keep within it"):
        upload(link, mission, Geofence(link, keep_inclusions=True))
    upload(link, mission, Geofence(link, keep_inclusions=False))
    assert [item.param1 for item in controller.fence] == [50]
