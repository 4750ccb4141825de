"""The validator: the last check of a plan, made from the scenario and the plan's own geometry alone.

It imports only the model and the geometry. It works out profit and the effect of wind with arithmetic of its own, on
purpose: a mistake in the planner's formulas would pass unseen if both used the same code.

Each module begins with the list of the rules that it checks.

    validate     the plan fits the scenario; statuses and relaxations. It calls all the others.
    track        the ground track is unbroken, within the turn radius, and over its waypoints
    timing       airspeed, turn rate, the time charged, endurance and the wind's margin
    profile      the height profile is within the climb and sink rates
    ground       start and landing heights, and terrain clearance
    max_height   the height limit
    zones        no-fly zones, the operating area and the radio range; intrusions finds where they are broken
    profit       the revisit rules, and the figures that the plan reports
    separation   the distance between UAVs, and the conflicts that the plan reports

`wind` holds the arithmetic for `timing`, and `faults` the helpers by which a check fails.
"""
