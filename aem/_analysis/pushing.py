"""Runs ahead through the plain steps of an imposed displacement in compiled code, as `stretch` does in time.

A step is plain if it goes on the way that the last one went, converges at once, and brings no blocks near each other.
The results are those of single steps, to the last bit.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel
from aem._contact.survey import CLEAR, Survey, check_survey
from aem._linalg.vectors import combine, scale
from aem._solver.descent import CONVERGED, descend
from aem._solver.neighbours import Neighbours, commit
from aem._solver.norms import sum_excess
from aem._solver.problem import Problem
from aem._solver.stiffness import copy_stiffness

from .leg import Leg
from .readings import READING, Probe, Watch, read_damage, take_reading
from .recorder import Recorder
from .sensing import Sensors, sense
from .sinking import SINKING, Weight, has_sunk
from .static import ITERATIONS, TOLERANCE, Loading, Standing, StaticSolver, shows_the_rate, work_done
from .steps import Step
from .stresses import Exposure, expose
from .stretch import LONGEST

_OWN = 3  # a row of the log has the residual, the external work and the force, and then the reading


@dataclass(frozen=True, eq=False)
class _Course(Bundle):
    near: Neighbours
    survey: Survey
    loading: Loading
    weight: Weight
    sensors: Sensors
    exposure: Exposure
    log: Floats
    tangent: Records
    """Scratch space, like the rest."""
    end: Floats
    forces: Floats
    zeros: Floats


def push(solver: StaticSolver, leg: Leg, recorder: Recorder, done: int = 0) -> Iterator[Step]:
    """In place of `solver.run`, for a leg that holds one displacement."""
    if not done:
        solver.begin(leg)
    system, goals, targets = solver.system, leg.goals.tolist(), leg.targets.tolist()
    course = _Course(
        system.near,
        system.contacts.lookout,
        solver.loading,
        solver.sinking(leg).weight,
        recorder.instruments.sensors,
        recorder.snapshot.exposure,
        np.zeros((LONGEST, _OWN + len(READING))),
        np.empty_like(solver.equilibrium.tangent_tiles),
        *np.zeros((3, solver.load.size)),
    )
    moves = np.diff(leg.goals)
    # One beyond each step after which the control turns back or stops.
    run_ends = np.r_[np.flatnonzero(moves[:-1] * moves[1:] <= 0) + 2, len(goals)]
    while done < len(goals):
        stands = False
        if solver.is_plain(goals[done]):
            end = min(run_ends[run_ends.searchsorted(done, side="right")], done + min(recorder.unframed, LONGEST))
            rows, stands = _run_ahead(solver, course, recorder, leg.goals[done:end])
            for count, (residual, work, force, *reading) in enumerate(rows, 1):
                solver.external_work = work
                seen = stands and count == len(rows)
                yield Step(goals[done], targets[done], residual, True, reading=None if seen else reading, force=force)
                done += 1
        if not stands:
            yield from solver.advance(leg, goals[done], targets[done])
            done += 1


def _run_ahead(
    solver: StaticSolver, course: _Course, recorder: Recorder, goals: Floats
) -> tuple[list[list[float]], bool]:
    """The rows of the steps that were taken, and whether the springs still show the last."""
    standing, instruments = solver.standing, recorder.instruments
    count, stands = _run(
        solver.equilibrium.problem, course, standing, goals, recorder.probe, recorder.watch(), instruments.room(LONGEST)
    )
    instruments.count += count - stands  # the recorder reads that one itself
    solver.standing = standing
    return course.log[:count].tolist(), stands


@bare_kernel
def _run(
    problem: Problem, course: _Course, standing: Standing, goals: Floats, probe: Probe, watch: Watch, sensed: Floats
) -> tuple[int, bool]:
    """Update the standing, and fill a row of the log and of `sensed` for each step."""
    body, loading, end, forces, nothing = problem.body, course.loading, course.end, course.forces, course.zeros[:0]
    displacement, rate, load, now = standing.vectors[0], standing.vectors[1], standing.vectors[2], standing.numbers[0]
    for n in range(goals.size):
        change = goals[n] - now.goal
        combine(end, displacement, change, rate)
        if change * now.heading <= 0 or check_survey(course.survey, end) != CLEAR:
            return n, False
        copy_stiffness(course.tangent, problem.tangent)  # so that a failure can be undone
        outcome, residual, damping = descend(
            problem, end, forces, loading.base, TOLERANCE * now.reference, np.int64(ITERATIONS), now.damping
        )
        if outcome != CONVERGED or check_survey(course.survey, end) != CLEAR or has_sunk(course.weight, end, SINKING):
            copy_stiffness(problem.tangent, course.tangent)
            return n, False
        commit(body, course.near, end)
        for k in range(forces.size):
            forces[k] = loading.base[k] if problem.free[k] else forces[k]
        now.external_work += work_done(displacement, end, load, course.zeros, forces)
        if shows_the_rate(change, now.heading):
            now.heading = change
            for k in range(rate.size):
                rate[k] = (end[k] - displacement[k]) / change
        scale(displacement, 1.0, end)
        scale(load, 1.0, forces)
        force = probe.sign * sum_excess(load, loading.dead, loading.unsupported)[probe.index % 3]
        reading = take_reading(body, probe, end)
        for column, value in enumerate((residual / now.reference, now.external_work, force, *reading)):
            course.log[n, column] = value
        reaction = abs(load[probe.index] - loading.dead[probe.index]) / problem.lever[probe.index]
        now.goal, now.reference, now.damping = goals[n], max(now.reference, reaction), damping
        quiet = watch.low < reading[0] < watch.high and abs(force) <= watch.force
        if read_damage(course.near, probe.bits, probe.seen) or not quiet or n + 1 == goals.size:
            return n + 1, True
        sense(body, course.sensors, end, load, nothing, nothing, (0.0, 0.0, 0.0), sensed[n])
        expose(course.exposure, body)
    return 0, False
