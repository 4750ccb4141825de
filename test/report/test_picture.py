import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

import murarp_planner as mp
from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.export.palette import DANGER, route_colour
from murarp_planner.report.picture import draw_picture


def where(scenario, plan, colour):
    """Columns and rows of that colour, left of the fleet's list."""
    image = np.asarray(Image.open(io.BytesIO(draw_picture(Briefing(scenario, plan)).png_bytes())))
    return np.argwhere((image[:, :880] == ImageColor.getrgb(colour)).all(axis=2))[:, ::-1]


def test_routes_keep_their_shape_with_north_up(scenario, plan):
    near = replace(scenario, targets=scenario.targets[:3]), replace(plan, targets=plan.targets[:3])
    track = mp.sample_route(plan.routes[0])
    drawn = where(*near, route_colour(1))
    width, height = np.ptp(drawn, axis=0)
    assert width / height == pytest.approx(np.ptp(track.x) / np.ptp(track.y), rel=0.06)
    # Home, in the south-west corner of this route, is the leftmost thing in its colour.
    assert drawn[drawn[:, 0].argmin(), 1] > drawn[:, 1].min() + 0.8 * height


def test_an_alarm_is_a_red_banner(scenario, plan):
    alarm = replace(plan.routes[0], status=mp.RouteStatus.ALARM, reason="short by 40 s")
    assert len(where(scenario, plan, DANGER)) == 0
    assert len(where(scenario, replace(plan, routes=(alarm, plan.routes[1])), DANGER)) > 10_000
