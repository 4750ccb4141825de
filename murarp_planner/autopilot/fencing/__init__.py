"""From a scenario's zones and limits to the few shapes that an autopilot's geofence holds.

selection.py  chooses the shapes that matter to one mission, and shares the autopilot's storage among them
outlines.py   gives one shape its outlines, from fine to coarse, each of which forbids all that the shape does
coarsening.py takes corners off a ring
fence_map.py  is the map on which an autopilot's fence edges are straight
"""
