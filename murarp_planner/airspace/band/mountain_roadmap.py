"""The links between the targets' ports, for planes that turn and climb alike, and the waves that they came from.

The waves are kept, since all that is added later is linked by meeting them: a depot, a UAV in the air, or new targets.
Work that was stopped goes on where it ended.
"""

import hashlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from murarp_planner.airspace.band.build import with_agility_of
from murarp_planner.airspace.band.heights import HeightBand
from murarp_planner.airspace.band.lattice import HEADINGS, build_lattice
from murarp_planner.airspace.band.links import Links, blocked_links, build_links, joined, without
from murarp_planner.airspace.band.meeting import find_meetings
from murarp_planner.airspace.band.network import END_NODE, FROM_NODE, START_NODE, TO_NODE
from murarp_planner.airspace.band.ports import port_window, ports_over
from murarp_planner.airspace.band.threads import ShouldStop, run_together
from murarp_planner.airspace.band.wave import SOURCE_COLUMNS, SOURCE_HEIGHT, Wave, spread, start_wave

Array = NDArray[np.float64]
Place = tuple[float, float]

_LABELS_PER_STATE = 1.5  # about, over real mountains
_SURROUND = 1000.0  # m about the places that a roadmap's waves should have room for
_LABELS_PER_NEW_PLACE = 60_000
_KEPT_DEPOT_LABELS = 4_000_000  # for all the depots' waves that are remembered


@dataclass(eq=False)
class Spread:
    """A wave, and the node that each of its sources stands for."""

    wave: Wave
    nodes: NDArray[np.int64]
    has_ended: bool = False
    links: dict["Spread", Links] = field(default_factory=dict)  # with the waves that it has met; see `_owner`

    @property
    def is_depot(self) -> bool:
        return bool((self.nodes < 0).any())

    def go_on(self, should_stop: ShouldStop) -> None:
        self.has_ended = self.has_ended or spread(self.wave, should_stop)


