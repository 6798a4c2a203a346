"""Where the leader is, and how surely."""
