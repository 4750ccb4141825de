"""Keeps UAVs apart: by cruise layers before the search, and by launch delays after it.

1. `layers` gives each UAV a lift, the metres by which its cruise height is raised. The search then plans with those.
2. `costly_layers` takes a lift back if the climb puts valuable targets out of reach.
3. `schedule` keeps the finished routes apart. UAVs in the air drop a visit (`give_way`), and those on the ground wait.

`conflicts` finds where routes come too near, from their `linear_motion` and with the help of `box_pairs`. `rebuild`
builds a finished route again, in its layer and with its launch delay.
"""
