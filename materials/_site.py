"""What a law may know about the place where it is used."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Restraint:
    """The ties and cover that hold a layer of bars against buckling."""

    spacing: float
    diameter: float
    modulus: float
    legs: float
    """Legs in the direction of buckling."""
    leg_length: float
    span: float
    """The free span of a tie between two legs."""
    bars: float
    """Bars that buckle together."""
    cover: float
    """Clear cover to the bars."""
    crack_opening: float = 0.04
    """Fracture energy over tensile strength of the cover, mm."""
    strength: float = 0.0
    """The yield stress of the ties, times the share of the bars between the corners that a leg or a hoop holds."""


@dataclass(frozen=True, kw_only=True)
class Site:
    """The surroundings of a spring. The mesh fills this in; give one yourself to drive a law as it acts in a member."""

    length: float | None = None
    """The length over which the spring's strain is measured. None means a standard test specimen."""
    shear_factor: float = 1.0
    """The shear spring's modulus over the material's."""
    confining_pressure: float = 0.0
    """From the ties, at their yield."""
    end_restraint: float = 0.0
    """How much a footing keeps the material from swelling: 1 at its face, and 0 far from it."""
    member_size: float = 300.0
    """The least side of the cross-section."""
    crack_spacing: float = 300.0
    """The length whose strain gathers in one diagonal crack."""
    diameter: float | None = None
    """The bar's diameter, if the spring is a bar."""
    restraint: Restraint | None = None
    leaves_footing: bool = False
    """Whether the bar is pulled out of a footing here. The length then includes the penetration."""
    concrete_strength: float | None = None
    """The strength of the material around a bar."""
    open_hooks: bool = False
    """Whether the hooks of this tie, or of this core's ties, lie in the cover and open when that splits or spalls."""
    splitting_width: float | None = None
    """For a bar with no steel across it, the width of concrete that splits when the bar bears on its cover."""
    oblique: bool = False
    """Whether faces lie at every angle, so that a crack needs none but its own."""
    lap: float | None = None
    """The length of the lap that a bar lies in."""
    plate_restraint: float = 0.0
    """As `end_restraint`, for the friction of a plate that bears on the material."""
    bond_left: float = 1.0
    """The share of a bar's bond that rust has left."""
    direct_strut: bool = False
    """Whether struts run along the first cracks: near a bearing, and on through a web without steel."""
