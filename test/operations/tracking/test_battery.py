from dataclasses import replace

import pytest

from murarp_planner import Airborne, Point, Uav
from murarp_planner.operations.tracking.battery import Battery


def report(endurance, flying):
    return Uav("a", Point(0, 0), 20, 50, endurance, 0, airborne=Airborne(Point(1, 1), 0) if flying else None)


def test_a_figure_that_never_changes_is_counted_down_in_the_air():
    battery = Battery.of(report(1000, False))
    battery.update(report(1000, True), 0)
    battery.update(report(1000, True), 600)
    assert not battery.update(report(1000, False), 300)
    battery.update(report(1000, False), 0)
    assert battery.left == 100


def test_the_full_battery_is_remembered_until_it_is_changed():
    battery = Battery.of(report(1000, False))
    battery.update(report(400, True), 500)
    assert not battery.update(report(430, False), 10)
    assert (battery.full, battery.left) == (1000, 430)
    assert battery.update(report(800, False), 0)
    assert (battery.full, battery.left) == (800, 800)


def test_a_uav_that_has_not_flown_is_as_it_is_reported():
    battery = Battery.of(report(1000, False))
    battery.update(report(300, False), 0)
    assert (battery.full, battery.left) == (300, 300)


def gauged(left, flying):
    return replace(report(900, flying), endurance_left=left)


def test_more_than_a_full_battery_is_never_believed():
    battery = Battery.of(gauged(22_376, False))
    assert (battery.left, battery.doubted) == (900, True)
    battery.update(gauged(880, True), 0, took_off=True)
    assert (battery.left, battery.doubted) == (880, False)
    battery.update(gauged(22_376, True), 500)
    assert (battery.left, battery.doubted) == (380, True)
    assert not battery.update(gauged(30_000, False), 100)
    assert (battery.full, battery.left) == (900, 280)


@pytest.mark.parametrize("status", [gauged, report])
def test_nothing_charges_a_battery_in_the_air(status):
    battery = Battery.of(status(400, False))
    battery.update(status(399, True), 0, took_off=True)
    battery.update(status(890, True), 100)
    assert battery.left == 299


def test_a_low_estimate_in_the_climb_does_not_cap_the_whole_flight():
    battery = Battery.of(gauged(900, False))
    battery.update(gauged(300, True), 0, took_off=True)
    battery.update(gauged(850, True), 30)
    assert battery.left == 850


@pytest.mark.parametrize(("rise", "fresh"), [(0.12, False), (0.16, True)])
def test_a_battery_is_fresh_by_the_same_rise_as_in_the_bridge(rise, fresh):
    battery = Battery.of(gauged(900, False))
    battery.update(gauged(450, True), 450)
    battery.update(gauged(450, False), 0)
    assert battery.update(gauged(450 + rise * 900, False), 0) == fresh
