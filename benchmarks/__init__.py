"""Checks against real tests, and timings. Not installed."""
