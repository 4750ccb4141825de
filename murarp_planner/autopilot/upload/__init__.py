"""Sending a mission to a vehicle, on the ground or in flight, and arming it. Start reading at upload.py."""
