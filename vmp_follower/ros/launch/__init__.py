"""What a launch starts, and starting it."""
