"""Plots and the report. matplotlib is imported when something is drawn, and pyplot only to open a new figure."""

from .animation import write_animation
from .curves import plot_energy, plot_envelope, plot_response
from .damage import plot_damage
from .model import plot_model
from .page import write_report
from .paraview import write_paraview
from .times import plot_time_history

__all__ = [
    "plot_damage",
    "plot_energy",
    "plot_envelope",
    "plot_model",
    "plot_response",
    "plot_time_history",
    "write_animation",
    "write_paraview",
    "write_report",
]
