"""The default concrete: its parameters, its update, and its confinement by ties."""
