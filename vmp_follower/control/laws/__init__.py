"""Each law's pilot, and recovery."""
