"""Takes a structure through its stages, and records what happens to it."""
