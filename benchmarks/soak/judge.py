"""Judges a mission by where its UAVs were. It shares no code with the planner or its validator."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import shapely

from benchmarks.soak.record import STEP, Record
from benchmarks.soak.site import DEPOTS, HALF_WIDTH, PIXEL
from murarp_planner import NoFlyZone, Uav

REACTION = 20.0  # s with the planner running and the link up, after which a UAV must know of a zone
_INTERVAL = 0.25  # s between samples
_CHORD = 0.6  # m; a Path's chords lie up to 0.5 m inside its arcs
_JOIN = 10.0  # m from its UAV at which a Path may begin; the way there was never validated
_REPORT_SLACK = 3.0  # s
_HOME_DISTANCE = 10.0  # m from its home within which a flight must end
_HOME_HEIGHT = 2.0  # m above the ground, likewise
_APPROACH = 800.0  # m about a depot, where UAVs are low because they take off and land


@dataclass
class Findings:
    faults: list[tuple[str, str]] = field(default_factory=list)  # the kind, and what happened
    excused: Counter[str] = field(default_factory=Counter)
    least_height: float = np.inf  # m above the ground, away from the depots
    flight_time: float = 0.0  # s


@dataclass(frozen=True)
class _SampledFlight:
    uav: Uav
    time: np.ndarray
    x: np.ndarray
    y: np.ndarray
    elevation: np.ndarray


def judge(record: Record) -> Findings:
    findings = Findings()
    fleet = {uav.id: uav for uav in record.site.scenario.fleet}
    flights = [_sampled(record, fleet[name], track) for name, track in record.flights]
    flown = Counter[str]()
    for flight in flights:
        flown[flight.uav.id] += flight.time[-1] - flight.time[0]
        _judge_ground(record, flight, findings)
        for published, zone in record.zones:
            _judge_zone(record, flight, published, zone, findings)
    for one, other in combinations(flights, 2):
        _judge_separation(record, one, other, findings)
    for name, seconds in flown.items():
        if seconds > fleet[name].endurance - record.faded[name] or name in record.crashed:
            findings.faults.append(("battery", f"{name} flew {seconds:.0f} s on {fleet[name].endurance:.0f} s"))
    findings.faults += [("Path", f"that of {name} was cleared in the air") for name in record.cleared]
    if record.largest_jump > _JOIN:
        findings.faults.append(("Path", f"one began {record.largest_jump:.0f} m from its UAV"))
    findings.faults += [("error", error) for error in record.errors]
    findings.flight_time = sum(flown.values())
    return findings


def _sampled(record: Record, uav: Uav, track: np.ndarray) -> _SampledFlight:
    times, *position, _heading = track.T
    time = np.arange(np.ceil(times[0] / _INTERVAL), times[-1] / _INTERVAL) * _INTERVAL
    x, y, z = (np.interp(time, times, coordinate) for coordinate in position)
    return _SampledFlight(uav, time, x, y, z + _ground(record, np.array(uav.home.x), np.array(uav.home.y)))


def _ground(record: Record, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The elevation, interpolated between the four nearest pixels."""
    column, across = np.divmod((x + HALF_WIDTH) / PIXEL - 0.5, 1)
    row, up = np.divmod((y + HALF_WIDTH) / PIXEL - 0.5, 1)
    column = column.astype(int)
    row = row.astype(int)
    pixels = record.site.ground
    south = pixels[row, column] * (1 - across) + pixels[row, column + 1] * across
    north = pixels[row + 1, column] * (1 - across) + pixels[row + 1, column + 1] * across
    return south * (1 - up) + north * up


def _judge_ground(record: Record, flight: _SampledFlight, findings: Findings) -> None:
    height = flight.elevation - _ground(record, flight.x, flight.y)
    if height.min() < -_CHORD:
        when = flight.time[height.argmin()]
        findings.faults.append(("underground", f"{flight.uav.id} by {-height.min():.1f} m at {when:.0f} s"))
    away = np.min([np.hypot(flight.x - depot.x, flight.y - depot.y) for depot in DEPOTS], axis=0) > _APPROACH
    findings.least_height = min(findings.least_height, height[away].min(initial=np.inf))
    limit = record.site.scenario.max_height
    if limit is not None and height.max() > limit + _CHORD:
        when = flight.time[height.argmax()]
        findings.faults.append(("too high", f"{flight.uav.id} is {height.max():.0f} m up at {when:.0f} s"))
    from_home = np.hypot(flight.x[-1] - flight.uav.home.x, flight.y[-1] - flight.uav.home.y)
    if from_home > _HOME_DISTANCE or height[-1] > _HOME_HEIGHT:
        findings.faults.append(("not home", f"{flight.uav.id} ends at ({flight.x[-1]:.0f}, {flight.y[-1]:.0f})"))


def _judge_zone(record: Record, flight: _SampledFlight, published: float, zone: NoFlyZone, findings: Findings) -> None:
    """A zone is avoidable once the UAV could have been told, and from then on has had room to turn."""
    if zone.center and zone.radius:
        distance = np.hypot(flight.x - zone.center.x, flight.y - zone.center.y) - zone.radius
    else:
        outline = shapely.Polygon([(corner.x, corner.y) for corner in zone.polygon])
        distance = shapely.distance(shapely.points(flight.x, flight.y), outline)
    inside = (distance < zone.clearance - _CHORD) & (flight.time >= published)
    if not inside.any():
        return
    room = zone.clearance + 3 * flight.uav.turn_radius  # two turning circles, which the wind widens
    free = (flight.time >= _told_at(record.reachable[flight.uav.id], published)) & (distance > room)
    avoidable = inside & np.logical_or.accumulate(free)
    if avoidable.any():
        findings.faults.append(("zone", f"{flight.uav.id} is in {zone.id} at {flight.time[avoidable.argmax()]:.0f} s"))
    else:
        findings.excused["zone"] += 1


def _told_at(reachable: list[float], published: float) -> float:
    """The end of the first unbroken `REACTION` seconds, from the publication on, in which a plan could get through."""
    if published == -np.inf:
        return published
    since = -np.inf
    last = -np.inf
    for time in reachable:
        if time >= published:
            if time - last > 1.5 * STEP:
                since = time
            last = time
            if time - since >= REACTION:
                return time
    return np.inf


def _judge_separation(record: Record, one: _SampledFlight, other: _SampledFlight, findings: Findings) -> None:
    rule = record.site.scenario.separation
    assert rule
    time, first, second = np.intersect1d(one.time, other.time, return_indices=True)
    apart = np.hypot(one.x[first] - other.x[second], one.y[first] - other.y[second])
    above = np.abs(one.elevation[first] - other.elevation[second])
    lost = (apart < rule.horizontal - 2 * _CHORD) & (above < rule.vertical - 0.1)
    pair = frozenset({one.uav.id, other.uav.id})
    reports = [(begin, end) for who, begin, end in record.reports if who == pair]
    newly_lost = np.diff(lost.astype(int), prepend=0) > 0
    for start in time[newly_lost]:
        if any(begin - _REPORT_SLACK <= start <= end + _REPORT_SLACK for begin, end in reports):
            findings.excused["separation"] += 1
        else:
            findings.faults.append(("separation", f"{' and '.join(sorted(pair))} at {start:.0f} s"))
