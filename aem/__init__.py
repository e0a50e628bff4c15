"""Reinforced concrete from first crack to collapse, by the 2D Applied Element Method.

Units are N, mm, MPa, s and tonne. The public names are those in the `__all__` of `aem` and its public packages.
"""

import importlib
import importlib.util
import os
from typing import Any

if importlib.util.find_spec("aem.materials") is None:
    # Imported straight from a checkout, where materials/ and reliability/ lie beside this folder.
    __path__.append(os.path.dirname(__path__[0]))

__version__ = "0.1.0"

# Loaded on first use, so that the command line starts without numba or matplotlib.
_HOMES = {
    "_analysis.fatigue": ("Fatigue",),
    "_analysis.stages": ("Cyclic", "Gravity", "LoadControl", "Pushover"),
    "_analysis.swelling": ("Swelling",),
    "_analysis.modes": ("Modes", "natural_modes"),
    "_analysis.time_history": ("TimeHistory", "Velocity"),
    "_files.curves": ("read_curve",),
    "_files.model_file": ("ModelFile", "load_model"),
    "_members.beam": ("Beam",),
    "_members.bridge": ("Bridge",),
    "_members.column": ("Cap", "Column"),
    "_members.footing": ("Footing",),
    "_members.frame": ("Frame", "ReinforcedSection"),
    "_members.reinforcement": ("BarLayer", "PerimeterBars", "TieZone"),
    "_members.wall": ("BoundaryElement", "Wall"),
    "_members.web": ("WebBars",),
    "_model.corrosion": ("Corrosion",),
    "_model.contact": ("Bearing", "Contact"),
    "_model.model": ("Model",),
    "_model.parts": ("Bar", "Control", "Load", "Mass", "Opening", "Plate", "Region", "Support", "Ties"),
    "_model.sections": ("Circle", "Rectangle"),
    "_motions.motion": ("Motion",),
    "_motions.synthetic": ("Synthetic",),
    "_report": (
        *("plot_damage", "plot_energy", "plot_envelope", "plot_model", "plot_response", "plot_time_history"),
        *("write_animation", "write_paraview", "write_report"),
    ),
    "_results.comparison": ("compare",),
    "_results.measures": ("Comparison",),
    "_results.records": ("Curve", "Damage", "Event", "Results"),
    "_results.store": ("load_results",),
    "_run": ("SolveError", "run"),
    "materials._errors": ("InputError",),
}
_PACKAGES = ("ageing", "materials", "reliability", "simple")
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"aem.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"aem.{module}"), name)
    raise AttributeError(f"module 'aem' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
