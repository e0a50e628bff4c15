"""The steps of a stage that moves its control by a pattern.

What is imposed is the displacement on which the pattern does work: that of a jack whose force is shared by levers.
Under it a step is still the lowest point of an energy, and it goes on growing while the control snaps back.
"""

from collections.abc import Iterator
from dataclasses import replace

from .approach import Approach
from .leg import Leg
from .static import StaticSolver
from .steps import Step, Stop

_HELD_BACK = 0.01  # of the reference force
_HELD_UP = "The force fell below zero: from there the pattern held up a structure that would have fallen."


def steer(solver: StaticSolver, leg: Leg, done: int = 0) -> Iterator[Step]:
    """In place of `solver.run`. Only a step that brings the control to one of the leg's goals counts as planned."""
    if not done:
        solver.begin(leg)
    notes, held_up = solver.system.notes, False
    for approach in Approach.each(leg, done, solver.origin, solver.gearing):
        arrived = False
        while not arrived:
            change = approach.next_change(solver.position(leg), *solver.trend)
            if approach.is_astray(solver.pushed, solver.position(leg) - solver.origin, solver.system.size):
                raise Stop("collapsed", "A mechanism has formed that does not move the control")
            before = _resistance(solver, approach)
            for step in solver.push(leg, change, approach):
                arrived = step.planned and approach.has_arrived(solver.position(leg))
                yield step if arrived else replace(step, target=-1, planned=False)
            after = _resistance(solver, approach)
            held_back = approach.breaks_new_ground and after < -_HELD_BACK
            if held_back and after < before and leg.axis == 0:
                raise Stop("collapsed", "It has no strength left against sway")
            if held_back and after < before and leg.axis == 1 and _HELD_UP not in notes:
                notes.append(_HELD_UP)  # a floor that sags may yet be caught by its bars
            held_up = held_back and _HELD_UP in notes
    if held_up:
        raise Stop("collapsed", "It can no longer carry its loads")


def _resistance(solver: StaticSolver, approach: Approach) -> float:
    """The force against the way that the pattern is going, over the reference force."""
    return approach.forwards * solver.applied_force(approach.leg.axis or 0) / solver.reference
