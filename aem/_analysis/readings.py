"""The few numbers that a step leaves to the history and to the watch for damage and collapse."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Flags, Floats, Integers
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._contact.forces import FRICTION, IMPACT, STORED
from aem._mesh.springs import Role
from aem._results.records import Damage
from aem._solver.body import Body
from aem._solver.neighbours import Neighbours
from aem._solver.newmark import Masses
from aem._solver.norms import sum_excess

from .places import Above, Mean, largest_sag, mean_move

_BODY, _COVER, _BAR, _TIE = (int(role) for role in Role)
_CRACKED, _CRUSHED, _YIELDED, _SPALLED, _BUCKLED, _FRACTURED, _PULLED_OUT = (int(bit) for bit in Damage)

_CHUNK = 128  # springs, which are first looked through all together, in vector registers

READING = (
    *("displacement", "shear_displacement", "vertical_displacement", "sag"),
    *("concrete_work", "bar_work", "tie_work", "damping_work", "contact_energy", "friction_work", "impact_work"),
)
"""The columns of the history that `take_reading` gives."""


@dataclass(frozen=True, eq=False)
class Probe(Bundle):
    """Where a leg is measured."""

    index: int
    """Of the control's displacement, or -1."""
    sign: float
    """Zero for a leg whose displacement is not recorded."""
    datum: Floats
    slip_datum: Floats
    slip_weights: Floats
    bits: Integers
    seen: Integers
    """With `bits`, what `read_damage` takes."""
    control: Mean
    above: Above


@dataclass(frozen=True, eq=False)
class Fall(Bundle):
    """Some loads, and the distance by which one drops before it counts as fallen."""

    loads: Floats
    distance: float
    weights: Floats
    fallen: Floats
    """(blocks,) the weight on each, and that of it which has fallen, as `fallen_share` last found them."""


class Watch(NamedTuple):
    """A step's readings are all that is needed of it, while its displacement stays in a band, its force is no
    larger than some, and until a time."""

    low: float
    high: float
    force: float
    until: float


@bare_kernel
def take_reading(body: Body, probe: Probe, displacement: Floats) -> tuple[float, ...]:
    position = slip = rise = 0.0
    for n, k in enumerate(probe.control.indices):
        rise += probe.control.shares[n] * displacement[k // 3 * 3 + 1]
    if probe.sign:
        for f in range(probe.slip_weights.size):
            slip += probe.slip_weights[f] * (body.faces[f].slip - probe.slip_datum[f])
        position, slip = probe.sign * mean_move(probe.control, displacement, probe.datum), probe.sign * slip
    work, contact = body.work, body.touching.work
    springs = (work[_BODY] + work[_COVER], work[_BAR], work[_TIE], work[-1])
    sag = largest_sag(probe.above, displacement, probe.datum)
    return (position, slip, rise, sag) + springs + (contact[STORED], contact[FRICTION], contact[IMPACT])  # noqa: RUF005


@bare_kernel
def read_motion(masses: Masses, forces: Floats, dead_load: Floats, probe: Probe) -> tuple[float, float, float]:
    """The whole resisting force along a control, and its own velocity and acceleration. With no control, along x."""
    axis, velocity, acceleration, moment = max(probe.index, 0) % 3, 0.0, 0.0, 0.0
    for n, k in enumerate(probe.control.indices):
        velocity += probe.control.shares[n] * masses.velocity[k]
        acceleration += probe.control.shares[n] * masses.inertial[k] * masses.inverse[k]
        moment += forces[k] - dead_load[k]
    return moment if axis == 2 else sum_excess(forces, dead_load, masses.free)[axis], velocity, acceleration


@bare_kernel
def read_damage(near: Neighbours, bits: Integers, seen: Integers) -> bool:
    """Set each spring's bits of `Damage`, and add them to those `seen` in its role. Say whether any was new there."""
    new = False
    for first in range(0, bits.size, _CHUNK):
        own, changes = range(np.uint64(first), np.uint64(min(first + _CHUNK, bits.size))), np.uint8(0)
        for k in own:
            changes = np.uint8(changes | _damage_of(near, k) ^ bits[k])
        if not changes:
            continue
        for k in own:
            role, present = near.links.role[k], near.links.left[k] > 0.0
            if present or role <= _COVER:  # steel that is removed stays as it was
                bits[k] = _damage_of(near, k)
            if present and bits[k] & ~seen[role]:
                seen[role], new = seen[role] | bits[k], True
    return new


@inner_kernel
def _damage_of(near: Neighbours, k: Any) -> Any:
    springs, role = near.springs, near.links.role[k]
    value = _CRACKED * springs.cracked[k] | _CRUSHED * springs.crushed[k] | _YIELDED * springs.yielded[k]
    value |= _BUCKLED * springs.buckled[k] | _SPALLED * ((role == _COVER) & (near.spalled[k] > 0.0))
    value |= _FRACTURED * (springs.fractured[k] | (near.sound_area[k] == 0.0) & (role > _COVER))
    return np.uint8(value | _PULLED_OUT * springs.pulled_out[k])


@bare_kernel
def fallen_share(fall: Fall, present: Flags, datum: Floats, displacement: Floats) -> float:
    """Of the weight, that has fallen."""
    whole = fallen = 0.0
    for b in range(present.size):
        weight = max(-fall.loads[3 * b + 1], 0.0) * present[b]
        dropped = weight * (datum[3 * b + 1] - displacement[3 * b + 1] > fall.distance)
        fall.weights[b], fall.fallen[b] = weight, dropped
        whole, fallen = whole + weight, fallen + dropped
    return fallen / whole if whole else 0.0
