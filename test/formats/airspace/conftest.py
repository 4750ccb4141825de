import json

import numpy as np
import pytest
import shapely

from murarp_planner import LocalFrame


class Airspace:
    """Loads a file of zones for a fleet at 42 N, 13 E, and measures the result on the Earth."""

    def __init__(self, desk):
        self.desk = desk
        self.scenario = None

    def read(self, content, home=(42.0, 13.0), options="", rest="", name="zones.txt"):
        self.desk.warnings.clear()
        self.desk.write(name, content if isinstance(content, str | bytes) else json.dumps(content))
        sections = f"targets: [{{id: t, lat: {home[0]}, lon: {home[1]}, weight: 1}}]\n{rest}\n"
        sections += f"no_fly_zones: {{file: {name}, {options}}}"
        self.scenario = self.desk.scenario(sections, home=f"{{lat: {home[0]}, lon: {home[1]}}}")
        return self.scenario.no_fly_zones

    @property
    def said(self):
        return self.desk.said

    def outside_by(self, lon, lat):
        """Metres from each place to the nearest zone: 0 inside one."""
        x, y = LocalFrame(self.scenario.origin).project(np.atleast_1d(lat), np.atleast_1d(lon))
        distances = []
        for zone in self.scenario.no_fly_zones:
            if zone.center:
                distances.append(np.maximum(np.hypot(x - zone.center.x, y - zone.center.y) - zone.radius, 0))
            else:
                polygon = shapely.make_valid(shapely.Polygon([(p.x, p.y) for p in zone.polygon]))
                distances.append(shapely.distance(polygon, shapely.points(x, y)))
        return np.min(distances, axis=0)


@pytest.fixture
def airspace(desk):
    return Airspace(desk)
