"""A mission under way: what has been seen, where the fleet is, and when to change its plan. It knows nothing of ROS.

Start at controller.py. A message goes through inputs/ to tracking/, which replanning/ reads to make the next plan.
persistence/ saves the first two, and simulation/ runs all of it with a simulated fleet.
"""
