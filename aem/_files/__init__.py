"""The files that users bring: model files, measured curves and displacement histories."""
