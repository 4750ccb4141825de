"""What one leg costs a UAV, and which ground track achieves that.

Before the search, `vehicle` turns a UAV's settings into the `vehicle_data` that the kernels read, `roadmap` links the
zones' corners, and `target_heights` fixes the height over each target. Where a zone is within a plane's turns,
`passable` finds the headings that it can fly there, and `ramps` the ways from them onto the roadmap.

During the search the solver calls `cost` for a table of times. That takes the `end_poses` of the leg, and asks
`candidates` for tracks, the quickest first: direct Dubins `paths`, or `detours` over the roadmap. `vertical` adds the
circling or hovering that a track's heights need, which `terrain_clearance` works out from the ground under it.
"""
