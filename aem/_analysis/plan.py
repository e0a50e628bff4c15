"""Checks stages against a mesh, and lays out their steps before any is taken."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from aem._base.arrays import Flags, Floats, Ints
from aem._base.errors import InputError
from aem._mesh.inertia import inertia_of
from aem._mesh.mesh import Mesh, groups_of
from aem._mesh.springs import Role
from aem._model.actions import Control, Load
from aem._model.model import TOUCH, check_control, check_name
from aem._stages.removal import Removal
from aem._stages.static import Gravity, Imposed, LoadControl, Process, Stage
from aem._stages.time_history import TimeHistory

from .leg import Leg, stage_load
from .patterns import Pattern, pattern_of
from .places import NOWHERE, Mean, above_removed
from .processes import driver_of
from .removal import blocks_of, check_removable

MOST_STEPS = 5_000_000
_LONGEST_DRIFT, _SHORTEST_DRIFT, _GROWTH = 1e-3, 1e-4, 0.15
_AXES = ("x", "y", "rotation")


def complete_stages(stages: Sequence[Stage]) -> list[Stage]:
    """The stages with gravity first."""
    for number, stage in enumerate(stages):
        if not isinstance(stage, Gravity | LoadControl | Process | Imposed | TimeHistory):
            raise InputError(
                f"{stage!r:.60} is not a stage; give Gravity, LoadControl, Pushover, Cyclic, Removal or TimeHistory",
                "stages",
            )
        if number and isinstance(stage, Gravity):
            raise InputError("gravity is applied once, before anything else; put it first", "stages")
        if isinstance(stage, Gravity) and stage.sudden and not any(isinstance(s, TimeHistory) for s in stages[1:2]):
            raise InputError("sudden gravity must be followed by a time history; add one, or leave it out", "stages")
    return list(stages) if stages and isinstance(stages[0], Gravity) else [Gravity(), *stages]


def plan_legs(mesh: Mesh, stages: Sequence[Stage]) -> list[Leg]:
    """One leg for each stage."""
    legs: list[Leg] = []
    default = _default_control(mesh.model.control, [stage.control for stage in stages if stage.control])
    removed: set[str] = set()
    for number, stage in enumerate(stages):
        try:
            control = stage.control or default
            removed |= _removed_by(mesh, stage, removed)
            _check_present(stage, control, removed)
            leg = _plan_leg(mesh, stage, control, legs, ~blocks_of(mesh, removed))
            legs.append(replace(leg, above=above_removed(mesh, removed)))
        except InputError as error:
            raise InputError(f"in stage {number} ({stage.kind}), {error.problem}", error.field) from None
    return legs


def _default_control(own: Control | None, stated: list[Control]) -> Control | None:
    """That of the stages that state none. A history has one unit, so a run watches rotations or else displacements."""
    turning = {control.direction == "rotation" for control in stated}
    if len(turning) > 1:
        raise InputError("one stage has a rotation and another a displacement; give all the same kind", "control")
    if own and turning <= {own.direction == "rotation"}:
        return own
    return stated[0] if stated else None


def _removed_by(mesh: Mesh, stage: Stage, earlier: set[str]) -> set[str]:
    field = "regions" if isinstance(stage, Removal) else "remove"
    names = set(getattr(stage, field, ()))
    check_removable(mesh, sorted(names), field)
    if isinstance(stage, Removal):
        if again := names & earlier:
            raise InputError(f"'{min(again)}' has been removed; name a part that is still there", field)
        if (blocks_of(mesh, names | earlier) | mesh.blocks.rigid).all():
            raise InputError("no region would be left; name only the members that are lost", field)
    return names


def _check_present(stage: Stage, control: Control | None, removed: set[str]) -> None:
    acting = {field: getattr(stage, field, None) or () for field in ("loads", "velocities", "pattern")}
    for field, items in (acting | {"control": [control] if control else []}).items():
        if gone := [item.at for item in items if not isinstance(item, str) and item.at in removed]:
            raise InputError(f"'{gone[0]}' has been removed; name a part that is still there", field)


def _plan_leg(mesh: Mesh, stage: Stage, control: Control | None, earlier: list[Leg], present: Flags) -> Leg:
    index, sign, mean = _place_control(mesh, control) if control else (None, 1.0, NOWHERE)
    if isinstance(stage, Gravity | LoadControl | Process):
        if isinstance(stage, Process):
            load = driver_of(stage).load(stage, mesh)
        else:
            load = mesh.dead_load if isinstance(stage, Gravity) else stage_load(mesh, stage.loads)
        acts = isinstance(stage, Removal) or (load.any() and not getattr(stage, "sudden", False))
        steps = stage.steps if acts else 0
        if isinstance(stage, Gravity) and not stage.sudden and any(bar.prestress for bar in mesh.model.bars):
            steps = 1  # the whole prestress acts from the start, and would crack a beam that bore less weight
        return Leg(index, sign, load.ravel(), np.linspace(0, 1, steps + 1)[1:], np.full(steps, -1), control=mean)
    if isinstance(stage, TimeHistory):
        times = _times(mesh, stage, index)
        span = 0.0 if index is None else _span(mesh, index)
        return Leg(index, sign, None, times, np.full(len(times), -1), timed=True, span=span, control=mean)
    assert isinstance(stage, Imposed)
    if index is None or control is None:
        raise InputError("there is nothing to push; give the model or the stage a control", "control")
    targets = stage.targets(span := _span(mesh, index))
    if control.direction == "rotation" and max(map(abs, targets)) > math.pi / 2:
        raise InputError(f"a rotation of {max(targets, key=abs):g} is over a right angle; give it in radians", "stages")
    if max(map(abs, targets)) > 2 * mesh.size:
        problem = f"a displacement of {max(targets, key=abs):g} mm is far more than the model's size"
        raise InputError(f"{problem} ({mesh.size:g} mm); give both in mm", "stages")
    lay_out = partial(_steps, targets=targets, step=stage.step, span=span)
    ends = [sign * leg.sign * leg.goals[-1] for leg in earlier if leg.index == index and leg.lay_out]
    pattern = _pattern(mesh, stage, control, index % 3, present)
    return Leg(index, sign, None, *lay_out(ends[-1] if ends else 0.0), lay_out, control=mean, pattern=pattern)


def _pattern(mesh: Mesh, stage: Imposed, control: Control, axis: int, present: Flags) -> Pattern | None:
    """A region with no pattern is moved by one load on itself."""
    if stage.pattern is None and len(mesh.blocks.shares(control.at)[0]) == 1:
        return None
    given = stage.pattern or [Load(at=control.at, fx=float(axis == 0), fy=float(axis == 1), moment=float(axis == 2))]
    return pattern_of(mesh, given if isinstance(given, str) else list(given), axis, present)


def _times(mesh: Mesh, stage: TimeHistory, control: int | None) -> Floats:
    """Check a time history against a mesh, and give the end of each step."""
    for given in stage.velocities:
        check_name(mesh.model, given.at, "velocities")
    massless = inertia_of(mesh)[~mesh.fixed] == 0
    if massless.all() or (massless.any() and stage.integrator == "explicit"):
        raise InputError("parts that can move have no mass; give their materials a density, or add masses", "stages")
    if stage.collapse_drift and control is None:
        raise InputError("there is no plate to watch; give the model or the stage a control", "collapse_drift")
    count = max(math.ceil(stage._end / stage._interval - 1e-6), 1)
    if count > MOST_STEPS:
        raise InputError(f"would take over {MOST_STEPS:,} steps; give a longer step or a shorter duration", "stages")
    return np.minimum(stage._interval * np.arange(1, count + 1), stage._end)


def _place_control(mesh: Mesh, control: Control) -> tuple[int, float, Mean]:
    check_control(mesh.model, control)
    members, shares = mesh.blocks.shares(control.at)
    centres = mesh.blocks.centre[members]
    middle = np.hypot(*(centres - shares @ centres).T).argmin()
    indices = 3 * members + _AXES.index(control.direction.removeprefix("-"))
    return int(indices[middle]), -1.0 if control.direction[0] == "-" else 1.0, Mean(indices, shares)


def _span(mesh: Mesh, index: int) -> float:
    """The lever arm of the control about the supports, on which drift is measured.

    It runs across the push, from the supports or footing to the control plate, or to a stub that the plate carries.
    A rotation is its own drift.
    """
    if index % 3 == 2:
        return 1.0
    across, distance = _reach(mesh, index)
    return across if across > 0.05 * mesh.size else max(distance, 0.05 * mesh.size)


def is_axial(mesh: Mesh, legs: Sequence[Leg]) -> bool:
    """Whether the stages only push or pull a member along its bars, in line with its supports."""
    bars = mesh.faces.axis[mesh.springs.face[mesh.springs.role == Role.BAR]]
    return len(legs) > 1 and all(
        leg.index is not None
        and not leg.timed
        and leg.axis != 2
        and (bars == leg.index % 3).all()
        and (leg.load is None or not np.delete(leg.load.reshape(-1, 3), leg.index % 3, axis=1).any())
        and _reach(mesh, leg.index)[0] <= TOUCH
        for leg in legs[1:]
    )


def _reach(mesh: Mesh, index: int) -> tuple[float, float]:
    """From the control to the nearest of its own supports: across the push, and in a straight line."""
    blocks, across, pairs = mesh.blocks, 1 - index % 3, mesh.faces.blocks
    touched = blocks.part[pairs[(pairs == index // 3).any(axis=1)]]
    stub = blocks.anchorage & ~blocks.rigid & np.isin(blocks.part, touched)
    grounded = (mesh.fixed[:, index % 3] | blocks.anchorage) & ~stub
    grounded[mesh.mounts["at"][mesh.mounts["elastic"][:, index % 3] > 0]] = True
    grounded[index // 3] = False
    if not grounded.any():
        return mesh.size, mesh.size
    group = groups_of(len(grounded), pairs)
    if (own := grounded & (group == group[index // 3])).any():
        grounded = own
    edges = np.where(blocks.anchorage[:, None, None], blocks.box, blocks.centre[:, :, None])[grounded]
    head = np.column_stack([blocks.centre[index // 3], *blocks.box[stub]])
    gaps = np.maximum(np.maximum(edges[:, :, 0] - head.max(axis=1), head.min(axis=1) - edges[:, :, 1]), 0.0)
    return float(gaps[:, across].min()), float(np.hypot(*gaps.T).min())


def _steps(start: float, targets: list[float], step: float | None, span: float) -> tuple[Floats, Ints]:
    def longest_at(reach: float) -> float:
        """Steps grow with the largest displacement so far, so that cracking and yield are not stepped over."""
        return step or min(max(_GROWTH * reach, _SHORTEST_DRIFT * span), _LONGEST_DRIFT * span)

    # No step of a branch is longer than the one at its end, so most stages that are too long are never laid out.
    path = np.array([start, *targets])
    reaches, branches = np.unique(np.maximum.accumulate(np.abs(path))[1:], return_inverse=True)
    fewest = np.ceil(np.abs(np.diff(path)) / np.array([longest_at(reach) for reach in reaches])[branches] - 1e-9)
    _check_count(np.maximum(fewest, 1).sum())
    goals: list[float] = []
    arrivals: list[int] = []
    here, reach, longest = start, abs(start), longest_at(abs(start))
    for target in targets:
        count = math.inf
        while count > 1:
            count = math.ceil(abs(target - here) / longest - 1e-9)
            here = here + (target - here) / count if count > 1 else target
            goals.append(here)
            if abs(here) > reach:
                reach, longest = abs(here), longest_at(abs(here))
        arrivals.append(len(goals) - 1)
    _check_count(len(goals))
    marks = np.full(len(goals), -1)
    marks[arrivals] = np.arange(len(targets))
    return np.array(goals), marks


def _check_count(steps: float) -> None:
    if steps > MOST_STEPS:
        raise InputError(f"would take over {MOST_STEPS:,} steps; give a longer step or a shorter history", "stages")
