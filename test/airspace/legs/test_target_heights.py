import numpy as np

from murarp_planner import Scenario, plan


def test_targets_on_a_valleys_walls_are_reached_by_way_of_others(helpers):
    """The depot has no room for climbing circles, so most of them have no direct trip."""
    valley = helpers.terrain(lambda x, y: 900 + np.minimum(np.abs(y) / 3, 700), 7000, 30)
    targets = helpers.targets(*np.random.default_rng(0).uniform([-5000, -1200], [5000, 1200], (25, 2)))
    uav = helpers.uav(turn_radius=80, endurance=2400, climb_rate=3, sink_rate=2, sensor_error=0)
    assert plan(Scenario([uav], targets, terrain=valley), iterations=100, workers=1).expected_profit == 25
