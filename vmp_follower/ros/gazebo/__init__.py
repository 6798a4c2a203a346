"""A design's Gazebo world."""
