"""A section bent step by step under its axial load."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from aem._base.errors import InputError
from aem._base.spec import Distance, Force, Length, Spec
from aem._members.reinforcement import BarLayer, PerimeterBars, Reinforced, TieZone
from aem._model.sections import Section
from aem._model.slips import unit_slips
from aem.materials import Law

from ._curve import MomentCurvature, SectionPoint
from ._cutting import Member, critical_place, cut_across, depth_of, member_of, own_load
from ._fibres import Fibres

# Curvatures are measured here by the difference in strain between the two faces.
_SHORTEST_STEP, _LONGEST_STEP, _GROWTH, _FURTHEST = 5e-6, 2e-4, 0.02, 0.4
_FIRST_TRY, _WIDEST_JUMP = 1e-6, 0.02  # strains, in the search for equilibrium
_LOAD_STEPS = 20
_ULTIMATE, _SPENT = 0.8, 0.5  # of the peak


class _Request(Spec):
    axial_load: Force | None
    at: Distance | None
    hinge_length: Length | None
    reverse: bool


class _State(NamedTuple):
    curvature: float
    moment: float
    axial_strain: float
    core_strain: float
    bar_strain: float
    stretch: float
    """The largest strain of a bar over its yield strain."""
    cracked: bool
    crushed: bool
    yielded: bool
    spalled: bool
    buckled: bool
    fractured: bool


def moment_curvature(
    section: Member | Reinforced | Section,
    axial_load: float | None = None,
    *,
    at: float | None = None,
    reverse: bool = False,
    hinge_length: float | None = None,
    concrete: Law | None = None,
    cover: float | None = None,
    bars: PerimeterBars | BarLayer | Iterable[PerimeterBars | BarLayer] | None = None,
    ties: TieZone | Iterable[TieZone] | None = None,
) -> MomentCurvature:
    """Bend a section to failure, with the springs and laws that a run would give it.

    `section` is a `Column`, `Beam`, `Wall` or `ReinforcedSection`; or a `Rectangle` or `Circle`, with `concrete`,
    `cover`, `bars` and `ties` as for a `Column`. `axial_load` presses, and is the member's own if not given. The cut
    is `at` a distance along the member: by default its base, or under a beam's load. The top of a beam or the left
    face of an upright member is compressed, or with `reverse` the other. Concrete softens over `hinge_length`, which
    is half the depth if not given.
    """
    try:
        asked = _Request(axial_load=axial_load, at=at, hinge_length=hinge_length, reverse=reverse)
    except InputError as error:
        raise InputError(error.problem, error.field) from None
    details: dict[str, Any] = {"concrete": concrete, "cover": cover, "bars": bars, "ties": ties}
    member = member_of(section, asked.at or 0.0, {name: item for name, item in details.items() if item is not None})
    depth, load = depth_of(member), own_load(member) if asked.axial_load is None else asked.axial_load
    if asked.hinge_length and asked.hinge_length < depth / 100:
        raise InputError(f"is far less than the depth ({depth:g} mm); give it in mm", "hinge_length")
    if any(group.prestress or not group.bonded for group in getattr(member, "bars", ())):
        raise InputError("are tendons, which a section does not take; run a Pushover of the member instead", "bars")
    mesh, chosen, arm = cut_across(member, critical_place(member) if asked.at is None else asked.at)
    fibres = Fibres(mesh, chosen, -arm if asked.reverse else arm, asked.hinge_length or depth / 2)
    states, axial_failure = _until_spent(_bend(fibres, load, depth), bool(fibres.is_bar.any()), depth)
    return _curve(states, axial_failure, fibres.core_limit, load, (*mesh.notes, *unit_slips(member, mesh.model)))


def _bend(fibres: Fibres, load: float, depth: float) -> Iterator[_State]:
    """From no curvature, for as long as the section carries its load."""
    strain = curvature = rate = 0.0
    for step in range(1, _LOAD_STEPS + 1):
        if (found := _balance(fibres, load * step / _LOAD_STEPS, strain, 0.0)) is None:
            reached = f"{load * step / _LOAD_STEPS / 1e3:.4g} kN"
            problem = f"is {load / 1e3:.5g} kN, but the section gave way before {reached}"
            raise InputError(f"{problem}; give a smaller load, in N in Python and in kN elsewhere", "axial_load")
        strain = found
        state = _accept(fibres, strain, 0.0)
    while True:
        yield state
        change = min(max(_GROWTH * curvature * depth, _SHORTEST_STEP), _LONGEST_STEP) / depth
        if (found := _balance(fibres, load, strain + rate * change, curvature + change)) is None:
            return
        # The neutral axis is taken to stay where it is, unless the last step was a jump.
        rate = min(max((found - strain) / change, -depth), depth)
        strain, curvature = found, curvature + change
        state = _accept(fibres, strain, curvature)


def _balance(fibres: Fibres, load: float, guess: float, curvature: float) -> float | None:
    """The first strain at which the fibres carry the load, on the way that it drives them from a guess."""

    def excess(strain: float) -> float:
        return fibres.resist(strain, curvature)[0] + load

    if not (first := excess(guess)):
        return guess
    near, reach = guess, _FIRST_TRY
    while reach < _WIDEST_JUMP:
        far = guess - math.copysign(reach, first)
        if excess(far) * first <= 0:
            return float(brentq(excess, near, far, xtol=1e-12))
        near, reach = far, reach + min(2 * reach, _LONGEST_STEP)
    return None


def _accept(fibres: Fibres, strain: float, curvature: float) -> _State:
    moment = fibres.resist(strain, curvature)[1]
    fibres.commit()
    springs, bars = fibres.springs, fibres.is_bar
    return _State(
        curvature=curvature,
        moment=moment,
        axial_strain=strain,
        core_strain=float(springs.strain[~bars & ~fibres.is_cover].min()),
        bar_strain=float(springs.strain[bars].max()) if bars.any() else math.nan,
        stretch=float((springs.strain / fibres.yield_strain)[bars].max(initial=0.0)),
        cracked=bool(springs.cracked[~bars].any()),
        crushed=bool(springs.crushed.any()),
        yielded=bool((springs.yielded & bars & (springs.strain > 0.0)).any()),
        spalled=bool(fibres.lost.any()),
        buckled=bool(springs.buckled.any()),
        fractured=bool(springs.fractured.any()),
    )


def _until_spent(bending: Iterator[_State], reinforced: bool, depth: float) -> tuple[list[_State], bool]:
    """The states, and whether the loss of the axial load ended them. Bars may yet make up for a fall at cracking."""
    states, peak = [], 0.0
    for state in bending:
        states.append(state)
        peak = max(peak, state.moment)
        weak = peak > 0 and state.moment < _SPENT * peak and (state.crushed or state.stretch > 1 or not reinforced)
        if state.fractured or (weak and state.curvature) or state.curvature * depth > _FURTHEST:
            return states, False
    return states, True


def _curve(
    states: list[_State], axial_failure: bool, core_limit: float, load: float, warnings: tuple[str, ...]
) -> MomentCurvature:
    def first(flag: str) -> SectionPoint | None:
        return next((SectionPoint(*state[:2]) for state in states if getattr(state, flag)), None)

    arrays = dict(zip(_State._fields[:5], np.array([state[:5] for state in states]).T, strict=True))
    top = int(arrays["moment"].argmax())
    ultimate, cause = _ultimate(states[top:], axial_failure)
    crushed = _core_crushed(states, core_limit)
    if crushed and not (ultimate and ultimate.curvature < crushed.curvature):
        ultimate, cause = crushed, "core strain"
    return MomentCurvature(
        **arrays,
        axial_load=load,
        cracking=first("cracked"),
        first_yield=_first_yield(states),
        spalling=first("spalled"),
        buckling=first("buckled"),
        peak=SectionPoint(*states[top][:2]),
        ultimate=ultimate,
        ultimate_cause=cause,
        warnings=warnings,
    )


def _first_yield(states: list[_State]) -> SectionPoint | None:
    step = next((number for number, state in enumerate(states) if state.yielded), None)
    if step is None:
        return None
    before, after = states[max(step - 1, 0)], states[step]
    return _between(before, after, (1 - before.stretch) / (after.stretch - before.stretch or 1.0))


def _core_crushed(states: list[_State], limit: float) -> SectionPoint | None:
    for before, after in pairwise(states):
        if -before.core_strain < limit <= -after.core_strain:
            return _between(before, after, (limit + before.core_strain) / (before.core_strain - after.core_strain))
    return None


def _ultimate(states: list[_State], axial_failure: bool) -> tuple[SectionPoint | None, str]:
    """From the peak on."""
    limit = _ULTIMATE * states[0].moment
    for before, after in pairwise(states):
        if after.fractured:
            return SectionPoint(*before[:2]), "bar fracture"
        if after.moment < limit < before.moment:
            return _between(before, after, (before.moment - limit) / (before.moment - after.moment)), "loss of strength"
    return (SectionPoint(*states[-1][:2]), "loss of axial load") if axial_failure else (None, "")


def _between(before: _State, after: _State, share: float) -> SectionPoint:
    ends = zip(before[:2], after[:2], strict=True)
    return SectionPoint(*(float(np.interp(share, (0.0, 1.0), pair)) for pair in ends))
