"""Plots and the report. matplotlib is imported when something is drawn, and pyplot only to open a new figure."""

from .curves import plot_energy, plot_envelope, plot_response
from .damage import plot_damage
from .model import plot_model
from .page import write_report

__all__ = ["plot_damage", "plot_energy", "plot_envelope", "plot_model", "plot_response", "write_report"]
