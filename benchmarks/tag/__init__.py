"""A real AprilTag detector on rendered pictures, across the certified set and in the loop."""
