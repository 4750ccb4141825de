"""Gives a plane its network: the roadmap between the targets, and links from its start and to its landing."""

import math
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.allowance import band_ground
from murarp_planner.airspace.band.build import with_agility_of
from murarp_planner.airspace.band.chains import Chains, chain_links, time_links
from murarp_planner.airspace.band.links import Links, joined
from murarp_planner.airspace.band.memory import ROADMAP_LOCK, roadmap_for
from murarp_planner.airspace.band.mountain_roadmap import MountainRoadmap, Place, Spread, link_waves, spread_all
from murarp_planner.airspace.band.network import (
    END_NODE,
    FIRST_ROW,
    FROM_NODE,
    LAST_ROW,
    NO_PORT,
    PORTS_PER_TARGET,
    START_NODE,
    TO_NODE,
    Network,
    TimedLinks,
    no_network,
)
from murarp_planner.airspace.band.ports import leads_on
from murarp_planner.airspace.band.threads import ShouldStop
from murarp_planner.airspace.band.wave import SOURCE_HEADING, is_full
from murarp_planner.airspace.legs.columns import CLEARANCE, END, EXTRA_TIME, HEADING, HEIGHT, START, X, Y
from murarp_planner.airspace.legs.vehicle import EVERY_5_DEGREES, VehicleModel
from murarp_planner.airspace.scenario_map import ScenarioMap
from murarp_planner.model.errors import LimitError
from murarp_planner.model.flight_model import hovers

Array = NDArray[np.float64]

MAX_PLACES = 2000  # the table of times between all ports grows with their square

# The work of a plan is bounded by its labels, which all kinds of plane and all depots share.
_TARGET_LABELS = 4_000_000  # in each direction
_FEWEST_TARGET_LABELS = 800_000
_DEPOT_LABELS = 3_000_000
_FEWEST_DEPOT_LABELS = 50_000
_MOST_DEPOT_LABELS = 1_000_000
_AIRBORNE_LABELS = 150_000  # every replan spreads these anew
_LAST_RESORT_LABELS = 3_000_000  # for a UAV in the air that has found no way home

_EVERY_15_DEGREES = EVERY_5_DEGREES[::3]


@dataclass(frozen=True)
class _Shared:
    """What the planes of one kind share in one plan."""

    roadmap: MountainRoadmap
    chains: Chains
    target_ports: NDArray[np.int64]
    is_finished: bool  # false if the waves were stopped
    last_resorts: set[str] = field(default_factory=set)  # the UAVs that have had theirs


_SHARED: "WeakKeyDictionary[ScenarioMap, dict[tuple[object, ...], _Shared]]" = WeakKeyDictionary()
_STOPPED: "WeakSet[ScenarioMap]" = WeakSet()


def was_stopped(scenario_map: ScenarioMap) -> bool:
    """Whether a wave of this plan was stopped before it had ended."""
    return scenario_map in _STOPPED


def connect(vehicle: VehicleModel, landing_headings: Array | None) -> bool:
    """Link the plane's start, as it stands in `data.depots`, and a landing on these headings, or on any.

    Return whether it can land: from its start if it is in the air, and otherwise from some port.
    """
    with ROADMAP_LOCK:
        shared = _shared(vehicle)
        roadmap = shared.roadmap
        vehicle.data.band = with_agility_of(vehicle.data.band, roadmap.band)
        has_ports = shared.target_ports[:, 0] != NO_PORT
        vehicle.data.target_heights[has_ports] = np.array(roadmap.port_heights)[shared.target_ports[has_ports, 0]]
        start_headings = None if vehicle.start_heading is None else np.array([vehicle.start_heading])
        starts = _sources(vehicle, roadmap, START, start_headings)
        ends = _sources(vehicle, roadmap, END, landing_headings)
        vehicle.data.network = no_network()
        if not (len(starts) and len(ends)):
            return False
        start = roadmap.depot(vehicle.data.band, starts, _start_labels(vehicle, roadmap), backwards=False)
        end = roadmap.depot(vehicle.data.band, ends, roadmap.depot_labels, backwards=True)
        at_depots = _link_depots(vehicle, shared, start, end, vehicle.map.should_stop)
        if vehicle.uav.airborne:
            can_land = _find_way_home(vehicle, shared, start, end)
        else:
            can_land = bool((at_depots.links[:, TO_NODE] == END_NODE).any())
        if not (start.has_ended and end.has_ended and shared.is_finished):
            _STOPPED.add(vehicle.map)
        return can_land


