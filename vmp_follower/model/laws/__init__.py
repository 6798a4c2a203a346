"""Each law's set and state."""
