"""What time and traffic do to reinforced concrete, as models that work without a mesh.

Strengths, loads and fatigue strains are magnitudes here: compression is positive, as in the papers.
"""

from ._chloride import ChlorideField
from ._eccentric import EccentricCapacity, EccentricColumn
from ._fatigue import fatigue_life, residual_scatter, residual_strength
from ._fatigue_strain import FatigueStrain
from ._rust import flexural_capacity, loss_from_current, loss_from_exposure, rust_expansion
from ._survey import BarLoss, bar_losses

__all__ = [
    "BarLoss",
    "ChlorideField",
    "EccentricCapacity",
    "EccentricColumn",
    "FatigueStrain",
    "bar_losses",
    "fatigue_life",
    "flexural_capacity",
    "loss_from_current",
    "loss_from_exposure",
    "residual_scatter",
    "residual_strength",
    "rust_expansion",
]
