"""Flight in the height band: over terrain, between the clearance and `max_height`.

Along a given ground track, the heights that a UAV can have form an interval. `heights` carries it forward by the climb
and sink slopes, and cuts it by the band's floor and roof. The track is flyable while the interval is not empty.

A UAV that hovers can fly any track, and only has to slow on slopes (`track_cost`). For a plane the track itself must be
searched for, along slopes and in switchbacks:

1. `ports` picks two poses over each target, through which its legs can be chained.
2. `wave` spreads from all ports at once over a `lattice` of short arcs, forwards in time and backwards.
3. `meeting` finds where two ports' waves meet, and `links` makes a smooth track of each meeting.
4. `mountain_roadmap` keeps all that for later plans. `connection` adds one UAV's take-off and landing, and times it.
5. `ways` prices a leg along the links. At each end a Dubins curve (`curves`) cuts across from the solver's heading.

A *depot* is a UAV's start or its landing. A *source* is a pose that a wave starts from, at a port or a depot. A *label*
is a pose that a wave has reached, so their number measures its work and memory. A *link* is a flyable track between two
sources, and a *way* is a chain of links.
"""
