"""Talking MAVLink to vehicles, over any port."""
