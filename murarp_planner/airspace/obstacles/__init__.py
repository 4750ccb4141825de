"""What a track must keep clear of: no-fly zones and the terrain.

`checks` refuses a scenario with a depot in a zone, or a place off the DEM. `zones` turns the zones into edges
and corners, and `collision` tests straights and arcs against the edges. `terrain_bounds` turns the DEM into quick upper
bounds of the ground. Nothing here depends on the UAV.
"""
