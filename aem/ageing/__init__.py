"""What time and traffic do to reinforced concrete, as models that work without a mesh.

Strengths, loads and fatigue strains are magnitudes here: compression is positive, as in the papers.
"""

from ._eccentric import Capacity, EccentricColumn
from ._fatigue import fatigue_life, residual_scatter, residual_strength
from ._fatigue_strain import FatigueStrain

__all__ = [
    "Capacity",
    "EccentricColumn",
    "FatigueStrain",
    "fatigue_life",
    "residual_scatter",
    "residual_strength",
]
