"""What the reader of a time history must be told about its set-up and its end."""

import math
from collections.abc import Iterator

import numpy as np

from aem._base.constants import GRAVITY
from aem._solver.modes import lowest_modes

from .falling import is_unsettled
from .integrators import Integrator

MAY_YET_FALL = "may yet fall"
"""The words by which a study knows that a run is not decided."""

_LEANING = 0.05  # rad, as a mean over the dead load
_NOTED_SHARE = 0.01  # of the dead load
_CUSHIONED = 1 / 3  # of the energy that a collapse has had to spend
_IDLE_MODE, _OVERDAMPED = 0.1, 1.2  # a share of the mass, and a multiple of the damping ratio


def notes_on_set_up(integrator: Integrator) -> Iterator[str]:
    """For a stage that has just begun."""
    stage, mesh = integrator.stage, integrator.system.mesh
    load, mass = -sum(load.fy for load in mesh.model.loads), float(mesh.mass @ ~mesh.fixed[:, 0])
    if stage._motions and load > GRAVITY * mass:
        yield (
            f"Loads have no mass: {load / 1e3:.4g} kN presses down, but only {mass:.3g} t is shaken. "
            "If it is a weight, give it as top_mass, floor_mass or a Mass instead."
        )
    if stage._motions and stage.damping and not stage.damping_period and integrator.period < math.inf:
        yield from _notes_on_damping(integrator)


def _notes_on_damping(integrator: Integrator) -> Iterator[str]:
    """The longest mode may be one that the motion hardly excites, such as the bounce of a girder."""
    stage, equilibrium, axis = integrator.stage, integrator.state.equilibrium, int(integrator.stage.motion is None)
    mass = integrator.system.inertia[:, axis] * equilibrium.free[axis::3]
    if (integrator.shape[:, axis] @ mass) ** 2 >= _IDLE_MODE * mass.sum():
        return
    periods, shapes = lowest_modes(equilibrium, 6, locked=True)
    if periods.size and _OVERDAMPED * (shaken := periods[np.abs(shapes[:, :, axis] @ mass).argmax()]) < periods[0]:
        yield (
            f"The damping holds at {integrator.period:.3g} s, in a mode that the motion hardly excites. "
            f"The mode at {shaken:.3g} s, which it does, has {stage.damping * integrator.period / shaken:.1%}; "
            "give that period as damping_period."
        )


def notes_on_falling(damped: float, released: float) -> Iterator[str]:
    """From the damping's work since the fall began, and the kinetic energy at that time plus the loads' work since."""
    if damped > _CUSHIONED * released > 0:
        yield (
            "Damping took over a third of the energy of the fall, which real concrete spends in crushing, so the "
            "collapse may spread further than is shown. To see how far, run it again with a tenth of the damping."
        )


def notes_on_ending(integrator: Integrator, most_kinetic: float, resting: bool, fallen: float) -> Iterator[str]:
    """For a structure that stands at the end, though a share of its dead load may have `fallen`."""
    state = integrator.state
    weights = np.maximum(-state.dead_load[1::3], 0.0) * state.system.contacts.present
    lean = weights @ np.abs(state.displacement - state.datum)[2::3] / (weights.sum() or 1.0)
    if is_unsettled(integrator, weights, most_kinetic):
        yield f"The structure was still moving strongly at the end, and {MAY_YET_FALL}; give a longer duration."
    elif lean > _LEANING and not resting:
        yield f"The structure leaned by {lean:.2g} rad at the end, and {MAY_YET_FALL}; give a longer duration."
    if fallen > _NOTED_SHARE:
        yield "Part of the structure has fallen, though less than the tenth of its dead load that is a collapse."
        if integrator.stage.damping:
            yield (
                "If that part landed on what stands, damping has cushioned the blow. "
                "To see whether the rest still stands, run it again with a tenth of the damping."
            )
