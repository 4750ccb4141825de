"""The commented scenario that `murarp init` writes."""

import json
import math
from collections.abc import Mapping, Sequence

import numpy as np

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.target import Target

EXAMPLE_ORIGIN = GeoPoint(33.2, 103.82)
_EXAMPLES = (
    Target("school", Point(2500, 4000), 8),
    Target("clinic", Point(-3000, 1500), 10),
    Target("bridge", Point(-1000, -3500), 5),
    Target("village", Point(4500, -2000), 3),
)
_OFFSET = 300.0  # m from the example home to the target that it is placed by

_HOME_NOTE = "# EXAMPLE launch sites: set each home to where that aircraft really takes off.\n"
_TEMPLATE = """\
# A scenario for `murarp plan`. Units are metres and seconds. Remove the "# " before a setting to use it.
# Every position is {{lat: ..., lon: ...}} in WGS84 degrees, or else every one is {{x: ..., y: ...}} in metres.
version: 1

# EXAMPLE figures: put in those of your own aircraft.
aircraft_types:
  plane:
    type: fixed_wing
    speed: 20           # airspeed, m/s
    turn_radius: 70     # m; at 20 m/s, a bank of 30 degrees
    endurance: 3600     # s on one battery
    reserve: 0.15       # share of the endurance left unused
    sensor_error: 0.1   # chance that one pass yields no usable image
    altitude: 70        # cruise height, m: above home, or above the ground with terrain
    climb_rate: 3       # m/s
    sink_rate: 2        # m/s
    takeoff_time: 10    # s
    landing_time: 15    # s
  copter:
    type: multirotor
    speed: 12
    turn_radius: 0      # flies straight lines
    endurance: 1800
    reserve: 0.2
    sensor_error: 0.05
    altitude: 60
    climb_rate: 3
    sink_rate: 1.5
    takeoff_time: 5
    landing_time: 15
    corner_time: 6      # s lost in slowing at each target

{home_note}# A UAV may override any setting of its type.
fleet:
{fleet}
    # landing: {landing}  # default: home
    # enabled: false    # leaves this UAV out of the plan

# A list, or a file: CSV, xlsx, GeoJSON, KML, KMZ, GPX, Shapefile or GeoPackage. A larger weight matters more.
{targets}

# No route goes more than this many metres above the ground. 120 is the usual limit without a permit: check yours.
max_height: 120

# No two UAVs come within both of these distances.
separation: {{horizontal: 60, vertical: 15}}

# Weigh the targets by the shaking, from a ShakeMap or from the epicentre.
# earthquake: {{shakemap: grid.xml}}
# earthquake: {{epicenter: {landing}, magnitude: 7.0, depth_km: 10}}

# from_deg is the compass bearing that it blows from. Every UAV gets home if it is wrong by up to margin m/s.
# wind: {{speed: 5, from_deg: 270, margin: 2}}

# Circles, polygons, or a GeoJSON or KML file.
# no_fly_zones:
#   - {{id: heliport, center: {zone}, radius: 300, clearance: 50}}
#   - {{file: zones.geojson, clearance: 50}}

# An elevation model: GeoTIFF or SRTM, as a file, a list or a folder. Without one, the ground is taken as FLAT.
# terrain: {{file: elevation.tif, clearance: 50}}
"""


def scenario_template(
    uavs: int,
    sites: Sequence[GeoPoint],
    source: Mapping[str, object] | None = None,
    targets: Sequence[Target] = _EXAMPLES,
    origin: GeoPoint | None = EXAMPLE_ORIGIN,
) -> str:
    """`source` is the value of `targets`, where they come from a file. The UAVs take the launch `sites` in turn."""
    frame = LocalFrame(origin) if origin else None

    def place(point: Point) -> str:
        if frame is None:
            return f"x: {point.x:.1f}, y: {point.y:.1f}"
        geo = frame.to_geo(point)
        return f"lat: {geo.lat:.6f}, lon: {geo.lon:.6f}"

    given = [frame.to_local(site) for site in sites] if frame else []
    homes = [given[index % len(given)] for index in range(uavs)] if given else _homes(targets, uavs)
    fleet = (
        f"  - id: uav{number}\n    aircraft: {'copter' if number % 4 == 0 else 'plane'}\n    home: {{{place(home)}}}"
        for number, home in enumerate(homes, 1)
    )
    if source:
        lines = [f"  {key}: {json.dumps(value, ensure_ascii=False)}" for key, value in source.items()]
    else:
        lines = [f"  - {{id: {target.id}, {place(target.position)}, weight: {target.weight:g}}}" for target in targets]
        lines.append("# targets: {file: sites.csv, weight_column: population}")
    return _TEMPLATE.format(
        home_note="" if given else _HOME_NOTE,
        fleet="\n".join(fleet),
        targets="\n".join(["targets:", *lines]),
        landing=f"{{{place(homes[0])}}}",
        zone=f"{{{place(Point(homes[0].x + 5 * _OFFSET, homes[0].y))}}}",
    )


def _homes(targets: Sequence[Target], uavs: int) -> list[Point]:
    """One beside the middle target of each slice along the targets' longer side, so that a first plan is not empty."""
    places = np.array([(target.position.x, target.position.y) for target in targets])
    longer_axis = np.ptp(places, axis=0).argmax()
    ordered = places[np.argsort(places[:, longer_axis], kind="stable")]
    homes = []
    for index, part in enumerate(np.array_split(ordered, uavs)):
        part = part if len(part) else ordered
        from_median = np.hypot(*(part - np.median(part, axis=0)).T)
        x, y = part[from_median.argmin()]
        angle = math.tau * index / uavs
        homes.append(Point(x + _OFFSET * math.cos(angle), y + _OFFSET * math.sin(angle)))
    return homes
