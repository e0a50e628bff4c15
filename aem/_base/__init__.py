"""What every other package stands on: `Spec`, the errors, physical constants and the names of array types."""
