"""A hillshade of the DEM with contours, as a pale background that routes stand out from."""

import numpy as np
from PIL import Image

from murarp_planner.formats.export.briefing import Array
from murarp_planner.formats.export.wording import round_step
from murarp_planner.model.terrain import Terrain

HILLSHADE_SIZE = 560  # px along each side
_CONTOUR_GAP = 8  # px, on a typical slope
_LEAST_CONTOUR_INTERVAL = 10  # m
_GENTLE_SLOPE = 0.05  # flatter ground is shaded as if it had this slope, and so stays nearly even
# Grey levels, from 0 for black to 255 for white.
_NO_GROUND = 255
_LEVEL_GROUND = 236
_SLOPE_SHADE = 17  # the most by which a slope is lighter or darker than level ground
_CONTOUR_SHADE = 22  # how much darker a contour is


def hillshade(terrain: Terrain, x: Array, y: Array) -> tuple[Image.Image, float]:
    """Return a grey image lit from the north-west, and the metres between its contours.

    `x` and `y` give each pixel's place, from the top left.
    """
    ground = terrain.elevation(x, y).astype(np.float32)
    rise_down, rise_right = np.gradient(ground)  # m per pixel
    steepness = np.sqrt(rise_down * rise_down + rise_right * rise_right)
    known = np.isfinite(steepness)
    typical = float(steepness[known].mean()) if known.any() else 0.0
    interval = round_step(max(_LEAST_CONTOUR_INTERVAL, _CONTOUR_GAP * typical))
    pixel_size = float(np.hypot(x[0, 1] - x[0, 0], y[0, 1] - y[0, 0]))
    steep = 2.5 * max(typical, _GENTLE_SLOPE * pixel_size)  # the rise at which the shade nears its limit
    shade = _LEVEL_GROUND + _SLOPE_SHADE * np.tanh((rise_right + rise_down) / steep)
    off_contour = np.abs(ground - interval * np.round(ground / interval))  # m of height
    pixels_to_contour = (off_contour + 1e-3) / np.maximum(steepness, 1e-6)  # far, for a plain that lies on a contour
    shade -= _CONTOUR_SHADE * np.maximum(0, 1 - pixels_to_contour)
    return Image.fromarray(np.where(known, shade, _NO_GROUND).astype(np.uint8)), interval
