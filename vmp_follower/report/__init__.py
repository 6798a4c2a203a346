"""Plots, the HTML report and bags."""
