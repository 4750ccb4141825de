"""What a country's zones add to a run, from the file and over ROS: `python -m benchmarks.national_zones`."""

import argparse
import json
import math
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks.node import cpu_seconds
from murarp_planner import GeoPoint, LocalFrame, export_plan, load_scenario, plan, warm_up
from murarp_planner.geometry.obstacles import SiteZones

Result = TypeVar("Result")

_ORIGIN = GeoPoint(52.0, 10.0)
_ZONES = 5000
_CORNERS = 20  # of each
_HALF_WIDTH = 300e3  # m
_ITERATIONS = 200


def write_scenarios(folder: Path) -> None:
    """Two planes that reach 18 km, with 100 targets: without.yaml, and with.yaml, which adds the zones."""
    rng = np.random.default_rng(0)
    frame = LocalFrame(_ORIGIN)
    angles = np.linspace(0, math.tau, _CORNERS, endpoint=False)
    features: list[object] = []
    while len(features) < _ZONES:
        x, y = rng.uniform(-_HALF_WIDTH, _HALF_WIDTH, 2)
        radii = rng.uniform(300, 1200) * rng.uniform(0.8, 1.0, _CORNERS)
        if math.hypot(x, y) > 2000:  # clear of home
            lat, lon = frame.unproject(x + radii * np.cos(angles), y + radii * np.sin(angles))
            ring = np.column_stack([lon, lat]).round(6).tolist()
            geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
            features.append({"type": "Feature", "properties": {"id": f"z{len(features)}"}, "geometry": geometry})
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    places = np.column_stack(frame.unproject(*rng.uniform(-7000, 7000, (2, 100)))).tolist()
    plane = {"home": {"lat": _ORIGIN.lat, "lon": _ORIGIN.lon}, "speed": 20, "turn_radius": 60, "endurance": 1800}
    scenario = {
        "version": 1,
        "fleet": [{"id": name, "sensor_error": 0.1, **plane} for name in ("first", "second")],
        "targets": [{"id": f"t{i}", "lat": lat, "lon": lon, "weight": 1} for i, (lat, lon) in enumerate(places)],
    }
    (folder / "without.yaml").write_text(json.dumps(scenario))
    (folder / "with.yaml").write_text(json.dumps({**scenario, "no_fly_zones": "zones.geojson"}))


def _timed(work: Callable[[], Result], clock: Callable[[], float] = time.process_time) -> tuple[Result, float]:
    started = clock()
    return work(), clock() - started


def from_file(path: Path) -> dict[str, float]:
    out = path.with_suffix("")
    scenario, reading = _timed(lambda: load_scenario(path))
    result, planning = _timed(lambda: plan(scenario, iterations=_ITERATIONS, workers=1))
    _, writing = _timed(lambda: export_plan(scenario, result, out))
    return {
        "Zones in reach": len(SiteZones(scenario).in_reach),
        "Reading, s": reading,
        "Planning, s": planning,
        "Report, exports and missions, s": writing,
        "All three, s": reading + planning + writing,
        "report.html, kB": (out / "report.html").stat().st_size / 1e3,
    }


def over_ros(path: Path) -> dict[str, float]:
    from murarp_planner.ros import demo
    from murarp_planner.ros.client import PlannerClient

    scenario = load_scenario(path)
    with tempfile.TemporaryDirectory() as folder:
        state = Path(folder) / "state.json"
        namespace = f"/zones_{time.time_ns()}"
        node = demo.running(["node"], namespace, state_file=state, iterations=_ITERATIONS, workers=1)
        with node as process, PlannerClient(namespace, timeout=600) as client:
            client.wait_until_ready()

            def both_processes() -> float:
                return time.process_time() + cpu_seconds(process.pid)

            def publish_and_plan() -> None:
                client.publish_scenario(scenario)
                client.plan()

            _, first = _timed(publish_and_plan, both_processes)
            _, again = _timed(client.plan, both_processes)
            size = state.stat().st_size / 1e3
    return {"ROS: publish and plan, s": first, "ROS: plan again, s": again, "State file, kB": size}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-ros", action="store_true", help="leave the node out")
    arguments = parser.parse_args()
    warm_up()
    figures: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as folder:
        write_scenarios(Path(folder))
        for name in ("without", "with") * arguments.repeats:
            path = Path(folder) / f"{name}.yaml"
            for figure, value in (from_file(path) | ({} if arguments.no_ros else over_ros(path))).items():
                figures[figure][name].append(value)
    print(f"| Median of {arguments.repeats} | No zones | {_ZONES:,} zones |\n|---|---|---|")
    for figure, runs in figures.items():
        print(f"| {figure} | {statistics.median(runs['without']):,.2f} | {statistics.median(runs['with']):,.2f} |")


if __name__ == "__main__":
    main()
