"""Many seeded structures, each taken to failure."""
