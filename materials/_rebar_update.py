"""The hybrid bar at one spring: Fukuura's parallel springs while straight, Suda's lines while buckled."""

import math

from ._compile import kernel
from ._law import Record
from ._steel import DOWEL_STATE, slide_dowel

STATE = {
    "strain": 0.0,
    "stress": 0.0,
    "largest_strain": 0.0,
    "yielded": 0.0,
    **DOWEL_STATE,
    **{f"part_{i}": 0.0 for i in range(8)},  # the stresses of the parallel springs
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
}


@kernel
def skeleton(law: Record, strain: float) -> tuple[float, float]:
    """The stress and slope of the plateau and the hardening curve."""
    if strain <= law.hardening_strain:
        return law.fy, 0.0
    extent = law.ultimate_strain - law.hardening_strain
    left = max(law.ultimate_strain - strain, 0.0) / extent
    return law.fu - (law.fu - law.fy) * left**3, 3.0 * (law.fu - law.fy) * left**2 / extent


@kernel
def kato_ratio(plastic_strain: float) -> float:
    """The secant of Kato's Bauschinger curve over the modulus."""
    return min(max(-math.log10(10.0 * max(plastic_strain, 1e-12)) / 6.0, 0.05), 0.999)


@kernel
def _limit_integral(u: float, ratio: float) -> float:
    # Written with reciprocals, which all eight springs then share.
    above, below = 1.0 / (1.0 - ratio), 1.0 / ratio
    return (1.0 - u) ** 2 * above if u >= ratio else 1.0 - u * u * below


@kernel
def part_limit(i: int, ratio: float) -> tuple[float, float]:
    """The weight of parallel spring i of eight, and its compressive limit over the tensile one."""
    upper, lower = 1.0 - i / 8.0, 1.0 - (i + 1) / 8.0
    weight = upper * upper - lower * lower
    return weight, (_limit_integral(lower, ratio) - _limit_integral(upper, ratio)) * (1.0 / weight)


@kernel
def _strain_part(i: int, trial: float, top: float, slopes: tuple[float, float], ratio: float, spring: Record) -> float:
    weight, limit = part_limit(i, ratio)
    stress = min(max(trial, -limit * top), top)
    spring.stress += weight * stress
    if stress == trial:
        spring.tangent += weight * slopes[0]
    elif stress > 0.0:
        spring.tangent += weight * slopes[1]
    return stress


@kernel
def _set_parts(state: Record, stress: float) -> None:
    state.part_0 = state.part_1 = state.part_2 = state.part_3 = stress
    state.part_4 = state.part_5 = state.part_6 = state.part_7 = stress


@kernel
def _strain_straight(law: Record, state: Record, spring: Record) -> None:
    change = law.modulus * (spring.strain - state.strain)
    if state.yielded == 0.0 and state.ever_buckled == 0.0 and abs(state.stress + change) <= law.fy:
        spring.stress, spring.tangent = state.stress + change, law.modulus
        _set_parts(state, spring.stress)
        return
    state.yielded = 1.0
    hardens = spring.strain >= state.largest_strain
    state.largest_strain = max(state.largest_strain, spring.strain)
    top, slope = skeleton(law, state.largest_strain)
    ratio = kato_ratio(state.largest_strain - top / law.modulus)
    top *= state.retained
    slopes = (law.modulus, slope * state.retained if hardens else 0.0)
    spring.stress = spring.tangent = 0.0
    state.part_0 = _strain_part(0, state.part_0 + change, top, slopes, ratio, spring)
    state.part_1 = _strain_part(1, state.part_1 + change, top, slopes, ratio, spring)
    state.part_2 = _strain_part(2, state.part_2 + change, top, slopes, ratio, spring)
    state.part_3 = _strain_part(3, state.part_3 + change, top, slopes, ratio, spring)
    state.part_4 = _strain_part(4, state.part_4 + change, top, slopes, ratio, spring)
    state.part_5 = _strain_part(5, state.part_5 + change, top, slopes, ratio, spring)
    state.part_6 = _strain_part(6, state.part_6 + change, top, slopes, ratio, spring)
    state.part_7 = _strain_part(7, state.part_7 + change, top, slopes, ratio, spring)


