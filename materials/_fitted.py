"""The constants that were fitted to laboratory tests. Only `benchmarks` changes them as it runs."""

from dataclasses import dataclass


@dataclass
class Fitted:
    """One set serves every structure."""

    footing_pressure: float = 1.6
    """MPa: the lateral pressure with which a footing holds the concrete next to it."""
    confined_crushing: float = 1.75
    """The crushing energy that confinement adds, over the pressure times the section's least side, at 0.06 fc."""
    crushing_growth: float = 0.2
    """The power of the pressure over fc by which that multiple grows. So strong concrete needs more ties."""
    footing_share: float = 0.6
    """Of a footing's pressure, that counts in the crushing energy."""
    cyclic_loss: float = 0.025
    """The share of its stress that fully crushed concrete loses each time it is unloaded."""
    lateral_softening: float = 400.0
    """Concrete loses compressive strength as 1 / (1 + this times the strain of cracks along the compression)."""
    loop_power: float = 16.0
    """The power of the fracture parameter K0 that gives the slope at the foot of an unloading curve."""
    debris_strength: float = 0.042
    """The pressure, over fc, with which loose grains resist the closing of a crack."""
    crack_stiffness: float = 0.055
    """The shear stiffness of a crack's teeth, and of its interlock, over that of sound concrete."""
    dilatancy: float = 1.0
    """The opening of a fresh crack for a unit of slip."""
    oblique_dilatancy: float = 0.15
    """The same between irregular blocks, whose cracks zigzag over their corners as well."""
    wear: float = 52000.0
    """Teeth flatten as 1 / (1 + this times the work of sliding over fc, weighted by the crack's opening strain)."""
    interlock_wear: float = 1.4
    """Interlock wears this many times as fast."""
    dowel_slack: float = 0.9
    """The share of a dowel's strength that crushes the concrete around it, and so leaves slack."""
    elastic_pull_out: float = 0.029
    """The length of bar, over fy times its diameter, that stretches elastically in a footing of 30 MPa concrete."""
    yield_penetration: float = 0.016
    """And the length that yields there. Paulay and Priestley's 0.022 also stands for the slip above the footing."""
    spalling_range: float = 0.0074
    """The shortening of a bar over which its cover goes."""
    stocky_bars: float = 6.5
    """The tie spacing, in bar diameters, beyond which that falls in proportion, as a slender bar bows out."""
    buckling_range: float = 0.01
    """The shortening over which a buckled bar softens."""
    buckling_delay: float = 1.0
    """The shortening by which ties put off buckling, over their `tie_hold`."""
    straight_life: float = 1.5
    """The fatigue ductility of a bar that ties keep straight, over that of one that has buckled."""
    tied_softening: float = 210.0
    """Ties that hold divide the lateral softening by 1 + this times their pressure over fc."""
    tied_dilation: float = 0.01
    """The strain beyond which cracks weaken such a core no further, since the slabs between them stay whole."""
    panel_cracks: float = 3.2
    """One crack gathers the strain of this many times the side of a panel that no bar crosses."""
    panel_growth: float = 1.4
    """In a panel of over 500 mm, that multiple grows as this power of the side."""
    panel_softening: float = 0.7
    """And the lateral softening grows as this power of the length that one crack gathers."""
    tied_cracks: float = 440.0
    """mm: and at most that of this length, inside a cage of ties, or of the panel's side if that is more."""
    teeth_strength: float = 4.0
    """The shear at which a crack's teeth break off, over its interlock at that width."""
    teeth_cracks: float = 1400.0
    """mm: the longest length whose strain counts in that width, since a strut is not as wide as its panel."""
    hook_range: float = 0.014
    """The strain of a tie over which a hook in the cover lets go, once that has split."""
    cover_splitting: float = 0.008
    """The strain of a bar at which its ribs have split that cover, so that a hook in it gives way as a bare one."""
    open_grip: float = 0.45
    """The share of its force, and of its hold on the core, that a tie keeps once its hook has opened."""


FITTED = Fitted()

FIRST_DEFAULTS = {"softening_strain": 0.0075}
"""Fields of laws whose default has been fitted anew, with that of the first release, which stored work may hold."""
