"""The stages of an analysis, as users write them. `_analysis` drives and records them."""
