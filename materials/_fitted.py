"""The twelve constants that were fitted to column tests.

`python -m benchmarks.calibrate` fits them, and is the only code that changes them.
"""

from dataclasses import dataclass


@dataclass
class Fitted:
    """One set serves every structure."""

    footing_pressure: float = 1.1
    """MPa: the lateral pressure with which a footing holds the concrete next to it."""
    confined_crushing: float = 1.3
    """The crushing energy that confinement adds, over the pressure times the section's least side."""
    lateral_softening: float = 400.0
    """Concrete loses compressive strength as 1 / (1 + this times the strain of cracks along the compression)."""
    loop_power: float = 16.0
    """The power of the fracture parameter K0 that gives the slope at the foot of an unloading curve."""
    debris_strength: float = 0.046
    """The pressure, over fc, with which loose grains resist the closing of a crack."""
    crack_stiffness: float = 0.06
    """The shear stiffness of a crack's teeth, and of its interlock, over that of sound concrete."""
    dilatancy: float = 1.0
    """The opening of a fresh crack for a unit of slip."""
    wear: float = 50000.0
    """Teeth flatten as 1 / (1 + this times the work of sliding over fc, weighted by the crack's opening strain)."""
    dowel_slack: float = 0.85
    """The share of a dowel's strength that crushes the concrete around it, and so leaves slack."""
    elastic_pull_out: float = 0.032
    """The length of bar, over fy times its diameter, that stretches elastically in a footing of 30 MPa concrete."""
    spalling_range: float = 0.0074
    """The shortening of a bar over which its cover goes."""
    buckling_range: float = 0.0075
    """The shortening over which a buckled bar softens."""
    hook_strain: float = 0.001
    """The strain of a tie at which the cover over its hooks has split."""
    hook_range: float = 0.012
    """The further strain over which a 90 degree hook opens."""
    tied_softening: float = 300.0
    x_teeth: float = 3.0
    x_bare_teeth: float = 3.0
    x_bare_interlock: float = 1.0
    x_bare_dilatancy: float = 1.0
    x_bare_friction: float = 1.0
    x_square: float = 0.0
    x_dowel: float = 1.0
    x_strut: float = 0.5
    x_strut_decay: float = 170.0
    x_cohesion: float = 100.0
    x_gf: float = 1.0
    x_start: float = 0.0
    x_least: float = 0.0
    x_own: float = 0.0
    x_bare_width: float = 3.5
    x_freed: float = 2.0
    x_tie: float = 3.5
    x_tie_most: float = 1e9
    x_floor: float = 100.0
    x_sink: float = 0.05


FITTED = Fitted()
