import pytest

from murarp_planner import InputError, Point, Scenario
from murarp_planner.airspace.airspace import Airspace


def test_uavs_are_of_one_kind_only_if_their_legs_between_targets_are_the_same(helpers):
    changes = [{}, {"home": Point(9, 9), "endurance": 60}, {"speed": 21}, {"turn_radius": 0}, {"corner_time": 1}]
    fleet = [helpers.uav(id=str(k), **change) for k, change in enumerate(changes)]
    assert Airspace(Scenario(fleet, helpers.targets((0, 900)))).leg_costs().kind.tolist() == [0, 0, 2, 3, 4]


def test_a_tour_with_an_infinite_leg_is_refused(helpers):
    scenario = Scenario([helpers.uav()], helpers.targets((900, 0)), no_fly_zones=[helpers.box(800, -99, 999, 99)])
    with pytest.raises(InputError, match="uav: zones or terrain block a leg"):
        Airspace(scenario).route(0, [0], [0, 0, 0])
