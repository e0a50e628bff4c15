"""Runs ahead through plain implicit steps in compiled code, and keeps a log of them.

Python that runs between two steps finds the processor's caches full of springs, and takes a quarter of the time of a
small model. Going through a log takes it far less. A stretch ends at any step of which more than its readings may be
needed, and before any that is not plain. The results are those of single steps, to the last bit.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel
from aem._contact.survey import CLEAR, Survey, check_survey
from aem._linalg.vectors import scale
from aem._solver.descent import CONVERGED, descend
from aem._solver.neighbours import Neighbours
from aem._solver.newmark import Masses, begin_step, end_step, lagging_dashpots, reference_force
from aem._solver.problem import Problem
from aem._solver.stiffness import copy_stiffness

from .ground import acceleration_at
from .instruments import Instruments
from .integrators import ITERATIONS, Integrator
from .readings import READING, Fall, Probe, Watch, fallen_share, read_damage, read_motion, take_reading
from .sensing import Sensors, sense
from .static import TOLERANCE

LONGEST = 100
"""In steps, which bounds the wait for a checkpoint or for Ctrl-C."""
_SUMS, _MOTION = 6, 9  # where these end in a row of the log; the reading follows


class Logged(NamedTuple):
    """One step of a stretch."""

    sums: list[float]
    """For `Integrator.arrive`."""
    motion: Sequence[float]
    reading: list[float]


@dataclass(frozen=True, eq=False)
class _Course(Bundle):
    near: Neighbours
    masses: Masses
    survey: Survey
    ground: tuple[Any, ...]
    constants: tuple[float, float, float, float]
    """Bossak's alpha, Newmark's beta and gamma, and the viscosity."""
    dead_load: Floats
    fall: Fall
    sensors: Sensors
    log: Floats
    tangent: Records
    """Scratch space, like the rest."""
    end: Floats
    forces: Floats


class Stretches:
    """Of one time history, once it has begun. While the `log` holds steps, the model is ahead of the integrator."""

    def __init__(self, integrator: Integrator, fall: Fall, instruments: Instruments) -> None:
        self.log: deque[Logged] = deque()
        self._instruments = instruments
        self._integrator, state, system = integrator, integrator.state, integrator.system
        self._course = _Course(
            system.near,
            integrator.masses,
            system.contacts.lookout,
            integrator.ground.tables,
            integrator.constants,
            state.dead_load,
            fall,
            instruments.sensors,
            np.zeros((LONGEST, _MOTION + len(READING))),
            np.empty_like(state.equilibrium.tangent_tiles),
            *np.zeros((2, state.load.size)),
        )

    def run_ahead(self, times: Floats, probe: Probe, watch: Watch) -> None:
        """Towards some times, of which `LONGEST` are taken at most."""
        integrator, state = self._integrator, self._integrator.state
        motion, equilibrium = np.array([state.displacement, integrator.forces]), state.equilibrium
        sensed = self._instruments.room(LONGEST)
        count, integrator.posed, equilibrium.damping = _run(
            equilibrium.problem, self._course, motion, times[:LONGEST], integrator.standing, probe, watch, sensed
        )
        self._instruments.count += count
        state.displacement, integrator.forces = motion
        rows = self._course.log[:count].tolist()
        self.log.extend(Logged(row[:_SUMS], row[_SUMS:_MOTION], row[_MOTION:]) for row in rows)


@bare_kernel
def _run(
    problem: Problem,
    course: _Course,
    motion: Floats,
    times: Floats,
    standing: tuple[float, float, float, float],
    probe: Probe,
    watch: Watch,
    sensed: Floats,
) -> tuple[int, bool, float]:
    """Update the displacement and forces in `motion`, and fill a row of `sensed` for each step.

    Return how many steps were taken, whether the next has been posed, and the descent's damping.
    """
    body, masses, (alpha, beta, gamma, viscosity), fall = problem.body, course.masses, course.constants, course.fall
    (time, last_dt, least_reference, damping), start, end, forces = standing, motion[0], course.end, course.forces
    for n in range(times.size):
        dt = times[n] - time
        earlier, later = acceleration_at(course.ground, time), acceleration_at(course.ground, times[n])
        begin_step(body, masses, start, (alpha, beta, gamma, dt), later, lagging_dashpots(viscosity, dt, last_dt))
        if check_survey(course.survey, masses.guess) != CLEAR:
            return n, True, damping
        reference = reference_force(masses, least_reference)
        scale(end, 1.0, masses.guess)
        copy_stiffness(course.tangent, problem.tangent)  # so that a failure can be undone
        outcome, residual, learnt = descend(
            problem, end, forces, masses.load, TOLERANCE * reference, np.int64(ITERATIONS), damping
        )
        if outcome != CONVERGED or check_survey(course.survey, end) != CLEAR:
            copy_stiffness(problem.tangent, course.tangent)
            return n, True, damping
        end_step(body, course.near, masses, start, end, forces, (alpha, beta, gamma, dt), (earlier, later))
        scale(motion[0], 1.0, end)
        scale(motion[1], 1.0, forces)
        time, last_dt, least_reference, damping = times[n], dt, max(least_reference, masses.found[3]), learnt
        found, reading = masses.found, take_reading(body, probe, end)
        sums = (found[0], found[1], found[2], found[3], found[4], residual / reference)
        for column, value in enumerate(sums + read_motion(masses, forces, course.dead_load, probe) + reading):
            course.log[n, column] = value
        sense(body, course.sensors, end, forces, masses.velocity, masses.inertial, later, sensed[n])
        fallen = fallen_share(fall, course.survey.present, probe.datum, end) > 0.0
        quiet = watch.low < reading[0] < watch.high and time < watch.until
        if read_damage(course.near, probe.bits, probe.seen) or fallen or not quiet:
            return n + 1, False, damping
    return times.size, False, damping
