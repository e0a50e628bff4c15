"""The probability of failure against the intensity of shaking."""
