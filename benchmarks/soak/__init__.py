"""Seeded missions in which everything goes wrong around the controller, judged from the Paths that it publishes."""
