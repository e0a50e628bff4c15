"""The `aem` command. The engine is imported inside each subcommand, so that help needs no numba or matplotlib."""

from .app import main

__all__ = ["main"]
