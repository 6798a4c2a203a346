"""Rooms: maps, what a ray meets in them, passers-by, and tours."""
