"""The hybrid bar at one spring: Fukuura's parallel springs while straight, Suda's lines while buckled.

It is written for lanes: each value may be those of eight springs at once.
"""

import math

from aem._base.arrays import Record
from aem._compiled.kernels import inner_kernel, kernel
from aem._compiled.lanes import Value, any_of, where
from aem._compiled.tiles import lanewise
from aem.materials._rate import SLOW, STEEL_RATE, rate_logarithm

from .dowel import DOWEL_STATE, slide_dowel

_LAP_FAILED = 0.1  # of the slip over which a lap weakens

STATE = {
    "strain": 0.0,
    "stress": 0.0,
    "largest_strain": 0.0,
    "yielded": 0.0,
    **DOWEL_STATE,
    **{f"part_{i}": 0.0 for i in range(8)},  # the stresses of the parallel springs, once the bar has yielded
    "retained": 1.0,  # the share of tensile strength that earlier buckles have left
    "buckled": 0.0,
    "ever_buckled": 0.0,
    "onset_stress": 0.0,
    "onset_mean_strain": 0.0,
    "lowest_strain": 0.0,
    "shortening": 0.0,  # of the buckling length, since the onset
    "largest_mean_strain": 0.0,
    "spalling": 0.0,
    "fatigue": 0.0,  # of the half cycles that have ended
    "cycle_start": 0.0,
    "cycle_tip": 0.0,
    "fractured": 0.0,
    "lap_slip": 0.0,  # how far a lap has been pulled open, as a strain
    "lap_travel": 0.0,  # and all its sliding to and fro, which wears the concrete between the ribs
    "grip": 1.0,  # the share of a tie's force that its hooks still hold
}


@inner_kernel
def _skeleton(law: Record, strain: Value) -> tuple[Value, Value]:
    """The stress and slope of the plateau and the hardening curve."""
    rate, hardened = 1.0 / (law.ultimate_strain - law.hardening_strain), strain > law.hardening_strain
    left = max(law.ultimate_strain - strain, 0.0) * rate
    gain = (law.fu - law.fy) * left * left
    return where(hardened, law.fu - gain * left, law.fy), where(hardened, 3.0 * gain * rate, 0.0)


@kernel
def kato_ratio(plastic_strain: Value) -> Value:
    """The secant of Kato's Bauschinger curve over the modulus."""
    return min(max(math.log10(10.0 * max(plastic_strain, 1e-12)) * (-1 / 6), 0.05), 0.999)


@inner_kernel
def _limit_integral(u: float, ratio: Value) -> Value:
    # Written with reciprocals, which all eight springs then share.
    above, below = 1.0 / (1.0 - ratio), 1.0 / ratio
    return where(u >= ratio, (1.0 - u) ** 2 * above, 1.0 - u * u * below)


@kernel
def part_limit(i: float, ratio: Value) -> tuple[float, Value]:
    """The weight of parallel spring i of eight, and its compressive limit over the tensile one."""
    upper, lower = 1.0 - i / 8.0, 1.0 - (i + 1) / 8.0
    weight = upper * upper - lower * lower
    return weight, (_limit_integral(lower, ratio) - _limit_integral(upper, ratio)) * (1.0 / weight)


@inner_kernel
def _strain_part(i: float, trial: Value, curve: tuple[Value, Value, Value, Value], spring: Record) -> Value:
    top, modulus, hardening, ratio = curve
    weight, limit = part_limit(i, ratio)
    stress = min(max(trial, -limit * top), top)
    spring.stress += weight * stress
    spring.tangent += weight * where(stress == trial, modulus, where(stress > 0.0, hardening, 0.0))
    return stress


@inner_kernel
def _set_parts(state: Record, stress: Value, chosen: Value) -> None:
    state.part_0, state.part_1 = where(chosen, stress, state.part_0), where(chosen, stress, state.part_1)
    state.part_2, state.part_3 = where(chosen, stress, state.part_2), where(chosen, stress, state.part_3)
    state.part_4, state.part_5 = where(chosen, stress, state.part_4), where(chosen, stress, state.part_5)
    state.part_6, state.part_7 = where(chosen, stress, state.part_6), where(chosen, stress, state.part_7)


@inner_kernel
def _within_lap(law: Record, state: Record, trial: Value) -> Value:
    """A stress that a lap would slide before it reached does not yield the bar."""
    return min(trial, law.lap_strength) + where(trial < 0.0, min(law.modulus * state.lap_slip, -trial), 0.0)


@inner_kernel
def _rate_gain(law: Record, spring: Record) -> Value:
    """Of the yield stress."""
    if any_of(spring.strain_rate > SLOW):
        return 1.0 + law.rate_gain * rate_logarithm(spring.strain_rate, STEEL_RATE)
    return 1.0 + 0.0 * law.rate_gain


