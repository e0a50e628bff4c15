"""Concrete at one spring pair: elasto-plastic fracture in compression, cracking, and shear across the crack.

Most springs of a model follow this law, so it is written for lanes: each value may be those of eight springs at once.
"""

import math

from aem._base.arrays import Record
from aem._compiled.kernels import inner_kernel, kernel
from aem._compiled.lanes import Value, any_of, where
from aem._compiled.tiles import lanewise
from aem.materials._rate import CRACKING_POWER, CRACKING_RATE, CRUSHING_POWER, CRUSHING_RATE, SLOW, rate_logarithm

_NEAR_PEAK = 0.7  # the soundness at three quarters of the peak strain
_CONTACT_MODULUS = 0.33  # of a closing crack, over the concrete's (Iizuka and Noguchi)
_FLATTEST_STRUT = 2.5  # the cotangent of its angle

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
    "loosened": 0.0,  # by unloading from near the peak, or from beyond it
}


@kernel
def principal_stress(normal: float, lateral: float, shear: float) -> float:
    """The larger principal stress."""
    radius = 0.5 * (normal - lateral)
    return 0.5 * (normal + lateral) + math.sqrt(radius * radius + shear * shear)


@kernel
def fracture_curve(x: float) -> tuple[float, float, float]:
    """Maekawa and Okamura's K0, elastic strain over peak strain, and slope over modulus, at x peak strains."""
    fast, slow = math.exp(-1.25 * x), math.exp(-0.35 * x)
    soundness = math.exp(-0.73 * x * (1.0 - fast))
    elastic = 20.0 / 7.0 * (1.0 - slow)
    return soundness, elastic, soundness * (slow - 0.73 * elastic * (1.0 - fast + 1.25 * x * fast))


@inner_kernel
def _compress(law: Record, state: Record, compression: Value, chosen: Value) -> tuple[Value, Value]:
    """Move the chosen springs along the envelope, and return its stress and slope.

    The published curve is stretched along the strain axis: before the peak for confinement, and after it to give the
    crushing energy. With neither, x is the strain over the peak strain.
    """
    rising = compression <= law.peak_strain
    stretched = law.elastic_strain + compression * (1.0 - law.elastic_strain / law.peak_strain)
    scale = where(rising, stretched, law.crushing_strain)
    x, rate = where(rising, compression, compression - law.peak_strain + scale) / scale, law.elastic_strain / scale
    rate = where(x > law.last_x, 0.0, where(rising, rate * rate, rate))
    soundness, elastic, slope = fracture_curve(min(x, law.last_x))
    state.largest_compression = where(chosen, compression, state.largest_compression)
    state.soundness = where(chosen, soundness, state.soundness)
    state.loop_floor = where(chosen, soundness**law.loop_power, state.loop_floor)
    state.plastic_strain = where(chosen, elastic * law.elastic_strain - compression, state.plastic_strain)
    return -law.modulus * soundness * elastic * law.elastic_strain, law.modulus * slope * rate


@inner_kernel
def _crack(law: Record, state: Record, spring: Record, felt: Value) -> Value:
    """Cut the spring further if its principal stress is higher than ever, and say whether it was.

    Each stress counts `felt` times, which is less than once in an impact.
    """
    normal = felt * law.modulus * (spring.strain - state.plastic_strain)
    shear = felt * law.shear_modulus * spring.shear_strain
    # Tension along the face opens the adjoining faces, not this one.
    lateral = min(min(felt * spring.lateral_stress, max(normal, 0.0)), law.most_lateral_stress)
    limit = max(state.crack_stress, law.ft)
    cracking = (normal > limit) | ((limit - normal) * (limit - lateral) < shear * shear)
    if any_of(cracking):
        principal = principal_stress(normal, lateral, shear)
        under = law.ft / principal
        cohesion = where(law.brittle > 0.0, 0.0, min(2.0 * under, 1.0) ** law.softening_exponent * under)
        state.crack_stress = where(cracking, principal, state.crack_stress)
        state.cohesion = where(cracking, cohesion, state.cohesion)
    return cracking


