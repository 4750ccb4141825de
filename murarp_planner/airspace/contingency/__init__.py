"""Whether a UAV can fly, and how one in the air that cannot keep every rule still gets home.

Before the search, `assessment` builds each UAV's vehicle model, and `landing_heading` picks its landing. A UAV in the
air with no way home first tries an escape: `climb_out` from low ground, or `escape` from a zone. If that is not enough,
it goes down the `ladder` of ever weaker rules.

After the search, `return_home` builds the route of a UAV in the air that has no visits, and cuts its landing short if
the battery demands it (`approach`). `relaxations` records on a route every rule that was given up.
"""
