"""The data that the leg kernels read. vehicle.py fills it in."""

from typing import Any

import numpy as np
from numba.extending import intrinsic

from murarp_planner.airspace.band.heights import HeightBand
from murarp_planner.airspace.band.network import Network
from murarp_planner.airspace.legs.columns import PIECE_COLUMNS
from murarp_planner.airspace.obstacles.collision import EdgeTree
from murarp_planner.airspace.obstacles.terrain_bounds import TerrainBounds
from murarp_planner.jit.struct import Floats, Floats2, Int32s, Ints, Struct


class Roadmap(Struct):
    """The quickest flyable ways between the portals around zones. See roadmap.py."""

    portals: Floats2
    times: Floats2  # s from each portal to each other, with the EXTRA_TIME of all but the first
    first_hop: Ints  # for each portal, where its hops start in the next two
    hop_portal: Int32s  # the portal that a hop leads to
    hop_time: Floats


class Ramps(Struct):
    """The ways onto and off the roadmap at tight places. See ramps.py.

    Node n has entry 2n + START for the legs that start there, and 2n + END for those that end there.
    """

    places: Floats2  # for each entry, where the node was when its ramps were found
    first_row: Ints  # for each entry, where its rows begin in the table; and then the table's length
    table: Floats2


class LegRecord(Struct):
    """How the leg that was priced last is flown. With no rows in `pieces`, as in the search, nothing is recorded."""

    pieces: Floats2  # the ground track from end pose to end pose
    piece_count: int
    takeoff_run: float  # m of straight before the first piece
    final_approach: float  # m of straight after the last
    start_loiter: float  # s of circling or hovering before the first piece
    start_loiter_side: float  # LEFT or RIGHT
    end_loiter: float  # the same after the last piece
    end_loiter_side: float


def empty_record(max_pieces: int) -> LegRecord:
    return LegRecord(
        pieces=np.empty((max_pieces, PIECE_COLUMNS)),
        piece_count=0,
        takeoff_run=0.0,
        final_approach=0.0,
        start_loiter=0.0,
        start_loiter_side=0.0,
        end_loiter=0.0,
        end_loiter_side=0.0,
    )


class VehicleData(Struct):
    """One UAV in its wind, zones and terrain. Heights are above the DEM's datum, or above home without terrain.

    A node is the index of a target. Any larger number stands for the UAV's own start or end.
    """

    target_positions: Floats2
    zone_edges: EdgeTree
    roadmap: Roadmap
    target_ramps: Ramps
    depot_ramps: Ramps  # its start and end count as one node
    terrain: TerrainBounds
    is_plain: int  # no wind, zones or heights: a leg is the shortest Dubins path at the airspeed

    airspeed: float
    wind_x: float
    wind_y: float
    radius: float  # of turns over the ground, which the wind makes wider than the UAV's turn radius
    path_types: int  # how many of the six Dubins path types it may use
    corner_time: float
    # Two turn time tables (see geometry/wind.py). The budget pays for the worst wind within the margin, while the
    # route's times and heights are those of the forecast wind.
    budget_turn_times: Floats2
    nominal_turn_times: Floats2
    min_nominal_share: float  # the least ratio of a track's nominal time to its budget time

    depots: Floats2  # end poses for START and END. A HEADING that is not NaN overrides the solver's.
    turn_heights: Floats  # m above the depot at which the take-off run ends and the final approach starts; 0 for none
    target_heights: Floats  # the height at which each target is priced to be passed
    hovers: int
    climb_rate: float
    sink_rate: float
    clearance: float  # m to keep above the ground
    prices_heights: int  # whether climbing and sinking can cost it time at all
    may_pass_low: int  # the first target may be passed below its target height
    risks_ground: int  # a last resort: ignore gaps in the DEM, and the ground under circles and the final approach

    # Over terrain under max_height, these take the place of loiters. See band/.
    band: HeightBand
    network: Network
    start_excess: float  # m by which it may be above the band's roof at its start

    record: LegRecord


def with_record(vehicle: VehicleData, record: LegRecord) -> VehicleData:
    """A copy over the same arrays that records its legs. A search may go on reading the original meanwhile."""
    fields = {name: getattr(vehicle, name) for name in VehicleData.__annotations__}
    fields["record"] = record
    return VehicleData(**fields)


class FleetData(Struct):
    addresses: Ints  # of each UAV's VehicleData


@intrinsic
def vehicle_at(_typing: Any, address: Any) -> Any:
    """In a kernel, the VehicleData at an address."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(VehicleData._numba_type_))

    return VehicleData._numba_type_(address), generate