def _find_way_home(vehicle: VehicleModel, shared: _Shared, start: Spread, end: Spread) -> bool:
    """Search on, however late it is, until a UAV in the air has a way home within its budget. Return if it has any."""

    def time_home() -> float:
        return float(vehicle.direct_return_times(end.wave.sources[:, SOURCE_HEADING]).min())

    if time_home() > vehicle.uav.budget and not shared.is_finished:  # this serves the whole fleet, so it comes first
        shared = _shared(vehicle, must_finish=True)
        _link_depots(vehicle, shared, start, end, vehicle.map.should_stop)
    if time_home() > vehicle.uav.budget and not (start.has_ended and end.has_ended):
        _link_depots(vehicle, shared, start, end, _never)
    # A wave that is not full has been everywhere that it can go, so a larger one would find nothing more.
    could_go_on = is_full(start.wave) and is_full(end.wave) and vehicle.uav.id not in shared.last_resorts
    if time_home() == math.inf and could_go_on:
        shared.last_resorts.add(vehicle.uav.id)
        start = shared.roadmap.depot(vehicle.data.band, start.wave.sources, _LAST_RESORT_LABELS, backwards=False)
        _link_depots(vehicle, shared, start, end, _never)
    return time_home() < math.inf


def _never() -> bool:
    return False


def open_landings(vehicle: VehicleModel, headings: Array) -> Array:
    """Those of the headings on which the landing is clear, and is no dead end."""
    with ROADMAP_LOCK:
        roadmap = _shared(vehicle).roadmap
        vehicle.data.band = with_agility_of(vehicle.data.band, roadmap.band)
        return _sources(vehicle, roadmap, END, headings)[:, SOURCE_HEADING]


def _start_labels(vehicle: VehicleModel, roadmap: MountainRoadmap) -> int:
    return min(_AIRBORNE_LABELS, roadmap.depot_labels) if vehicle.uav.airborne else roadmap.depot_labels


def _shared(vehicle: VehicleModel, *, must_finish: bool = False) -> _Shared:
    band = vehicle.data.band
    uav = vehicle.uav
    key = (uav.speed, uav.turn_radius, uav.rates, vehicle.wind, vehicle.margin, band.zone_edges.address)
    known = _SHARED.setdefault(vehicle.map, {})
    if key not in known or must_finish:
        roadmap = known[key].roadmap if key in known else _roadmap(vehicle)
        links = roadmap.links_between_ports(band, _never if must_finish else vehicle.map.should_stop)
        chains = chain_links(time_links(links, vehicle.budget_airspeed, vehicle.wind), len(roadmap.port_heights))
        target_ports = np.full((len(vehicle.map.target_positions), PORTS_PER_TARGET), NO_PORT)
        for row, (x, y) in zip(target_ports, vehicle.map.target_positions.tolist(), strict=True):
            ports = roadmap.ports.get((x, y), [])
            row[: len(ports)] = ports
        is_finished = all(each.has_ended for each in (*roadmap.forward, *roadmap.backward))
        known[key] = _Shared(roadmap, chains, target_ports, is_finished)
    return known[key]


