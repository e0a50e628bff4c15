"""Concrete at one spring pair: elasto-plastic fracture in compression, cracking, and shear across the crack."""

import math

from ._compile import kernel
from ._law import Record

_CONTACT_MODULUS = 0.33  # of a closing crack, over the concrete's (Iizuka and Noguchi)

STATE = {
    "largest_compression": 0.0,
    "plastic_strain": 0.0,
    "soundness": 1.0,  # Maekawa and Okamura's fracture parameter K0
    "loop_floor": 1.0,
    "crack_stress": 0.0,  # the largest principal stress that uncracked concrete would have had
    "cohesion": 1.0,  # the share of the spring that the crack has not yet cut
    "plastic_slip": 0.0,
    "forward_gap": 0.0,  # the slip that crushed teeth no longer resist
    "backward_gap": 0.0,
    "wear": 0.0,
    "stress": 0.0,
    "pressure": 0.0,  # the elastic strain in compression
    "recovery": 1.0,  # the stress there, over that on the straight line to the envelope
    "widest": 0.0,  # the largest opening since the crack was last shut
    "wedge": 0.0,  # the opening at which the debris in it bears
    "dilation": 0.0,  # the widest mean lateral opening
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
    stress = law.modulus * soundness * elastic * law.elastic_strain
    state.largest_compression, state.soundness, state.loop_floor = compression, soundness, soundness**law.loop_power
    state.plastic_strain = stress / (law.modulus * state.soundness) - compression
    return -stress, law.modulus * slope * rate


@kernel
def _crack(law: Record, state: Record, spring: Record) -> bool:
    """Cut the spring further if its principal stress is higher than ever, and say whether it was."""
    normal, shear = law.modulus * (spring.strain - state.plastic_strain), law.shear_modulus * spring.shear_strain
    # Tension along the face opens the adjoining faces, not this one.
    lateral = min(spring.lateral_stress, max(normal, 0.0))
    limit = max(state.crack_stress, law.ft)
    if normal <= limit and (limit - normal) * (limit - lateral) >= shear * shear:
        return False
    principal = principal_stress(normal, lateral, shear)
    state.crack_stress = principal
    over = principal / law.ft
    if law.brittle > 0.0:
        state.cohesion = 0.0
    else:
        state.cohesion = (1.0 if over <= 2.0 else (2.0 / over) ** law.softening_exponent) / over
    return True


@kernel
def _ride_teeth(law: Record, state: Record, spring: Record, modulus: float, strain: float, limit: float) -> None:
    """A saw-toothed crack. Sets the spring's stresses and tangents.

    The teeth lock while |tau| < mu |sigma|, ride over each other at that ratio, and part once the opening exceeds mu
    times the slip. This is the elastic stress projected on to that cone, so it is continuous and stores energy. At the
    `limit` of shear they crush, and leave a gap.
    """
    slip = max(spring.shear_strain - state.forward_gap, 0.0) + min(spring.shear_strain + state.backward_gap, 0.0)
    mu, stiffness, size = law.dilatancy / (1.0 + state.wear), law.crack_modulus, abs(slip)
    pressure = max(-modulus * strain, 0.0)
    normal, shear, cross = modulus if strain < 0.0 else 0.0, 0.0, 0.0
    if stiffness * size <= mu * pressure:
        carried, shear = stiffness * size, stiffness if strain < 0.0 and mu > 0.0 else 0.0
    elif mu * size > strain:
        normal = modulus * stiffness / (stiffness + mu * mu * modulus)
        pressure = normal * (mu * size - strain)
        carried, shear, cross = mu * pressure, mu * mu * normal, -math.copysign(mu * normal, slip)
    else:
        carried = 0.0
    if carried > limit:
        locked = limit <= -mu * modulus * strain
        pressure, normal = (-modulus * strain, modulus) if locked else (limit / mu, 0.0)
        carried, shear, cross = limit, 0.0, 0.0
        crushed = size - limit / stiffness - (0.0 if locked else (strain + pressure / modulus) / mu)
        if slip > 0.0:
            state.forward_gap += crushed
        else:
            state.backward_gap += crushed
    spring.stress, spring.shear_stress = -pressure, math.copysign(carried, slip)
    spring.tangent, spring.shear_tangent, spring.cross_tangent = normal, shear, cross


@kernel
def _slide(law: Record, state: Record, spring: Record, modulus: float, strain: float) -> None:
    """Set the stresses and tangents of the cut share of a spring: its teeth, and beside them interlock and friction."""
    widening = spring.mean_opening + spring.mean_lateral_opening
    crushing = 0.5 * law.fc / max(0.8 + 170.0 * widening, 1.0)  # Vecchio and Collins' softened strut, at 45 degrees
    _ride_teeth(law, state, spring, modulus, strain, crushing)
    limit = law.interlock / ((1.0 + law.interlock_decay * widening) * (1.0 + state.wear))
    limit += law.friction * max(-state.stress, 0.0)
    trial = law.crack_modulus * (spring.shear_strain - state.plastic_slip)
    if abs(trial) <= limit:
        spring.shear_stress += trial
        spring.shear_tangent += law.crack_modulus
    else:
        slid = (abs(trial) - limit) / law.crack_modulus
        spring.shear_stress += math.copysign(limit, trial)
        state.plastic_slip += math.copysign(slid, trial)
        state.wear += law.wear_rate * abs(spring.shear_stress) * slid * spring.mean_opening


@kernel
def _loop(law: Record, state: Record, pressure: float, furthest: float) -> float:
    """Unload along Maekawa's cubic, and reload straight to the envelope. Return the slope over the straight line's."""
    if pressure < state.pressure:
        floor = state.loop_floor
        excess = (state.recovery - floor) * (pressure / state.pressure) ** 2
        state.recovery, slope = floor + excess, floor + 3.0 * excess
    else:
        before = state.recovery * state.pressure
        slope = (furthest - before) / (furthest - state.pressure) if furthest > state.pressure else 1.0
        state.recovery = (before + slope * (pressure - state.pressure)) / pressure
    state.pressure = pressure
    return slope


@kernel
def _wedge(law: Record, state: Record, spring: Record, opening: float) -> None:
    """Loose grains and mismatched faces bear before a crack is shut, and crush as it closes."""
    if opening >= state.wedge or state.widest <= 0.0:
        state.widest = max(state.widest, opening)
        state.wedge = max(state.wedge, opening)
        return
    modulus = _CONTACT_MODULUS * law.modulus * state.soundness
    strength = law.debris_strength * state.soundness
    slope = strength / state.widest if opening > 0.0 else 0.0
    pressure, limit = modulus * (state.wedge - opening), strength - slope * opening
    if pressure > limit:
        state.wedge, pressure, modulus = opening + limit / modulus, limit, slope
    if pressure > -spring.stress:
        # Tension that the spring still carries stays, so that the stress is continuous at first touch.
        spring.tangent = modulus + (spring.tangent if spring.stress > 0.0 else 0.0)
        spring.stress, spring.cross_tangent = max(spring.stress, 0.0) - pressure, 0.0


def update(law: Record, state: Record, spring: Record) -> None:
    state.dilation = max(state.dilation, spring.mean_lateral_opening)
    softened = 1.0 / (1.0 + law.lateral_softening * state.dilation)  # by cracks along the compression
    modulus, strain = law.modulus * state.soundness * softened, spring.strain - state.plastic_strain
    cracking = _crack(law, state, spring)
    whole, cut = state.cohesion, 1.0 - state.cohesion
    if cut > 0.0:
        _slide(law, state, spring, modulus, strain)
        spring.stress = cut * spring.stress + whole * modulus * strain
        spring.shear_stress = cut * spring.shear_stress + whole * law.shear_modulus * spring.shear_strain
        spring.tangent = cut * spring.tangent + (0.0 if cracking and strain > 0.0 else whole * modulus)
        spring.shear_tangent = cut * spring.shear_tangent + whole * law.shear_modulus
        spring.cross_tangent *= cut
    else:
        spring.stress, spring.tangent = modulus * strain, modulus
    pressure, furthest = -spring.stress / modulus, state.largest_compression + state.plastic_strain
    if pressure > furthest:
        stress, slope = _compress(law, state, pressure - state.plastic_strain)
        spring.stress, share = softened * stress, softened * max(slope, 0.0) / modulus
        state.pressure, state.recovery = state.largest_compression + state.plastic_strain, 1.0
    elif pressure > 0.0 and law.loop_power > 0.0:
        share = _loop(law, state, pressure, furthest)
        spring.stress *= state.recovery
    else:
        state.pressure, state.recovery, share = 0.0, 1.0, 1.0
    spring.tangent *= share
    spring.cross_tangent *= min(share, 1.0)
    if cut > 0.0 and law.debris_strength > 0.0:
        _wedge(law, state, spring, strain)
    state.stress = spring.stress
    spring.cracked = state.cohesion < 1.0
    spring.crushed = state.largest_compression > law.peak_strain
