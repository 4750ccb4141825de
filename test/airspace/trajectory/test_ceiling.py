import re

import numpy as np

from murarp_planner import Point, Scenario, plan


def ridge(height, at=3000, width=300):
    return lambda x, y: 1000 + height * np.exp(-(((x - at) / width) ** 2))


def quick(uav, targets, terrain):
    return plan(Scenario([uav], targets, terrain=terrain), iterations=50, workers=1)


def test_a_broken_ceiling_is_reported_with_its_time_height_and_place(helpers):
    def warnings(height):
        uav = helpers.uav(landing=Point(7500, 0))
        return quick(uav, helpers.targets((7000, 0)), helpers.terrain(ridge(height), ceiling=150)).warnings

    assert warnings(0) == ()
    (warning,) = warnings(250)
    assert warning.startswith("uav is above the ceiling of 150 m over the ground for ")
    stretches = np.array(re.findall(r"from (\d+) to (\d+) s, up to (\d+) m at x (\d+)", warning), float)
    assert (stretches[:, 3] < 3000).tolist() == [True, False]  # the early climb, and the late descent
    assert ((stretches[:, 0] < stretches[:, 3] / 20) & (stretches[:, 3] / 20 < stretches[:, 1])).all()
