"""A relaxation names what it waives, and a route tells the zones that it may enter from those that it may leave."""

import pytest

from murarp_planner import InputError, Relaxation, RelaxationKind, Route, RouteStatus


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"kind": "everything"}, "kind must be one of"),
        ({"kind": "zone_crossing"}, "needs a zone"),
        ({"kind": "low_clearance"}, "needs a limit"),
        ({"kind": "ground_contact", "zone": "z"}, "takes no zone"),
        ({"kind": "zone_exit", "zone": "z", "limit": 5}, "takes no limit"),
        ({"kind": "low_clearance", "limit": -1}, "at least 0"),
        ({"kind": "endurance_overrun", "limit": float("inf")}, "finite"),
    ],
)
def test_a_relaxation_that_does_not_say_what_it_waives_is_refused(fields, fault):
    with pytest.raises(InputError, match=fault):
        Relaxation(**fields)


def test_a_zone_that_may_be_left_is_not_one_that_may_be_entered():
    relaxations = (Relaxation("zone_exit", "a"), Relaxation("landing_in_zone", "b"), Relaxation("zone_crossing", "c"))
    route = Route(uav="u", status=RouteStatus.ALARM, relaxations=relaxations)
    assert route.exit_zones == {"a"}
    assert route.waived_zones == {"b", "c"}
    assert route.relaxation(RelaxationKind.GROUND_CONTACT) is None