@inner_kernel
def _strain_straight(law: Record, state: Record, spring: Record, chosen: Value) -> None:
    """Springs that are not chosen keep their stress and tangent, and their parts mean nothing."""
    change, kept = law.modulus * (spring.strain - state.strain), (spring.stress, spring.tangent)
    trial, gain = state.stress + change, _rate_gain(law, spring)
    plastic = chosen & (
        (state.yielded > 0.0) | (state.ever_buckled > 0.0) | (abs(_within_lap(law, state, trial)) > gain * law.fy)
    )
    if any_of(plastic):
        hardens = spring.strain >= state.largest_strain
        if any_of(plastic & (state.yielded == 0.0)):
            _set_parts(state, state.stress, state.yielded == 0.0)
        state.yielded = where(plastic, 1.0, state.yielded)
        state.largest_strain = where(plastic & hardens, spring.strain, state.largest_strain)
        top, slope = _skeleton(law, state.largest_strain)
        ratio = kato_ratio(state.largest_strain - top / law.modulus)
        curve = (
            (top + (gain - 1.0) * law.fy) * state.retained,
            law.modulus,
            where(hardens, slope * state.retained, 0.0),
            ratio,
        )
        spring.stress = spring.tangent = 0.0
        state.part_0 = _strain_part(0.0, state.part_0 + change, curve, spring)
        state.part_1 = _strain_part(1.0, state.part_1 + change, curve, spring)
        state.part_2 = _strain_part(2.0, state.part_2 + change, curve, spring)
        state.part_3 = _strain_part(3.0, state.part_3 + change, curve, spring)
        state.part_4 = _strain_part(4.0, state.part_4 + change, curve, spring)
        state.part_5 = _strain_part(5.0, state.part_5 + change, curve, spring)
        state.part_6 = _strain_part(6.0, state.part_6 + change, curve, spring)
        state.part_7 = _strain_part(7.0, state.part_7 + change, curve, spring)
    spring.stress = where(plastic, spring.stress, where(chosen, trial, kept[0]))
    spring.tangent = where(plastic, spring.tangent, where(chosen, law.modulus, kept[1]))


@inner_kernel
def _strain_buckled(law: Record, state: Record, spring: Record, chosen: Value) -> None:
    """A bar that is pulled straight is left at the point where that happens, to go on from there."""
    # The softening follows the mean strain over the buckling length, so that it does not gather in one spring.
    shortening = max(state.shortening, state.onset_mean_strain - spring.mean_strain)
    state.shortening = where(chosen, shortening, state.shortening)
    state.lowest_strain = where(chosen, min(state.lowest_strain, spring.strain), state.lowest_strain)
    strength = where(spring.untied, min(law.untied_strength, law.buckled_strength), law.buckled_strength)
    residual = max(state.onset_stress, -strength)
    floor = state.onset_stress + (residual - state.onset_stress) * min(shortening / law.softening_strain, 1.0)
    kept = min(max(1.1 - law.straightening_loss * shortening, 0.1), 1.0)
    target = max(state.largest_strain, law.fy / law.modulus)
    top = kept * state.retained * _skeleton(law, target)[0]
    start = where(law.hinges_reverse > 0.0, min(-floor, top), floor)
    slope = (top - start) / max(target - state.lowest_strain, 1e-12)
    ceiling = start + slope * (min(spring.strain, target) - state.lowest_strain)
    trial = state.stress + law.modulus * (min(spring.strain, target) - state.strain)
    spring.stress = min(max(trial, floor), ceiling)
    spring.tangent = where(spring.stress == trial, law.modulus, where(trial > ceiling, slope, 0.0))
    straightens = chosen & (spring.strain >= target)
    state.buckled = where(straightens, 0.0, state.buckled)
    state.retained *= where(straightens, kept, 1.0)
    state.strain = where(straightens, target, state.strain)
    state.stress = where(straightens, spring.stress, state.stress)
    _set_parts(state, spring.stress, straightens)


@inner_kernel
def _start_buckle(law: Record, state: Record, spring: Record, chosen: Value) -> None:
    pushed_back = state.largest_mean_strain - spring.mean_strain >= law.buckling_reversal
    between_ties = pushed_back & (spring.stress <= -law.buckling_stress)
    past_a_tie = spring.untied & (spring.stress <= -law.untied_strength)
    buckles = chosen & (spring.strain < state.strain) & (between_ties | past_a_tie)
    state.buckled, state.ever_buckled = where(buckles, 1.0, state.buckled), where(buckles, 1.0, state.ever_buckled)
    state.onset_stress = where(buckles, spring.stress, state.onset_stress)
    state.onset_mean_strain = where(buckles, spring.mean_strain, state.onset_mean_strain)
    state.lowest_strain = where(buckles, spring.strain, state.lowest_strain)
    state.shortening = where(buckles, 0.0, state.shortening)


