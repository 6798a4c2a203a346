"""Thin nodes, message conversion, and the description of what a launch starts."""
