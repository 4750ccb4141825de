"""How the mission stands: where each UAV is on its route, what has been seen, and what is wrong."""