@kernel
def _strain_buckled(law: Record, state: Record, spring: Record) -> None:
    # The softening follows the mean strain over the buckling length, so that it does not gather in one spring.
    state.shortening = max(state.shortening, state.onset_mean_strain - spring.mean_strain)
    state.lowest_strain = min(state.lowest_strain, spring.strain)
    residual = max(state.onset_stress, -law.buckled_strength)
    floor = state.onset_stress + (residual - state.onset_stress) * min(state.shortening / law.softening_strain, 1.0)
    kept = min(max(1.1 - law.straightening_loss * state.shortening, 0.1), 1.0)
    target = max(state.largest_strain, law.fy / law.modulus)
    top = kept * state.retained * skeleton(law, target)[0]
    start = min(-floor, top) if law.hinges_reverse > 0.0 else floor
    slope = (top - start) / max(target - state.lowest_strain, 1e-12)
    ceiling = start + slope * (min(spring.strain, target) - state.lowest_strain)
    trial = state.stress + law.modulus * (min(spring.strain, target) - state.strain)
    spring.stress = min(max(trial, floor), ceiling)
    spring.tangent = law.modulus if spring.stress == trial else (slope if trial > ceiling else 0.0)
    if spring.strain >= target:
        state.buckled = 0.0
        state.retained *= kept
        state.strain, state.stress = target, spring.stress
        _set_parts(state, spring.stress)
        _strain_straight(law, state, spring)


@kernel
def _is_worn_out(law: Record, state: Record, mean_strain: float) -> bool:
    """Count Coffin-Manson damage, and say whether it has reached one with the half cycle under way."""
    plastic = mean_strain - state.stress / law.modulus
    travelled, onward = state.cycle_tip - state.cycle_start, plastic - state.cycle_tip
    if travelled * onward >= 0.0:
        state.cycle_tip = plastic
    elif abs(onward) > 0.5 * law.fy / law.modulus:  # a smaller retreat is noise, and must not split a half cycle
        state.fatigue += (abs(travelled) / law.fatigue_ductility) ** (1.0 / law.fatigue_exponent)
        state.cycle_start, state.cycle_tip = state.cycle_tip, plastic
    share = abs(state.cycle_tip - state.cycle_start) / law.fatigue_ductility
    if state.fatigue + share < 1.0 and law.fatigue_exponent <= 1.0:  # the power, which is slow, would be less still
        return False
    return state.fatigue + share ** (1.0 / law.fatigue_exponent) >= 1.0


@kernel
def _push_on_cover(law: Record, state: Record, mean_strain: float) -> None:
    state.largest_mean_strain = max(state.largest_mean_strain, mean_strain)
    excess = -mean_strain - law.spalling_strain
    if state.stress < 0.0:
        excess = max(excess, state.largest_mean_strain - mean_strain - law.spalling_reversal)
    if excess > 0.0:
        state.spalling = max(state.spalling, min(excess / law.spalling_range, 1.0))


def update(law: Record, state: Record, spring: Record) -> None:
    if state.yielded > 0.0 and state.fractured == 0.0:
        worn_out = law.fatigue > 0.0 and _is_worn_out(law, state, spring.mean_strain)
        if worn_out or spring.mean_strain >= law.fracture_strain:
            state.fractured = 1.0
    _push_on_cover(law, state, spring.mean_strain)
    if state.fractured > 0.0:
        spring.stress = spring.tangent = spring.shear_stress = spring.shear_tangent = 0.0
    else:
        if state.buckled > 0.0:
            _strain_buckled(law, state, spring)
        else:
            _strain_straight(law, state, spring)
            pushed_back = state.largest_mean_strain - spring.mean_strain >= law.buckling_reversal
            if (
                spring.exposed
                and pushed_back
                and spring.strain < state.strain
                and spring.stress <= -law.buckling_stress
            ):
                state.buckled = state.ever_buckled = 1.0
                state.onset_stress, state.onset_mean_strain = spring.stress, spring.mean_strain
                state.lowest_strain, state.shortening = spring.strain, 0.0
        slide_dowel(law, state, spring)
    state.strain, state.stress = spring.strain, spring.stress
    spring.spalling = state.spalling
    spring.yielded = state.yielded > 0.0
    spring.buckled = state.ever_buckled > 0.0
    spring.fractured = state.fractured > 0.0
