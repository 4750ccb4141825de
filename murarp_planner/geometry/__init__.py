"""Geometry that several layers share.

`frame` turns latitudes and longitudes into the local metres that everything else uses. `dubins` gives the shortest
path between two poses, and `wind` the time that a path takes. `trajectory` samples a finished route. `zones` and
`straight_return` serve the autopilot's fence and its return-to-launch.
"""
