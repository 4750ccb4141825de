"""From a sequence of visits to a route.

`build` runs the steps. `ground_track` joins the legs as they were priced. `loiters` drops the circles and hovers that
the route as a whole does not need. `profile` chooses the heights, with the help of `ground_samples` and `height_lines`.
Over terrain under `max_height` there are no loiters, and `band_profile` chooses the heights.

`ceiling`, `height_warnings` and `retime` work on finished routes.
"""