@inner_kernel
def _count_fatigue(law: Record, state: Record, mean_strain: Value, chosen: Value) -> Value:
    """Count Coffin-Manson damage, and say whether it has reached one with the half cycle under way."""
    ductility = where(state.ever_buckled > 0.0, law.fatigue_ductility, law.straight_ductility)
    plastic = mean_strain - state.stress / law.modulus
    travelled, onward = state.cycle_tip - state.cycle_start, plastic - state.cycle_tip
    goes_on = chosen & (travelled * onward >= 0.0)
    # A smaller retreat is noise, and must not split a half cycle.
    turns = chosen & ~goes_on & (abs(onward) * law.modulus > 0.5 * law.fy)
    if any_of(turns):
        state.fatigue += where(turns, (abs(travelled) / ductility) ** (1.0 / law.fatigue_exponent), 0.0)
        state.cycle_start = where(turns, state.cycle_tip, state.cycle_start)
    state.cycle_tip = where(goes_on | turns, plastic, state.cycle_tip)
    share = abs(state.cycle_tip - state.cycle_start) / ductility
    worn_out = chosen & (state.fatigue + share >= 1.0)
    if any_of(worn_out):  # the power, which is slow, can only lessen a share below one
        worn_out = worn_out & (state.fatigue + share ** (1.0 / law.fatigue_exponent) >= 1.0)
    return worn_out


@inner_kernel
def _push_on_cover(law: Record, state: Record, mean_strain: Value) -> None:
    state.largest_mean_strain = max(state.largest_mean_strain, mean_strain)
    excess = -mean_strain - law.spalling_strain
    reversal = state.largest_mean_strain - mean_strain - law.spalling_reversal
    excess = where(state.stress < 0.0, max(excess, reversal), excess)
    if any_of(excess > 0.0):
        state.spalling = max(state.spalling, where(excess > 0.0, min(excess / law.spalling_range, 1.0), 0.0))


@inner_kernel
def _slide_lap(law: Record, state: Record, spring: Record) -> None:
    """A lap slides out at its strength, and back in at the same, until it is home and the bar bears again."""
    limit = law.lap_strength * max(1.0 - (1.0 - law.lap_residual) * state.lap_travel / law.lap_range, law.lap_residual)
    excess = max(spring.stress - limit, 0.0) + max(min(spring.stress + limit, 0.0), -law.modulus * state.lap_slip)
    slides = abs(excess) > 0.0
    state.lap_slip += excess / law.modulus
    state.lap_travel += abs(excess) / law.modulus
    spring.stress -= excess
    spring.tangent = where(slides & (state.lap_slip > 0.0), 0.0, spring.tangent)
    _set_parts(state, spring.stress, slides)


@inner_kernel
def _open_hooks(law: Record, state: Record, spring: Record) -> None:
    """A hook that lies in the cover unbends as its tie stretches. A tie is only stretched so far by cracks that have
    split the cover. With no cover at all, the hook gives way before its tie can yield."""
    stretch = spring.mean_strain - law.hook_strain
    if any_of(stretch > 0.0):
        held = 1.0 - stretch / where(spring.exposed, law.bare_hook_range, law.hook_range)
        state.grip = min(state.grip, max(held, law.open_grip))


@lanewise
def update(law: Record, state: Record, spring: Record) -> None:
    at_risk = (state.yielded > 0.0) & (state.fractured == 0.0)
    if any_of(at_risk):
        worn_out = _count_fatigue(law, state, spring.mean_strain, at_risk & (law.fatigue > 0.0))
        torn = (spring.mean_strain >= law.fracture_strain) | (state.strain - state.lap_slip >= law.necking_strain)
        breaks = worn_out | at_risk & torn
        state.fractured = where(breaks, 1.0, state.fractured)
    _push_on_cover(law, state, spring.mean_strain)
    if any_of(spring.untied):  # a tie that has let go has taken the cover with it
        state.spalling = where(spring.untied & (law.spalling_strain < math.inf), 1.0, state.spalling)
    whole = state.fractured == 0.0
    buckled = whole & (state.buckled > 0.0)
    if any_of(buckled):
        _strain_buckled(law, state, spring, buckled)
    _strain_straight(law, state, spring, whole & (state.buckled == 0.0))
    if any_of(spring.exposed):
        _start_buckle(law, state, spring, spring.exposed & whole & ~buckled)
    if any_of(law.lap_strength < math.inf):
        _slide_lap(law, state, spring)
    slide_dowel(law, state, spring)
    state.strain, state.stress = spring.strain, where(whole, spring.stress, 0.0)
    _open_hooks(law, state, spring)
    held = where(whole, state.grip, 0.0)
    spring.stress, spring.shear_stress = held * spring.stress, held * spring.shear_stress
    spring.tangent, spring.shear_tangent = held * spring.tangent, held * spring.shear_tangent
    spring.pulled_out = (state.grip <= law.open_grip) | (state.lap_travel > _LAP_FAILED * law.lap_range)
    spring.spalling = state.spalling
    spring.yielded = state.yielded > 0.0
    spring.buckled = state.ever_buckled > 0.0
    spring.fractured = ~whole
