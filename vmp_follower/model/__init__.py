"""Poses, limits, boxes, and the scenario and design files. Imports no sibling package."""
