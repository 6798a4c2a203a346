"""Offline work: polytopes of gains, closed-form conditions, certificates and tuning."""
