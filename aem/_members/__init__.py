"""Builders in an engineer's terms. Each is a `Structure` that makes a `Model`."""
