"""What the page's scripts draw. Places are [north, east] pairs, in degrees or in local metres."""

import base64
import io
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from murarp_planner.formats.export.briefing import Array, Briefing, Flight, zone_outline
from murarp_planner.formats.export.palette import route_colour
from murarp_planner.formats.export.wording import SKIP_TITLES
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.terrain import Terrain
from murarp_planner.report.base_map import BaseMap
from murarp_planner.report.relief import RELIEF_SAMPLES, shaded_relief

_MERCATOR_LIMIT = 84.0  # degrees; web maps end at 85
_METRES_PER_DEGREE = 111_000.0


def fits_web_map(briefing: Briefing) -> bool:
    """Near a pole, and with no place on the Earth, the map is drawn in the local frame."""
    origin = briefing.scenario.origin
    reach = float(np.hypot(*np.abs(briefing.extent()).max(axis=0)))
    return origin is not None and abs(origin.lat) + reach / _METRES_PER_DEGREE < _MERCATOR_LIMIT


def _packed(values: Array) -> str:
    """Long lists travel as bytes, since writing their numbers as text would be a quarter of the page's time."""
    return base64.b64encode(values.astype("<f8").tobytes()).decode()


class MapData:
    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self.geographic = fits_web_map(briefing)

    def content(self, base_map: BaseMap | None) -> dict[str, Any]:
        briefing = self._briefing
        scenario = self._briefing.scenario
        sites = self._briefing.sites
        polar = briefing.frame is not None and not self.geographic
        return {
            "geographic": self.geographic,
            "polar": polar,
            "baseMap": base_map and {"tiles": base_map.tiles, "credit": base_map.credit},
            "endTime": briefing.end_time,
            "wind": scenario.wind and {"speed": scenario.wind.speed, "from": scenario.wind.from_deg},
            "reasons": SKIP_TITLES,
            "targets": {
                "id": [site.id for site in sites],
                "name": [site.name for site in sites],
                "place": _packed(self._pairs([site.x for site in sites], [site.y for site in sites])),
                "degrees": [(site.lat, site.lon) for site in sites] if polar else None,
                "weight": [site.weight for site in sites],
                "chance": [site.chance_seen for site in sites],
                "skipped": [site.skipped for site in sites],
            },
            "flights": [self._flight(flight) for flight in briefing.flights],
            "zones": [self._zone(zone) for zone in scenario.no_fly_zones],
            "conflicts": [{"place": self._places([c.x], [c.y])[0], "time": c.time} for c in briefing.plan.conflicts],
            "relief": scenario.terrain and self._relief(scenario.terrain),
        }

    def _pairs(self, x: ArrayLike, y: ArrayLike) -> Array:
        if not (self.geographic and self._briefing.frame):
            return np.column_stack([y, x])
        lon, lat = self._briefing.lon_lat(x, y).T
        # Longitudes run on past 180, so that a site on the antimeridian stays in one piece.
        middle = self._briefing.frame.origin.lon
        return np.column_stack([lat, middle + (lon - middle + 180) % 360 - 180])

    def _places(self, x: ArrayLike, y: ArrayLike) -> list[list[float]]:
        return self._pairs(x, y).tolist()

    def _flight(self, flight: Flight) -> dict[str, Any]:
        uav = flight.uav
        track = flight.track
        home, end = self._places([uav.home.x, uav.end.x], [uav.home.y, uav.end.y])
        return {
            "id": uav.id,
            "number": flight.number,
            "colour": route_colour(flight.number),
            "home": home,
            "landing": end if uav.end != uav.home else None,
            "launch": flight.route.launch_delay,
            "endurance": flight.endurance,
            "times": _packed(track.t),
            "track": _packed(self._pairs(track.x, track.y)),
            "visits": [(index, stop.eta) for index, stop in flight.visits],
        }

    def _zone(self, zone: NoFlyZone) -> dict[str, Any]:
        return {"id": zone.id, "outline": self._places(*zone_outline(zone).T), "clearance": zone.clearance}

    def _relief(self, terrain: Terrain) -> dict[str, Any]:
        low, high = self._briefing.extent()
        margin = max(float((high - low).max()) / 3, 1000.0)
        first = np.array([terrain.corner.x, terrain.corner.y])
        last = first + terrain.spacing * (np.array(terrain.elevations.shape[::-1]) - 1)
        corners = np.array([np.maximum(low - margin, first), np.minimum(high + margin, last)])
        (south, west), (north, east) = bounds = self._pairs(*corners.T).tolist()
        if self.geographic and self._briefing.frame:
            x, y = self._mercator_grid(south, west, north, east)
        else:
            x, y = np.meshgrid(np.linspace(west, east, RELIEF_SAMPLES), np.linspace(north, south, RELIEF_SAMPLES))
        image, interval = shaded_relief(terrain, x, y)
        content = io.BytesIO()
        image.save(content, "PNG", compress_level=1)
        address = "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()
        return {"bounds": bounds, "image": address, "interval": interval}

    def _mercator_grid(self, south: float, west: float, north: float, east: float) -> tuple[Array, Array]:
        """Project a coarse grid and interpolate it, since projecting every pixel takes longer than the whole page."""
        assert self._briefing.frame
        knots = np.linspace(0, RELIEF_SAMPLES - 1, 17)
        top, bottom = (math.asinh(math.tan(math.radians(lat))) for lat in (north, south))
        lats = np.degrees(np.arctan(np.sinh(np.linspace(top, bottom, len(knots)))))
        lon, lat = np.meshgrid(np.linspace(west, east, len(knots)), lats)
        weights = np.maximum(0, 1 - np.abs(np.arange(RELIEF_SAMPLES)[:, None] - knots) / knots[1])
        x, y = self._briefing.frame.project(lat, lon)
        return weights @ x @ weights.T, weights @ y @ weights.T
