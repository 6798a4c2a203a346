"""Tuning, completion and advice. They only propose; `design.proof` decides."""
