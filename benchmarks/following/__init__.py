"""How well our laws and our re-implementations of common followers keep a leader in view."""
