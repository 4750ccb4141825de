"""What telemetry and the state file cost a real planner node. Prints Markdown. Linux only."""

import argparse
import math
import os
import random
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from murarp_planner import Airborne, GeoPoint, LocalFrame, NoFlyZone, Point, Scenario, Separation, Target, Uav
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.ros import demo
from murarp_planner.ros.running import ros_session

ORIGIN = GeoPoint(33.2, 103.9)
UAVS = 40
RATE = 10  # messages a second from each UAV
_REPEATS = 9  # of an urgent replan
_SPAN = 30  # s that the load is measured for


def site(targets: int, side: float) -> Scenario:
    """Planes in the air, on a grid over a square of targets."""
    rng = random.Random(1)
    homes = [Point(side * (i % 8 + 0.5) / 8, side * (i // 8 + 0.5) / 5) for i in range(UAVS)]
    fleet = [
        Uav(f"uav{i}", home, 20, 80, 1800, 0.1, reserve=0.1, airborne=Airborne(home, 0, 120), endurance_left=1700)
        for i, home in enumerate(homes)
    ]
    places = [Point(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(targets)]
    return Scenario(fleet, [Target(f"t{i}", at, rng.randint(1, 10)) for i, at in enumerate(places)], origin=ORIGIN)


def cpu_seconds(pid: int) -> float:
    _, _, after_name = Path(f"/proc/{pid}/stat").read_text().rpartition(")")
    user, system = after_name.split()[11:13]  # utime and stime, in clock ticks
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def telemetry_load(namespace: str, scenario: Scenario, **parameters: object) -> tuple[float, int]:
    """Return the node's share of a core while every UAV flies its route, and how many UAVs it took for silent."""
    import rclpy
    from rclpy.event_handler import PublisherEventCallbacks

    from murarp_planner.msg import Alarm, FleetStatus, MissionStatus
    from murarp_planner.ros import names
    from murarp_planner.ros.client import PlannerClient
    from murarp_planner.ros.conversion.inputs import fleet_message
    from murarp_planner.ros.conversion.plan import plan_from
    from murarp_planner.ros.conversion.stamps import seconds, stamp_at

    with demo.running(["node"], namespace, **parameters) as node, PlannerClient(namespace, timeout=600) as client:
        vehicles = rclpy.create_node("vehicles", namespace=namespace)
        quiet = PublisherEventCallbacks(use_default_callbacks=False)
        links = [
            vehicles.create_publisher(FleetStatus, names.FLEET_STATUS, 10, event_callbacks=quiet) for _ in range(UAVS)
        ]
        silent: set[str] = set()

        def hear(status: MissionStatus) -> None:
            silent.update(alarm.uav for alarm in status.alarms if alarm.kind == Alarm.SILENT)

        vehicles.create_subscription(MissionStatus, names.MISSION_STATUS, hear, names.LATCHED)
        client.publish_scenario(scenario)
        message = client.plan(2)
        plan = plan_from(message)
        zero = seconds(message.header.stamp)
        frame = LocalFrame(plan.origin)
        time.sleep(max(0.0, zero - time.time()))
        started = time.time() + 1
        times = started + np.arange(_SPAN * RATE) / RATE
        messages = [fleet_message([uav], LocalFrame(ORIGIN)) for uav in scenario.fleet]
        tracks = []
        for route in plan.routes:
            at = route_at(route, times - zero)
            tracks.append(np.column_stack([*frame.unproject(at.x, at.y), at.z, at.heading]).tolist())
        time.sleep(max(0.0, started - time.time()))
        used = cpu_seconds(node.pid)
        for step, now in enumerate(times.tolist()):
            time.sleep(max(0.0, now - time.time()))
            for message, track, link in zip(messages, tracks, links, strict=True):
                status = message.uavs[0]
                status.position_latitude, status.position_longitude, status.height, status.heading = track[step]
                status.endurance = 1690 - (now - zero)
                message.partial = True
                message.header.stamp = stamp_at(now)
                link.publish(message)
            rclpy.spin_once(vehicles, timeout_sec=0)
        elapsed = time.time() - started
        share = (cpu_seconds(node.pid) - used) / elapsed
        vehicles.destroy_node()
    if elapsed > 1.02 * _SPAN:
        raise RuntimeError("this machine is too busy to send the telemetry at its rate")
    return share, len(silent)


def telemetry(namespace: str, folder: Path) -> None:
    scenario = site(1000, 40_000)
    print(f"| {UAVS} UAVs at {RATE} Hz each | Share of a core | Taken for silent |\n|---|---|---|")
    for name, flown, parameters in (
        ("Defaults", scenario, {}),
        ("Separation and a state file", replace(scenario, separation=Separation()), {"state_file": folder / "s.json"}),
    ):
        share, silent = telemetry_load(namespace, flown, **parameters)
        print(f"| {name} | {share:.0%} | {silent} |", flush=True)


def urgent_replans(namespace: str, scenario: Scenario, file: Path) -> tuple[float, float]:
    """Two nodes take turns to get a zone across a route, and to answer with a new plan.

    Return the median seconds of the one without a state file, and of the one with.
    """
    from murarp_planner.ros import names
    from murarp_planner.ros.client import PlannerClient
    from murarp_planner.ros.conversion.zones import zones_message

    without = f"{namespace}/without"
    saved = f"{namespace}/saved"
    times: dict[str, list[float]] = {without: [], saved: []}
    with (
        demo.running(["node"], without),
        demo.running(["node"], saved, state_file=file),
        PlannerClient(without, timeout=600) as first,
        PlannerClient(saved, timeout=600) as second,
    ):
        clients = {without: first, saved: second}
        plans = {}
        for name, client in clients.items():
            client.publish_scenario(scenario)
            plans[name] = client.plan(3)
        for repeat in range(_REPEATS):
            for name, client in clients.items():
                before = plans[name]
                origin = GeoPoint(before.origin_latitude, before.origin_longitude)
                start, *later = before.routes[repeat].waypoints
                far = max(later, key=lambda at: math.hypot(at.x - start.x, at.y - start.y))
                zone = NoFlyZone(id="fire", center=Point(far.x, far.y), radius=100)
                zones = zones_message([zone], LocalFrame(origin) if before.has_origin else None)
                time.sleep(1)
                started = time.monotonic()
                client.publish({names.NO_FLY_ZONES: zones})
                plans[name] = client.plan()
                times[name].append(time.monotonic() - started)
                assert plans[name].header.stamp != before.header.stamp
    return statistics.median(times[without]), statistics.median(times[saved])


def saving(namespace: str, folder: Path) -> None:
    scenario = site(5000, 40_000)
    print(f"| Urgent replan, median of {_REPEATS} | Without a state file | With one | Ratio |\n|---|---|---|---|")
    for index, (name, origin) in enumerate((("In metres", None), ("In degrees, so with missions", ORIGIN))):
        plain, saved = urgent_replans(
            f"{namespace}_{index}", replace(scenario, origin=origin), folder / f"{index}.json"
        )
        print(f"| {name} | {plain:.2f} s | {saved:.2f} s | {saved / plain:.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.node", description=__doc__)
    parser.add_argument("benchmark", choices=("telemetry", "saving"))
    chosen = {"telemetry": telemetry, "saving": saving}[parser.parse_args().benchmark]
    private = demo.isolate()
    with tempfile.TemporaryDirectory() as scratch, ros_session():
        chosen(private, Path(scratch))
