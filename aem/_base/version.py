"""The versions of the package and of its model files."""

__version__ = "0.1.0"
MODEL_FORMAT_VERSION = 3
