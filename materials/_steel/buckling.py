"""When, and over what length, a bar throws off its cover and buckles."""

import math

from aem.materials._site import Restraint

# Dhakal and Maekawa (2002): the tie stiffness that holds a bar to 1, 2, ... tie spacings.
_REQUIRED_STIFFNESS = (0.75, 0.1649, 0.0976, 0.0448, 0.0084, 0.0063, 0.0037, 0.0031, 0.0013, 0.0009)


def _inertia(diameter: float) -> float:
    return math.pi * diameter**4 / 64


def tie_bed_stiffness(ties: Restraint) -> float:
    """beta_s, N/mm2: a tie bending as a clamped beam, shared among the bars in its span."""
    bars_in_span = max(ties.bars / max(ties.legs - 1, 1), 1)
    return 384 * ties.modulus * _inertia(ties.diameter) / (bars_in_span * ties.span**3 * ties.spacing)


def suda_stress(diameter: float, modulus: float, ties: Restraint) -> float:
    """Suda's buckling load of a bar without cover, over its area."""
    return 2.5 * math.sqrt(tie_bed_stiffness(ties) * modulus * _inertia(diameter)) / (math.pi * diameter**2 / 4)


def pwri_length(diameter: float, fy: float, ties: Restraint) -> float:
    """The buckling length of the Public Works Research Institute (Asazu and others, 2001)."""
    return 8.5 * fy**0.2 * (tie_bed_stiffness(ties) + 0.01 * ties.cover) ** (-1 / 3) * diameter


def relative_tie_stiffness(diameter: float, fy: float, modulus: float, ties: Restraint) -> float:
    """Dhakal and Maekawa's k_eq: the ties' axial stiffness over the yielded bar's bending stiffness."""
    rigidity = 0.5 * modulus * _inertia(diameter) * math.sqrt(fy / 400)
    stiffness = ties.modulus * math.pi * ties.diameter**2 / 4 / ties.leg_length * ties.legs / ties.bars
    return stiffness * ties.spacing**3 / (math.pi**4 * rigidity)


def dhakal_maekawa_length(diameter: float, fy: float, modulus: float, ties: Restraint) -> float:
    """The fewest tie spacings to which the ties can hold the bar."""
    stiffness = relative_tie_stiffness(diameter, fy, modulus, ties)
    spacings = 1 + sum(required >= stiffness for required in _REQUIRED_STIFFNESS[:-1])
    return spacings * ties.spacing


def spalling_strain(yield_strain: float, length: float, crack_opening: float, fracture_parameter: float = 1.0) -> float:
    """Dhakal and Maekawa's compressive strain of a bar at which its cover comes off.

    The cover's fracture parameter moves the result by under 1%, so the laws use that of sound concrete.
    """
    deflection = (4 + min(max(fracture_parameter, 0.25), 1.0)) * crack_opening
    return yield_strain + (math.pi * deflection / (2 * length)) ** 2


def three_hinge_stress(diameter: float, length: float, shortening: float) -> float:
    """The stress over fy that a buckled bar carries as a mechanism of three plastic hinges."""
    return 0.6 * diameter / length / math.sqrt(shortening)


def instability_strain(diameter: float, length: float, fy: float, modulus: float) -> float:
    """Dhakal and Maekawa's shortening at which a bar's compressive envelope turns steeply down."""
    slenderness = length / diameter * math.sqrt(fy / 100)
    return fy / modulus * max(55 - 2.3 * slenderness, 7)


def tie_hold(diameter: float, fy: float, ties: Restraint) -> float:
    """The force with which yielded ties hold one diameter's length of a bar, over the bar's yield force."""
    per_length = ties.legs / ties.bars * ties.diameter**2 * ties.strength / ties.spacing
    return per_length / (diameter * fy)
