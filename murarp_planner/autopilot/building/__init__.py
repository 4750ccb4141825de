"""From a plan's routes to missions. Start reading at missions.py."""