@inner_kernel
def _ride_teeth(law: Record, state: Record, spring: Record, modulus: Value, strain: Value, limit: Value) -> None:
    """A saw-toothed crack. Sets the spring's stresses and tangents.

    The teeth lock while |tau| < mu |sigma|, ride over each other at that ratio, and part once the opening exceeds mu
    times the slip. This is the elastic stress projected on to that cone, so it is continuous and stores energy. At the
    `limit` of shear they crush, and leave a gap.
    """
    slip = max(spring.shear_strain - state.forward_gap, 0.0) + min(spring.shear_strain + state.backward_gap, 0.0)
    mu, stiffness, size = law.dilatancy / (1.0 + state.wear), law.crack_modulus, abs(slip)
    shut, pressure = strain < 0.0, max(-modulus * strain, 0.0)
    locked = stiffness * size <= mu * pressure
    riding = ~locked & (mu * size > strain)
    normal = where(riding, modulus * stiffness / (stiffness + mu * mu * modulus), where(shut, modulus, 0.0))
    pressure = where(riding, normal * (mu * size - strain), pressure)
    carried = where(riding, mu * pressure, where(locked, stiffness * size, 0.0))
    shear = where(riding, mu * mu * normal, where(locked & shut & (mu > 0.0), stiffness, 0.0))
    cross = where(riding, -math.copysign(mu * normal, slip), 0.0)
    crushing = (carried > limit) & (state.cohesion < 1.0)
    if any_of(crushing):
        locked = limit <= -mu * modulus * strain
        pressure = where(crushing, where(locked, -modulus * strain, limit / mu), pressure)
        normal = where(crushing, where(locked, modulus, 0.0), normal)
        carried, shear, cross = min(carried, limit), where(crushing, 0.0, shear), where(crushing, 0.0, cross)
        crushed = size - limit / stiffness - where(locked, 0.0, (strain + pressure / modulus) / mu)
        state.forward_gap += where(crushing & (slip > 0.0), crushed, 0.0)
        state.backward_gap += where(crushing & (slip <= 0.0), crushed, 0.0)
    spring.stress, spring.shear_stress = -pressure, math.copysign(carried, slip)
    spring.tangent, spring.shear_tangent, spring.cross_tangent = normal, shear, cross


@inner_kernel
def _strut_shear(pressure: Value, lateral_pressure: Value) -> Value:
    """What a strut that runs along its cracks needs of a face that it crosses at a slant, beyond teeth of 45 degrees.

    Concrete without tension carries a shear of the root of its two pressures. A flatter strut than Eurocode 2 allows is
    cut by steeper cracks, so the gain falls again as fast as it rose.
    """
    shear = math.sqrt(pressure * max(lateral_pressure, 0.0))
    return max((_FLATTEST_STRUT - 1.0) * pressure - abs(shear - _FLATTEST_STRUT * pressure), 0.0)


@inner_kernel
def _slide(law: Record, state: Record, spring: Record, modulus: Value, strain: Value) -> None:
    """Set the stresses and tangents of the cut share of a spring: its teeth, and beside them interlock and friction."""
    widening = spring.mean_opening + spring.mean_lateral_opening
    strut = 0.5 * law.fc / max(0.8 + 170.0 * widening, 1.0)  # Vecchio and Collins' softened strut, at 45 degrees
    teeth = law.teeth_strength * law.interlock / (1.0 + law.teeth_decay * widening)
    _ride_teeth(law, state, spring, modulus, strain, min(strut, teeth))
    limit = law.interlock / ((1.0 + law.interlock_decay * widening) * (1.0 + law.interlock_wear * state.wear))
    pressure = max(-state.stress, 0.0)
    limit += law.friction * pressure
    if any_of(law.direct_strut > 0.0):
        limit += law.direct_strut * _strut_shear(pressure, -spring.lateral_stress) / (1.0 + state.wear)
    trial = law.crack_modulus * (spring.shear_strain - state.plastic_slip)
    spring.shear_stress += math.copysign(min(abs(trial), limit), trial)
    spring.shear_tangent += where(abs(trial) <= limit, law.crack_modulus, 0.0)
    slid = where(state.cohesion < 1.0, max(abs(trial) - limit, 0.0) / law.crack_modulus, 0.0)
    state.plastic_slip += math.copysign(slid, trial)
    state.wear += law.wear_rate * abs(spring.shear_stress) * slid * spring.mean_opening


@inner_kernel
def _loop(state: Record, pressure: Value, furthest: Value) -> tuple[Value, Value]:
    """Unload along Maekawa's cubic, and reload straight to the envelope. Give stress and slope over the straight's."""
    unloading, floor, before = pressure < state.pressure, state.loop_floor, state.recovery * state.pressure
    # One division serves both: the pressure over the last, or the slope of reloading.
    ratio = where(unloading, pressure, furthest - before) / where(unloading, state.pressure, furthest - state.pressure)
    excess, slope = (state.recovery - floor) * ratio * ratio, where(furthest > state.pressure, ratio, 1.0)
    recovery = where(unloading, floor + excess, (before + slope * (pressure - state.pressure)) / pressure)
    return recovery, where(unloading, floor + 3.0 * excess, slope)


