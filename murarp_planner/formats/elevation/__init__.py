"""Elevation models."""
