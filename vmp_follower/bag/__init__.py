"""Reading, writing and measuring recordings."""
