"""Reliability methods over any function."""
