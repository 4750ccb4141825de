"""Whole flights, planned by the node and loaded and started by a bridge. Run with -s to see the figures."""

import itertools

import numpy as np
import pytest

from murarp_planner import load_scenario

PLACES = [(1100, 0), (1100, 800), (300, 1000), (-400, 700), (-500, -300), (800, -400)]
REPORTED_LATER = [(-900, 200), (200, -700)]
FIRE = [(500, 600), (900, 600), (700, 800), (900, 1000), (500, 1000)]
ZONES = [
    {"id": "heliport", "center": {"x": 700, "y": -150}, "radius": 150, "clearance": 10},
    {"id": "fire", "polygon": [{"x": x, "y": y} for x, y in FIRE], "clearance": 10},
]
WEATHER = {"still": {}, "wind": {"wind": {"speed": 6, "from_deg": 270}}}
WORST_PASS = {"plane": 10, "copter": 5}


@pytest.mark.parametrize("weather", WEATHER)
@pytest.mark.parametrize("airframe", ["plane", "copter"])
@pytest.mark.parametrize("link", ["mavlink", "mavros"])
def test_a_plan_is_flown_round_zones_with_a_replan_in_the_air(
    airfield, link, airframe, weather, bridge_to, start_node, operator, client
):
    from murarp_planner.ros import names
    from murarp_planner.ros.conversion.inputs import scenario_messages
    from murarp_planner.ros.conversion.plan import plan_from
    from murarp_planner.ros.conversion.stamps import seconds

    keys = {"no_fly_zones": ZONES} | WEATHER[weather]
    known = airfield.scenario_file([airfield.uav(airframe)], PLACES, **keys)
    later = load_scenario(airfield.scenario_file([airfield.uav(airframe)], PLACES + REPORTED_LATER, **keys))
    start_node("node", scenario=known, use_sim_time=True, workers=1, upload_time=1.0 + airfield.speed)
    client.wait_until_ready()
    [aircraft] = airfield.park(known)
    bridge_to(known, link)
    operator.status(airframe)
    first = plan_from(client.plan(1.0)).routes[0]
    operator.result(airframe, "LOADED")
    assert operator.start(airframe).accepted
    operator.result(airframe, "STARTED")

    airfield.wait(lambda: aircraft.armed_at and aircraft.time > aircraft.armed_at + 0.3 * first.duration)
    client.publish({names.TARGETS: scenario_messages(later)[names.TARGETS]})
    answer = client.plan(0.5)
    airfield.wait(lambda: aircraft.landed_at)
    assert [result.outcome for result in operator.results] == [0, 1, 0]  # loaded, started, loaded: each at first try

    replan_at, second = seconds(answer.header.stamp) - aircraft.armed_at, plan_from(answer).routes[0]
    visits = [w for w in first.waypoints if w.target and w.eta < replan_at] + [w for w in second.waypoints if w.target]
    places = [(visit.x, visit.y) for visit in visits]
    planned, flown = replan_at + second.duration, aircraft.landed_at - aircraft.armed_at
    miss, photo, gap = aircraft.worst_pass(places), aircraft.worst_photo(places), aircraft.nearest_zone()
    print(
        f"\nFIGURES {airfield.name} {link} {airframe} {weather}: worst pass {miss:.1f} m, photo {photo:.1f} m, "
        f"zone {gap:.1f} m; planned {planned:.0f} s, flown {flown:.0f} s ({flown / planned - 1:+.1%})"
    )
    etas = [visit.eta + (replan_at if visit in second.waypoints else 0) for visit in visits]
    print("Seconds late at each target:", np.round(aircraft.passing_times(places) - etas, 1))
    assert sorted(places) == pytest.approx(np.array(sorted(PLACES + REPORTED_LATER)), abs=0.1)
    assert miss < WORST_PASS[airframe]
    assert flown == pytest.approx(planned, rel=0.03)
    assert gap > 0
    assert len(aircraft.photos) == len(places)
    assert photo < 15


@pytest.mark.parametrize("airframe", ["plane", "copter"])
def test_three_vehicles_from_one_depot_keep_their_separation(
    airfield, airframe, bridge_to, start_node, operator, client
):
    from murarp_planner.ros.conversion.plan import plan_from

    endurance = {"plane": 250, "copter": 420}[airframe]  # one target each
    fleet = [airfield.uav(airframe, id=name, endurance=endurance) for name in "abc"]
    file = airfield.scenario_file(fleet, [(900, 700), (-900, 700), (0, -1000)], separation=True)
    start_node("node", scenario=file, use_sim_time=True, workers=1, auto_replan=False)
    client.wait_until_ready()
    parked = airfield.park(file, speed=airfield.speed / 2)
    bridge_to(file)
    for name in "abc":
        operator.status(name)
    routes = plan_from(client.plan(1.0)).routes
    assert sum(route.launch_delay > 0 for route in routes) == 2
    for name in "abc":
        operator.result(name, "LOADED")
    assert operator.start("*").accepted
    for name in "abc":
        operator.result(name, "STARTED")
    airfield.wait(lambda: all(aircraft.landed_at for aircraft in parked))

    separation = load_scenario(file).separation
    first_launch = min(aircraft.moment_of(aircraft.armed_at) for aircraft in parked)
    tracks = [track_since(first_launch, aircraft) for aircraft in parked]
    least = min(nearest(*pair, separation) for pair in itertools.combinations(tracks, 2))
    delays = ", ".join(f"{route.launch_delay:.0f}" for route in routes)
    print(f"\nFIGURES {airfield.name} three {airframe}s: delays {delays} s; nearest {least:.2f} times the separation")
    assert least >= 1


def track_since(moment, aircraft):
    """Each simulator runs at its own pace on a busy machine, so its clock is set at one moment and then believed."""
    track = aircraft.flown()
    track[:, 0] += aircraft.armed_at - aircraft.time_at(moment)
    return track


def nearest(one, other, separation):
    """While both are in the air, the least share of the separation that is kept, across or in height."""
    x, y, z = (np.interp(one[:, 0], other[:, 0], other[:, axis]) for axis in (1, 2, 3))
    both = (one[:, 3] > 1) & (z > 1)
    across = np.hypot(one[:, 1] - x, one[:, 2] - y) / separation.horizontal
    return np.maximum(across, abs(one[:, 3] - z) / separation.vertical)[both].min()
