"""Concrete at one spring pair: elasto-plastic fracture in compression, cracking, and shear across the crack."""

import math

from ._compile import kernel
from ._law import Record

STATE = {
    "largest_compression": 0.0,
    "plastic_strain": 0.0,
    "soundness": 1.0,  # Maekawa and Okamura's fracture parameter K0
    "crack_stress": 0.0,  # the largest principal stress that uncracked concrete would have had
    "cohesion": 1.0,  # the share of the spring that the crack has not yet cut
    "plastic_slip": 0.0,
    "wear": 0.0,  # plastic slip summed in both directions
    "opening": 0.0,
    "stress": 0.0,
    "widest_lateral_strain": 0.0,
}


@kernel
def principal_stress(normal: float, lateral: float, shear: float) -> float:
    """The larger principal stress."""
    return 0.5 * (normal + lateral) + math.sqrt(0.25 * (normal - lateral) ** 2 + shear * shear)


@kernel
def fracture_curve(x: float) -> tuple[float, float, float]:
    """Maekawa and Okamura's K0, elastic strain over peak strain, and slope over modulus, at x peak strains."""
    fast, slow = math.exp(-1.25 * x), math.exp(-0.35 * x)
    soundness = math.exp(-0.73 * x * (1.0 - fast))
    elastic = 20.0 / 7.0 * (1.0 - slow)
    return soundness, elastic, soundness * (slow - 0.73 * elastic * (1.0 - fast + 1.25 * x * fast))


@kernel
def _compress(law: Record, state: Record, compression: float) -> tuple[float, float]:
    """Move along the envelope, and return its stress and slope.

    The published curve is stretched along the strain axis: before the peak for confinement, and after it to give the
    crushing energy. With neither, x is the strain over the peak strain.
    """
    if compression <= law.peak_strain:
        scale = law.elastic_strain + compression * (1.0 - law.elastic_strain / law.peak_strain)
        x, rate = compression / scale, (law.elastic_strain / scale) ** 2
    else:
        x, rate = 1.0 + (compression - law.peak_strain) / law.crushing_strain, law.elastic_strain / law.crushing_strain
    if x > law.last_x:
        x, rate = law.last_x, 0.0
    soundness, elastic, slope = fracture_curve(x)
    state.largest_compression, state.soundness = compression, soundness
    state.plastic_strain = elastic * law.elastic_strain - compression
    return -law.modulus * soundness * elastic * law.elastic_strain, law.modulus * slope * rate


@kernel
def _crack(law: Record, state: Record, spring: Record) -> bool:
    """Cut the spring further if its principal stress is higher than ever, and say whether it was."""
    normal = law.modulus * (spring.strain - state.plastic_strain)
    shear = law.shear_modulus * (spring.shear_strain - state.plastic_slip)
    # Tension along the face opens the adjoining faces, not this one.
    lateral = min(spring.lateral_stress, max(normal, 0.0))
    principal = principal_stress(normal, lateral, shear)
    if principal <= max(state.crack_stress, law.ft):
        return False
    state.crack_stress = principal
    over = principal / law.ft
    if law.brittle > 0.0:
        state.cohesion = 0.0
    else:
        state.cohesion = (1.0 if over <= 2.0 else (2.0 / over) ** law.softening_exponent) / over
    return True


@kernel
def _interlock(law: Record, modulus: float, strain: float, slip: float) -> tuple[float, float, float, float, float]:
    """A saw-toothed crack: stress, shear stress, and normal, shear and cross tangents.

    The teeth lock while |tau| < mu |sigma|, ride over each other at that ratio, and part once the opening exceeds
    mu times the slip. This is the elastic stress projected on to that cone, so it is continuous and stores energy.
    """
    mu, shear_modulus = law.interlock, law.shear_modulus
    if shear_modulus * abs(slip) <= -mu * modulus * strain:
        return modulus * strain, shear_modulus * slip, modulus, shear_modulus, 0.0
    overlap = mu * abs(slip) - strain
    if overlap <= 0.0:
        return 0.0, 0.0, 0.0, 0.0, 0.0
    stiffness = 1.0 / (1.0 / modulus + mu * mu / shear_modulus)
    lean = math.copysign(mu, slip)
    return -stiffness * overlap, lean * stiffness * overlap, stiffness, mu * mu * stiffness, -lean * stiffness


@kernel
def _shear_limit(law: Record, state: Record, spring: Record) -> float:
    """The shear at which the teeth of a crack crush. It falls as the cracks widen and wear, down to plain friction."""
    widening = state.opening + max(spring.lateral_strain, 0.0)
    crushing = law.shear_strength / (1.0 + law.shear_softening * widening + law.wear_rate * state.wear)
    return max(crushing, -law.friction * state.stress)


@kernel
def _slide(law: Record, state: Record, spring: Record, modulus: float, strain: float) -> None:
    """Set the stresses and tangents of the cut share of a spring."""
    slip = spring.shear_strain - state.plastic_slip
    if law.interlock > 0.0:
        limit = _shear_limit(law, state, spring)
        stress, shear, tangent, shear_tangent, cross = _interlock(law, modulus, strain, slip)
    else:
        stress, tangent = (modulus * strain, modulus) if strain < 0.0 else (0.0, 0.0)
        shear, shear_tangent, cross = law.shear_modulus * slip, law.shear_modulus, 0.0
        limit = -law.friction * stress
    if abs(shear) > limit:
        elastic_slip = limit / law.shear_modulus
        if law.interlock > 0.0 and limit > -law.interlock * modulus * strain:
            stress, tangent = -limit / law.interlock, 0.0
            elastic_slip += (strain - stress / modulus) / law.interlock
        elif strain < 0.0:
            stress, tangent = modulus * strain, modulus
        shear, shear_tangent, cross = math.copysign(limit, slip), 0.0, 0.0
        slid = abs(slip) - elastic_slip
        state.plastic_slip += math.copysign(slid, slip)
        state.wear += slid
    spring.stress, spring.shear_stress = stress, shear
    spring.tangent, spring.shear_tangent, spring.cross_tangent = tangent, shear_tangent, cross


def update(law: Record, state: Record, spring: Record) -> None:
    modulus = law.modulus * state.soundness
    strain, slip = spring.strain - state.plastic_strain, spring.shear_strain - state.plastic_slip
    cracking = _crack(law, state, spring)
    whole, cut = state.cohesion, 1.0 - state.cohesion
    if cut > 0.0:
        slip_before = state.plastic_slip
        _slide(law, state, spring, modulus, strain)
        slip -= state.plastic_slip - slip_before
        spring.stress = cut * spring.stress + whole * modulus * strain
        spring.shear_stress = cut * spring.shear_stress + whole * law.shear_modulus * slip
        spring.tangent = cut * spring.tangent + (0.0 if cracking and strain > 0.0 else whole * modulus)
        spring.shear_tangent = cut * spring.shear_tangent + whole * law.shear_modulus
        spring.cross_tangent *= cut
    else:
        spring.stress, spring.tangent = modulus * strain, modulus
        spring.shear_stress = law.shear_modulus * slip
    compression = -state.plastic_strain - spring.stress / modulus
    if spring.stress < 0.0 and compression > state.largest_compression:
        spring.stress, slope = _compress(law, state, compression)
        share = max(slope, 0.0) / modulus
        spring.tangent *= share
        spring.cross_tangent *= share
    state.opening, state.stress = max(strain, 0.0), spring.stress
    spring.cracked = state.cohesion < 1.0
    spring.crushed = state.largest_compression > law.peak_strain
