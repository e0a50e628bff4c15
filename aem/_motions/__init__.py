"""Ground motions: records, synthetic motions and their spectra."""
