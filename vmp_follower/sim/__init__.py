"""Simulated robots, leader motions, the adversary, and the judging of a run."""