@inner_kernel
def _wedge(law: Record, state: Record, spring: Record, opening: Value, chosen: Value) -> None:
    """Loose grains and mismatched faces bear before a crack is shut, and crush as it closes."""
    bearing = chosen & (opening < state.wedge) & (state.widest > 0.0)
    if any_of(bearing):
        modulus = _CONTACT_MODULUS * law.modulus * state.soundness
        strength = law.debris_strength * state.soundness
        slope = where(opening > 0.0, strength / state.widest, 0.0)
        pressure, limit = modulus * (state.wedge - opening), strength - slope * opening
        crushing, pressure = bearing & (pressure > limit), min(pressure, limit)
        state.wedge = where(crushing, opening + limit / modulus, state.wedge)
        # Tension that the spring still carries stays, so that the stress is continuous at first touch.
        tangent = where(crushing, slope, modulus) + where(spring.stress > 0.0, spring.tangent, 0.0)
        governs = bearing & (pressure > -spring.stress)
        spring.tangent = where(governs, tangent, spring.tangent)
        spring.cross_tangent = where(governs, 0.0, spring.cross_tangent)
        spring.stress = where(governs, max(spring.stress, 0.0) - pressure, spring.stress)
    state.widest = where(chosen & ~bearing, max(state.widest, opening), state.widest)
    state.wedge = where(chosen & ~bearing, max(state.wedge, opening), state.wedge)


@inner_kernel
def _soften(law: Record, state: Record, spring: Record) -> Value:
    """The share of its compression that concrete keeps once it is cracked lengthwise. Ties that hold keep more."""
    state.dilation = max(state.dilation, spring.mean_lateral_opening)
    rate = where(spring.untied, law.untied_softening, law.tied_softening)
    dilation = where(spring.untied, state.dilation, min(state.dilation, law.most_dilation))
    return 1.0 / (1.0 + rate * dilation + state.loosened)


@inner_kernel
def _loosen(law: Record, state: Record, pressure: Value, furthest: Value) -> None:
    """Crushed concrete that is unloaded does not reach the same stress again."""
    crushed = 1.0 - state.soundness * (1.0 / _NEAR_PEAK)
    if any_of(crushed > 0.0):
        unloaded = max(state.pressure - max(pressure, 0.0), 0.0) / max(furthest, 1e-9)
        state.loosened += law.cyclic_loss * max(crushed, 0.0) * unloaded


@lanewise
def update(law: Record, state: Record, spring: Record) -> None:
    softened, felt = _soften(law, state, spring), 1.0 + 0.0 * law.strain_rate
    if any_of(spring.strain_rate > SLOW):
        gain = math.exp(law.strain_rate * CRUSHING_POWER * rate_logarithm(spring.strain_rate, CRUSHING_RATE))
        softened *= gain
        felt = gain * math.exp(-law.strain_rate * CRACKING_POWER * rate_logarithm(spring.strain_rate, CRACKING_RATE))
    modulus, strain = law.modulus * state.soundness * softened, spring.strain - state.plastic_strain
    cracking = _crack(law, state, spring, felt)
    whole, cut = state.cohesion, 1.0 - state.cohesion
    if any_of(cut > 0.0):
        _slide(law, state, spring, modulus, strain)
        spring.stress = cut * spring.stress + whole * modulus * strain
        spring.shear_stress = cut * spring.shear_stress + whole * law.shear_modulus * spring.shear_strain
        spring.tangent = cut * spring.tangent + where(cracking & (strain > 0.0), 0.0, whole * modulus)
        spring.shear_tangent = cut * spring.shear_tangent + whole * law.shear_modulus
        spring.cross_tangent *= cut
    else:
        spring.stress, spring.tangent = modulus * strain, modulus
    pressure, furthest = -spring.stress / modulus, state.largest_compression + state.plastic_strain
    beyond = pressure > furthest
    looping = ~beyond & (pressure > 0.0) & (law.loop_power > 0.0)
    _loosen(law, state, pressure, furthest)
    recovery, share = _loop(state, pressure, furthest)
    state.pressure, state.recovery = where(looping, pressure, 0.0), where(looping, recovery, 1.0)
    spring.stress, share = spring.stress * state.recovery, where(looping, share, 1.0)
    if any_of(beyond):
        stress, slope = _compress(law, state, pressure - state.plastic_strain, beyond)
        spring.stress = where(beyond, softened * stress, spring.stress)
        share = where(beyond, softened * max(slope, 0.0) / modulus, share)
        state.pressure = where(beyond, state.largest_compression + state.plastic_strain, state.pressure)
    spring.tangent *= share
    spring.cross_tangent *= min(share, 1.0)
    _wedge(law, state, spring, strain, (cut > 0.0) & (law.debris_strength > 0.0))
    state.stress = spring.stress
    spring.cracked = state.cohesion < 1.0
    spring.crushed = state.largest_compression > law.peak_strain