class MountainRoadmap:
    def __init__(
        self, band: HeightBand, places: Sequence[Place], depots: Array, max_labels: int, altitude: float
    ) -> None:
        """`max_labels` is for each of the two waves from the `places`. It decides how fine the lattice is.

        The ports lie near `altitude` above the ground.
        """
        self.band = band
        self.port_window = port_window(band, altitude)
        self.first_places = tuple(places)
        self.first_depots = depots.tobytes()
        self.max_labels = max_labels
        self.depot_labels = 0  # for the wave of each depot; its first user sets this
        extent = np.ptp(np.concatenate([np.reshape(places, (-1, 2)), depots]), axis=0) + 2 * _SURROUND
        self.lattice = build_lattice(band, math.sqrt(extent.prod() * HEADINGS * _LABELS_PER_STATE / max_labels))
        self.ports: dict[Place, list[int]] = {}
        self.port_heights: list[float] = []
        self.forward: list[Spread] = []  # one for each time that places were added
        self.backward: list[Spread] = []
        self._depots: dict[tuple[object, ...], Spread] = {}
        self._add(band, places, max_labels)

    def add_places(self, band: HeightBand, places: Sequence[Place]) -> None:
        """`band` has the zones as they are now."""
        new = [place for place in places if place not in self.ports]
        if new:
            self._add(with_agility_of(band, self.band), new, min(self.max_labels, _LABELS_PER_NEW_PLACE * len(new)))

    def _add(self, band: HeightBand, places: Sequence[Place], max_labels: int) -> None:
        first_port = len(self.port_heights)
        sources = []
        for place in places:
            self.ports[place] = []
            for source in ports_over(band, self.lattice, *place, self.port_window):
                self.ports[place].append(len(self.port_heights))
                self.port_heights.append(source[SOURCE_HEIGHT])
                sources.append(source)
        table = np.reshape(sources, (-1, SOURCE_COLUMNS)).astype(float)
        nodes = first_port + np.arange(len(table))
        self.forward.append(Spread(start_wave(band, self.lattice, table, max_labels, backwards=False), nodes))
        self.backward.append(Spread(start_wave(band, self.lattice, table, max_labels, backwards=True), nodes))

    def links_between_ports(self, band: HeightBand, should_stop: ShouldStop) -> Links:
        """Those that are clear of the zones of `band`. Chains of the others lead round a zone that is new."""
        spread_all([*self.forward, *self.backward], should_stop)
        parts = []
        for first, second in itertools.product(range(len(self.forward)), repeat=2):
            made_in = self.forward[max(first, second)].wave.band  # not the caller's, since links are remembered
            parts.append(link_waves(self.forward[first], self.backward[second], made_in, should_stop))
        links = joined(parts)
        return without(links, blocked_links(band, links))

    def depot(self, band: HeightBand, sources: Array, max_labels: int, *, backwards: bool) -> Spread:
        """The wave from a UAV's start, or backwards from its end. It has yet to be spread, unless it is remembered."""
        ramps = (band.climb_ramp, band.sink_ramp, band.exit_ramp)
        key = (
            sources.tobytes(),
            backwards,
            max_labels,
            ramps,
            hashlib.sha256(band.zone_edges.edges.tobytes()).digest(),
        )
        known = self._depots.pop(key, None)
        if known is None:
            nodes = np.full(len(sources), END_NODE if backwards else START_NODE)
            known = Spread(start_wave(band, self.lattice, sources, max_labels, backwards=backwards), nodes)
        while sum(depot.wave.count for depot in self._depots.values()) > _KEPT_DEPOT_LABELS:
            oldest = self._depots.pop(next(iter(self._depots)))
            for depot in (known, *self._depots.values()):
                depot.links.pop(oldest, None)  # or a start that stays in use would keep every landing alive
        self._depots[key] = known
        return known

    @property
    def label_count(self) -> int:
        """A measure of the memory that it takes."""
        return sum(each.wave.count for each in (*self.forward, *self.backward, *self._depots.values()))


def spread_all(spreads: Sequence[Spread], should_stop: ShouldStop) -> None:
    unfinished = [each.go_on for each in spreads if not each.has_ended]
    if unfinished:
        run_together(unfinished, should_stop)


def link_waves(forward: Spread, backward: Spread, band: HeightBand, should_stop: ShouldStop) -> Links:
    """The links from the one's nodes to the other's. FROM_NODE and TO_NODE of a depot are START_NODE and END_NODE."""
    owner, other = _owner(forward, backward)
    if other in owner.links:
        return owner.links[other]
    meetings = find_meetings(forward.wave, backward.wave, _groups(forward), _groups(backward))
    halves = [np.ascontiguousarray(meetings[half::2]) for half in range(2)]
    between_ports = not (forward.is_depot or backward.is_depot)
    jobs = [partial(build_links, band, forward.wave, backward.wave, between_ports, half) for half in halves]
    built = run_together(jobs, should_stop)
    links = joined([links for links, _ in built])
    links.links[:, FROM_NODE] = forward.nodes[links.links[:, FROM_NODE]]
    links.links[:, TO_NODE] = backward.nodes[links.links[:, TO_NODE]]
    if forward.has_ended and backward.has_ended and all(is_whole for _, is_whole in built):
        owner.links[other] = links
    return links


def _owner(forward: Spread, backward: Spread) -> tuple[Spread, Spread]:
    """The wave that remembers the links, and the other. A depot's wave is forgotten sooner, and they go with it."""
    if backward.is_depot and not forward.is_depot:
        return backward, forward
    return forward, backward


def _groups(each: Spread) -> NDArray[np.int64]:
    """Only the best link between two groups of sources is made. Each port is a group, and so is a whole depot."""
    return np.zeros(len(each.nodes), np.int64) if each.is_depot else np.arange(len(each.nodes))
