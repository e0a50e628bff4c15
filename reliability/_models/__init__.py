"""Models as limit-state functions: what a run gives, and when it counts as a failure."""
