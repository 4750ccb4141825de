"""What the page's scripts draw. Places are [north, east] pairs, in degrees or in local metres."""

import base64
import io
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from murarp_planner.formats.export.briefing import Array, Briefing, PlannedFlight, zone_outline
from murarp_planner.formats.export.drawn_zones import DrawnZone
from murarp_planner.formats.export.palette import route_colour
from murarp_planner.formats.export.wording import SKIP_TITLES
from murarp_planner.model.plan import Conflict
from murarp_planner.model.terrain import Terrain
from murarp_planner.report.base_map import BaseMap
from murarp_planner.report.hillshade import HILLSHADE_SIZE, hillshade

_MERCATOR_LIMIT = 84.0  # degrees; web maps end at 85
_METRES_PER_DEGREE = 111_000.0
_LEAST_SURROUND = 1000.0  # m of hillshade around the plan
_KNOTS = 17  # places along each side of the hillshade that are projected exactly


def fits_web_map(briefing: Briefing) -> bool:
    """Near a pole, and with no place on the Earth, the map is drawn in the local frame."""
    origin = briefing.scenario.origin
    radius = float(np.hypot(*np.abs(briefing.extent()).max(axis=0)))
    return origin is not None and abs(origin.lat) + radius / _METRES_PER_DEGREE < _MERCATOR_LIMIT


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
        targets = self._briefing.targets
        polar = briefing.frame is not None and not self.geographic
        return {
            "geographic": self.geographic,
            "polar": polar,
            "baseMap": base_map and {"tiles": base_map.tiles, "credit": base_map.credit},
            "endTime": briefing.end_time,
            "wind": scenario.wind and {"speed": scenario.wind.speed, "from": scenario.wind.from_deg},
            "reasons": SKIP_TITLES,
            "targets": {
                "id": [target.id for target in targets],
                "name": [target.name for target in targets],
                "place": _packed(self._pairs([target.x for target in targets], [target.y for target in targets])),
                "degrees": [(target.lat, target.lon) for target in targets] if polar else None,
                "weight": [target.weight for target in targets],
                "chance": [target.chance_seen for target in targets],
                "skipped": [target.skipped for target in targets],
            },
            "flights": [self._flight(flight) for flight in briefing.flights],
            "zones": [self._zone(drawn) for drawn in briefing.zones],
            "limits": [{"name": limit.name, "outline": self._places(*limit.outline.T)} for limit in briefing.limits],
            "conflicts": [self._conflict(conflict) for conflict in briefing.plan.conflicts],
            "hillshade": scenario.terrain and self._hillshade(scenario.terrain),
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

    def _flight(self, flight: PlannedFlight) -> dict[str, Any]:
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
            "visits": [(index, waypoint.eta) for index, waypoint in flight.visits],
        }

    def _zone(self, drawn: DrawnZone) -> dict[str, Any]:
        zone = drawn.zone
        return {
            "id": zone.id,
            "name": zone.name,
            "outline": self._places(*zone_outline(zone).T),
            "clearance": zone.clearance,
            "description": drawn.description,
            "obstacle": drawn.is_obstacle,
        }

    def _conflict(self, conflict: Conflict) -> dict[str, Any]:
        return {"place": self._places([conflict.x], [conflict.y])[0], "time": conflict.time}

    def _hillshade(self, terrain: Terrain) -> dict[str, Any]:
        low, high = self._briefing.extent()
        surround = max(float((high - low).max()) / 3, _LEAST_SURROUND)
        dem_low = np.array([terrain.corner.x, terrain.corner.y])
        dem_high = dem_low + terrain.spacing * (np.array(terrain.elevations.shape[::-1]) - 1)
        corners = np.array([np.maximum(low - surround, dem_low), np.minimum(high + surround, dem_high)])
        bounds = self._pairs(*corners.T).tolist()
        (south, west), (north, east) = bounds
        if self.geographic and self._briefing.frame:
            x, y = self._mercator_grid(south, west, north, east)
        else:
            x, y = np.meshgrid(np.linspace(west, east, HILLSHADE_SIZE), np.linspace(north, south, HILLSHADE_SIZE))
        image, interval = hillshade(terrain, x, y)
        content = io.BytesIO()
        image.save(content, "PNG", compress_level=1)
        address = "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()
        return {"bounds": bounds, "image": address, "interval": interval}

    def _mercator_grid(self, south: float, west: float, north: float, east: float) -> tuple[Array, Array]:
        """Return the local x and y of each pixel of a Web Mercator image with these bounds.

        A coarse grid is projected and then interpolated, since projecting every pixel takes longer than the whole page.
        """
        assert self._briefing.frame
        knots = np.linspace(0, HILLSHADE_SIZE - 1, _KNOTS)
        top, bottom = (math.asinh(math.tan(math.radians(lat))) for lat in (north, south))
        lats = np.degrees(np.arctan(np.sinh(np.linspace(top, bottom, _KNOTS))))
        lon, lat = np.meshgrid(np.linspace(west, east, _KNOTS), lats)
        weights = np.maximum(0, 1 - np.abs(np.arange(HILLSHADE_SIZE)[:, None] - knots) / knots[1])
        x, y = self._briefing.frame.project(lat, lon)
        return weights @ x @ weights.T, weights @ y @ weights.T
