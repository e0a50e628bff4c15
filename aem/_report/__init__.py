"""Plots and the report. matplotlib is imported when something is drawn, and pyplot only to open a new figure."""

from .animation import write_animation
from .curves import plot_energy, plot_envelope, plot_response
from .damage import plot_damage
from .diagrams import plot_diagram
from .model import plot_model
from .page import write_report
from .paraview import write_paraview
from .storeys import plot_drifts
from .stress import plot_stress
from .times import plot_time_history

__all__ = [
    "plot_damage",
    "plot_diagram",
    "plot_drifts",
    "plot_energy",
    "plot_envelope",
    "plot_model",
    "plot_response",
    "plot_stress",
    "plot_time_history",
    "write_animation",
    "write_paraview",
    "write_report",
]
