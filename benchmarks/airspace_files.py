"""How long files of zones take to read: those that are named, or else a generated ED-318 file.

Run as `python -m benchmarks.airspace_files [--home LAT LON] [FILE ...]`.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np

from murarp_planner import load_scenario

ZONES = 5000
CORNERS = 20  # of each
REPEATS = 5


def generated_zones() -> dict[str, object]:
    """Zones of 0.3 to 3 km in radius, spread over a country of Sweden's size."""
    random = np.random.default_rng(1)
    angles = np.linspace(0, 2 * np.pi, CORNERS, endpoint=False)
    circle = np.column_stack([2 * np.cos(angles), np.sin(angles)])
    layer = {"lower": 0, "upper": 120, "lowerReference": "AGL", "upperReference": "AGL", "uom": "m"}
    features = []
    for number in range(ZONES):
        ring = (random.uniform((11, 56), (20, 66)) + random.uniform(0.003, 0.03) * circle).round(6).tolist()
        properties = {
            "identifier": f"Z{number}",
            "name": [{"text": f"Zone {number}", "lang": "en-GB"}],
            "type": "PROHIBITED",
            "reason": ["NATURE"],
            "zoneAuthority": [{"name": [{"text": "Authority", "lang": "en-GB"}], "purpose": "AUTHORIZATION"}],
        }
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]], "layer": layer}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}


def measure(zones: Path, lat: float, lon: float, folder: Path) -> str:
    uav = {"id": "a", "speed": 20, "turn_radius": 60, "endurance": 3600, "sensor_error": 0.1}
    fleet = [uav | {"home": {"lat": lat, "lon": lon}}]
    path = folder / "scenario.json"
    path.write_text(json.dumps({"version": 1, "fleet": fleet, "targets": [], "no_fly_zones": str(zones.absolute())}))
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        read = load_scenario(path, warn=lambda _message: None).no_fly_zones
        times.append(time.process_time() - start)
    corners = sum(len(zone.polygon) for zone in read)
    return f"{zones.name}: {len(read):,} zones, {corners:,} corners, {np.median(times):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--home", nargs=2, type=float, default=(59.0, 15.0), metavar=("LAT", "LON"))
    arguments = parser.parse_args()
    lat, lon = arguments.home
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        generated = folder / "generated.json"
        if not arguments.files:
            generated.write_text(json.dumps(generated_zones()))
        for path in arguments.files or [generated]:
            print(measure(path, lat, lon, folder))


if __name__ == "__main__":
    main()
