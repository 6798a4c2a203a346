"""Measurements of vmp_follower. Run `python -m benchmarks --help` from the checkout."""
