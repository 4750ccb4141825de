"""The oracles are the wind triangle, and sums over very short chords."""

import math

import numpy as np
import pytest

from murarp_planner.geometry.wind import distance_flown, flight_time, ground_radius, ground_speed, straight_time_form

AIRSPEED = 20.0
HEADINGS = np.linspace(-7, 7, 57)
in_every_wind = pytest.mark.parametrize("wind", [(0.0, 0.0), (6.0, 0.0), (-3.0, 11.0), (-13.0, -13.0)])


def test_head_tail_and_cross_winds():
    assert ground_speed([0, math.pi, math.pi / 2], AIRSPEED, (12.0, 0.0)) == pytest.approx([32, 8, 16])


@in_every_wind
def test_the_ground_velocity_less_the_wind_is_the_airspeed(wind):
    velocity = ground_speed(HEADINGS, AIRSPEED, wind) * np.exp(1j * HEADINGS)
    assert np.abs(velocity - complex(*wind)) == pytest.approx(AIRSPEED)


@in_every_wind
def test_the_straight_time_form_is_exact(wind):
    pace, drift = straight_time_form(AIRSPEED, wind)
    offsets = 700 * np.array([np.cos(HEADINGS), np.sin(HEADINGS)])
    assert np.hypot(*(pace @ offsets)) + drift @ offsets == pytest.approx(700 / ground_speed(HEADINGS, AIRSPEED, wind))


@in_every_wind
@pytest.mark.parametrize("curvature", [0, 1e-9, 1 / 80, -1 / 80, -1 / 7])
def test_an_arc_takes_the_sum_of_its_chords_and_the_inverse_finds_its_length(wind, curvature):
    headings = HEADINGS[::8]
    length = 900.0
    chords = 20_000
    middles = headings[:, None] + curvature * (np.arange(chords) + 0.5) * length / chords
    expected = (length / chords / ground_speed(middles, AIRSPEED, wind)).sum(axis=1)
    assert expected == pytest.approx(flight_time(headings, curvature, np.full(8, length), AIRSPEED, wind), rel=1e-6)
    found = distance_flown(headings, np.full(len(headings), curvature), expected, AIRSPEED, wind)
    assert found == pytest.approx(length, rel=1e-5)


@in_every_wind
def test_on_the_ground_radius_the_nose_swings_at_the_full_rate_and_no_faster(wind):
    radius = ground_radius(80, AIRSPEED, math.hypot(*wind))
    track = np.linspace(0, math.tau, 5000)
    nose = np.unwrap(np.angle(ground_speed(track, AIRSPEED, wind) * np.exp(1j * track) - complex(*wind)))
    rate = np.diff(nose) / np.diff(flight_time(0.0, 1 / radius, radius * track, AIRSPEED, wind))
    assert rate.max() == pytest.approx(AIRSPEED / 80, rel=1e-4)
