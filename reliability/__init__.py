"""The probability of failure of a model, or of any Python function.

Each method is called as `method(g, variables, ...)`. `variables` maps names to frozen `scipy.stats` distributions, and
`g` takes those names as keywords and is zero or less at failure.
"""

import importlib
from typing import Any

# Loaded on first use, so that the command line and the workers start quickly.
_HOMES = {
    "_fragility.analyses": ("incremental_dynamic_analysis", "multiple_stripes"),
    "_fragility.curve": ("AnnualRate", "Fragility"),
    "_methods.estimate": ("Estimate",),
    "_methods.form": ("form",),
    "_methods.fosm": ("fosm",),
    "_methods.importance": ("importance_sampling",),
    "_methods.monte_carlo": ("monte_carlo",),
    "_methods.subset": ("subset_simulation",),
    "_methods.sweep": ("sweep",),
    "_methods.system": ("series_system",),
    "_methods.variables": ("choice", "gumbel", "lognormal", "normal", "uniform", "weibull"),
    "_models.limit_states": ("Collapse", "Drift", "Occurrence"),
    "_models.simulation": ("Simulation",),
    "_report.results": ("StudyResults", "load_study"),
    "_study.study": ("run_study",),
    "_running.store": ("Sample", "load_samples"),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
