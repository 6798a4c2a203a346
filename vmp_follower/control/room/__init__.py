"""Driving among what a lidar sees: keeping off it, and going round it by the leader's track."""