def _roadmap(vehicle: VehicleModel) -> MountainRoadmap:
    scenario = vehicle.map.scenario
    assert scenario.terrain
    planes = [uav for uav in scenario.fleet if not hovers(uav)]
    kinds = len({(uav.speed, uav.turn_radius, uav.rates, uav.radio_range and uav.home) for uav in planes})
    depots = np.array([(place.x, place.y) for uav in planes for place in (uav.start, uav.end)])
    roadmap = roadmap_for(
        vehicle.data.band,
        band_ground(scenario.terrain).digest,
        _places_in_range(vehicle),
        depots,
        max(_TARGET_LABELS // kinds, _FEWEST_TARGET_LABELS),
        altitude=min(uav.altitude for uav in planes),  # all layers share the ports
        is_replan=bool(vehicle.map.earlier_routes) or any(uav.airborne for uav in scenario.fleet),
    )
    if not roadmap.depot_labels:  # it stays so for the roadmap's life, or a replan could not reuse the depots' waves
        waves = 2 * len({(uav.home, uav.end, uav.speed, uav.turn_radius) for uav in planes})
        roadmap.depot_labels = int(np.clip(_DEPOT_LABELS // waves, _FEWEST_DEPOT_LABELS, _MOST_DEPOT_LABELS))
    return roadmap


def _places_in_range(vehicle: VehicleModel) -> list[Place]:
    """The targets outside the zones that some plane could reach in a straight line."""
    if vehicle.rules.only_home:
        return []
    scenario = vehicle.map.scenario
    targets = vehicle.map.target_positions
    wind_speed = scenario.wind.speed if scenario.wind else 0.0
    in_range = np.zeros(len(targets), bool)
    for uav in scenario.fleet:
        if not hovers(uav):
            trip = sum(np.hypot(*(targets - (depot.x, depot.y)).T) for depot in (uav.start, uav.end))
            in_range |= trip <= uav.budget * (uav.speed + wind_speed)
    in_range &= ~vehicle.rules.zone_map.contains(targets)
    places = list(dict.fromkeys((x, y) for x, y in targets[in_range].tolist()))
    if len(places) > MAX_PLACES:
        raise LimitError(
            f"with max_height over terrain, the planes have {len(places):,} targets in range; the limit is "
            f"{MAX_PLACES:,}"
        )
    return places


def _sources(vehicle: VehicleModel, roadmap: MountainRoadmap, end: int, headings: Array | None) -> Array:
    """A source for each heading on which the take-off or landing is clear, and is no dead end."""
    poses = vehicle.depot_poses(end, _EVERY_15_DEGREES if headings is None else headings)
    poses = poses[np.isfinite(poses[:, EXTRA_TIME])]
    excess = vehicle.data.start_excess if end == START else -math.inf
    sources = np.column_stack([poses[:, [X, Y, HEADING, HEIGHT, CLEARANCE]], np.full(len(poses), excess)])
    sources = np.ascontiguousarray(sources)
    is_open = [leads_on(vehicle.data.band, roadmap.lattice, source, end == END) for source in sources]
    return sources[np.array(is_open, bool)]


def _link_depots(
    vehicle: VehicleModel, shared: _Shared, start: Spread, end: Spread, should_stop: ShouldStop
) -> TimedLinks:
    """Give the vehicle the network with these two waves' links, and return those."""
    roadmap = shared.roadmap
    spread_all([start, end], should_stop)
    pairs = [(start, other) for other in (end, *roadmap.backward)] + [(other, end) for other in roadmap.forward]
    links = joined([link_waves(forward, backward, vehicle.data.band, should_stop) for forward, backward in pairs])
    at_depots = _with_depot_times(vehicle, links)
    vehicle.data.network = Network(
        is_connected=True,
        target_ports=shared.target_ports,
        between_ports=shared.chains.links,
        port_times=shared.chains.port_times,
        last_link=shared.chains.last_link,
        at_depots=at_depots,
        most_pieces=len(shared.chains.links.rows) + len(links.rows),
    )
    return at_depots


def _with_depot_times(vehicle: VehicleModel, links: Links) -> TimedLinks:
    """Time the links, with the take-off before each that leaves the start, and the landing after each that ends."""
    timed = time_links(links, vehicle.budget_airspeed, vehicle.wind)
    first_rows = links.links[:, FIRST_ROW]
    last_rows = links.links[:, LAST_ROW]
    takeoffs = vehicle.depot_poses(START, links.rows[first_rows, HEADING])[:, EXTRA_TIME]
    landings = vehicle.depot_poses(END, links.rows[last_rows, HEADING])[:, EXTRA_TIME]
    takeoffs[links.links[:, FROM_NODE] != START_NODE] = 0.0
    landings[links.links[:, TO_NODE] != END_NODE] = 0.0
    timed.times[:] += np.repeat(takeoffs, last_rows - first_rows + 1)
    timed.times[last_rows] += landings
    return timed
