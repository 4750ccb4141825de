"""From a sequence of visits to a route.

`build` runs the steps. `ground_track` joins the legs as they were priced. `loiters` drops the circles and hovers that
the route as a whole does not need. `profile` chooses the heights, with the help of `ground_samples` and `height_lines`.

`ceiling` and `retime` work on finished routes.
"""
