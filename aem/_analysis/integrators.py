"""Newmark's method over one interval of time, implicit or explicit. All motion is relative to the ground."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats
from aem._contact.mounts import still_mounts
from aem._solver.dashpots import Viscous
from aem._solver.explicit import Burst, march, stable_step
from aem._solver.modes import lowest_modes
from aem._solver.newmark import (
    Masses,
    Scheme,
    begin_step,
    end_step,
    kinetic_energy,
    lagging_dashpots,
    reference_force,
    relaxing_dashpots,
    set_load,
)
from aem._solver.trials import set_dashpots
from aem._stages.time_history import TimeHistory

from .ground import Ground
from .pace import Pace
from .static import HOPELESS, TOLERANCE, StaticSolver
from .steps import Stop
from .tactics import Tactics, WithExplicit

_BOSSAK = -0.1
ITERATIONS = 30
_NEARLY = 10.0  # tolerances: a step that ends its iterations so near is given as many again
_BURST = 20  # explicit steps between two searches for contacts
# An explicit dashpot needs a spring in series. A stiffer one is truer to the ratio, and costs steps.
_SOFT_SPRING, _STIFF_SPRING = 1.0, 8.0
_DASHPOT_CEILING = 2.0
"""Times the damping ratio, of a face's strength: a dashpot's peak force in a sway that just reaches that strength."""
_RESTART = (0.0, 0.5, 1.0)  # the alpha, beta and gamma of a step that needs no acceleration at its start
_GRINDING = (0.0, 0.5625, 1.0)
"""The same, of one whose change of speed owes nothing to the forces at its start. Half of a contact's, which the
default carries on after it has let go, throws light blocks out of the rubble at up to 100 m/s."""


class Integrator:
    """Moves on the state that a static solver holds."""

    KEPT = (
        *("time", "period", "applied", "velocity", "acceleration", "forces", "residual", "explicit_steps"),
        *("_inertial", "_mean_velocity", "_mean_acceleration", "_last_dt", "_stable_dt", "_reference"),
    )

    def __init__(self, state: StaticSolver, stage: TimeHistory, pace: Pace) -> None:
        self.pace = pace
        self.state, self.stage, self.system, self.ground = state, stage, state.system, Ground(stage)
        self._alpha = _BOSSAK if stage.beta is None and stage.gamma is None else 0.0
        self._gamma = stage.gamma or 0.5 - self._alpha
        self._beta = stage.beta or (self._gamma + 0.5) ** 2 / 4
        self._shortfall = max(self._gamma / 2 - self._beta - 1e-9, 0.0)
        """A member of the family for which this is not zero is stable only at short steps."""
        self._series = _STIFF_SPRING if self._shortfall or stage.integrator == "explicit" else _SOFT_SPRING
        self.time = self.period = self.residual = self._last_dt = self._stable_dt = self._reference = 0.0
        self.explicit_steps = 0
        self.applied, self.forces = np.zeros((2, state.load.size))
        self.velocity, self.acceleration, self._inertial, self._mean_velocity = np.zeros((4, state.load.size))
        self._mean_acceleration = np.zeros(state.load.size)
        self.shape = np.zeros(self.system.inertia.shape)
        """Of the longest mode, once `begin` has found it."""
        self.posed = False
        """Whether a stretch has set the dashpots for the next step, and has left the springs at a trial of it."""
        self._collapsed = self._grinds = False
        """Whether the structure has, and whether the step that has been posed goes through its rubble."""
        massive = bool(self.system.inertia[~self.system.mesh.fixed].all())
        can_be_explicit = stage.integrator != "implicit" and massive
        self.tactics = WithExplicit(state, self._stable_step) if can_be_explicit else Tactics(state)

    def begin(self, velocity: Floats, removed: NDArray[np.intp]) -> None:
        """Take over from the last stage."""
        state, system = self.state, self.system
        self.applied = state.release()
        self.forces = system.resist(state.displacement)
        # Links are locked, or the long period of isolators would overdamp the structure that stands on them.
        vibrates = len(system.faces) or len(system.mesh.mounts)
        periods, shapes = lowest_modes(state.equilibrium, 1, locked=True) if vibrates else (np.empty(0), np.empty(0))
        self.period, self.shape = (float(periods[0]), shapes[0]) if len(periods) else (math.inf, self.shape)
        if removed.size:
            system.remove(removed)
            state.dead_load = state.dead_load * np.repeat(system.contacts.present, 3)
            system.look_ahead(state.displacement)
            self.forces = system.resist(state.displacement)
        system.use_dashpots(self._viscosity > 0)
        if self._viscosity:
            system.limit_dashpots(_DASHPOT_CEILING * self.stage.damping)
        state.equilibrium.hold(system.mesh.fixed.ravel())
        self.velocity[:] = self._mean_velocity[:] = velocity * state.equilibrium.free
        set_load(self.masses, self.ground.at(0.0), self.masses.load, 0, len(system.inertia))
        self._inertial[:] = (self.masses.load - self.forces) * state.equilibrium.free
        self.acceleration[:] = self._inertial * self.masses.inverse
        self._reference = state.least_reference
        if velocity.any() and system.body.touching.pairs.size:  # blocks that are set moving may be in contact
            self.tactics.note_impact()
        state.kinetic_energy = kinetic_energy(self.masses)
        state.external_work += state.kinetic_energy

    def end(self) -> None:
        """Hand back to statics. What still moves is taken as damped away."""
        state = self.state
        self.system.use_dashpots(False)
        self.system.body.touching.settings[2] = 0.0
        still_mounts(self.system.contacts.mounts)
        self.system.work[-1] += state.kinetic_energy
        state.kinetic_energy, state.equilibrium.inertia = 0.0, np.zeros(state.load.size)
        state.take_over(self.applied, self.system.resist(state.displacement))

    def brake(self, kept: float) -> float:
        """Keep a share of every block's speed. Return the energy that is lost, which counts as damped."""
        lost = (1 - kept**2) * self.state.kinetic_energy
        self.velocity *= kept
        self._mean_velocity *= kept
        self.system.work[-1] += lost
        self.state.kinetic_energy *= kept**2
        return lost

    def absolute_acceleration(self, index: int, relative: float, ground: float) -> float:
        """Of one displacement, if it has a mass."""
        return relative + ground if self.masses.inverse.item(index) else math.nan

    def advance(self, time: float, collapsed: bool) -> None:
        """Go on to a time. `residual` is then the largest of any piece of the interval."""
        self.residual, self._collapsed, interval = 0.0, collapsed, time - self.time
        if self.stage.integrator == "explicit":
            self._explicit(time)
            return
        pieces = math.ceil(2 * interval * math.sqrt(self._shortfall) / self._stable_step()) if self._shortfall else 1
        for left in reversed(range(pieces)):
            self._cover(time - left * interval / pieces, cuts=0)

    def arrive(self, time: float, sums: list[float], in_impact: bool = False) -> None:
        """Book an implicit step, from the sums of `end_step` and then its residual.

        An impact's force is no reference for later steps: the tolerance could then pass a block's whole weight.
        """
        state, (by_loads, against_inertia, kinetic, shear, sway, self.residual) = self.state, sums
        self.pace.observe(shear, sway, kinetic, time - self.time)
        state.external_work += by_loads
        # Work against inertia that did not become speed is what the scheme itself has damped.
        state.numerical_work += against_inertia - (kinetic - state.kinetic_energy)
        state.kinetic_energy = kinetic
        if not in_impact:
            self._reference = max(self._reference, shear)
        self.time, self._last_dt = time, time - self.time
        self.tactics.note_step()

    @property
    def plain(self) -> bool:
        """Whether the next step is a single implicit one that follows another, with no blocks near each other."""
        special = self.posed or self._shortfall or self.tactics.stay_explicit or not self._last_dt
        return not special and self.system.contacts.clear and self.state.equilibrium.compiled

    @property
    def constants(self) -> tuple[float, float, float, float]:
        """Of plain steps: alpha, beta, gamma and the viscosity."""
        return self._alpha, self._beta, self._gamma, self._viscosity

    @property
    def standing(self) -> tuple[float, float, float, float]:
        """The time, the last step, the least reference force and the descent's damping."""
        return self.time, self._last_dt, self._reference, self.state.equilibrium.damping

    # First read once `begin` has set which displacements are free, or a checkpoint is restored.
    @cached_property
    def masses(self) -> Masses:
        equilibrium, free = self.state.equilibrium, self.state.equilibrium.free
        mass, inverse = (
            each.ravel() * free for each in (self.system.inertia, self.system.body.touching.inverse_inertia)
        )
        given = (mass, inverse, self.applied * free, free, equilibrium.gauge)
        moving = (self.velocity, self.acceleration, self._inertial, self._mean_velocity, self._mean_acceleration)
        load, guess, coasting, scratch = np.zeros((4, free.size))
        return Masses(
            *given, *moving, equilibrium.inertia, load, guess, coasting, scratch, np.zeros((2, free.size)), np.zeros(5)
        )

    @property
    def _viscosity(self) -> float:
        """The dashpots over the stiffness, in s."""
        period = self.stage.damping_period or self.period
        return self.stage.damping * period / math.pi if period < math.inf else 0.0

    def _stable_step(self) -> float:
        if not self._stable_dt:
            self._stable_dt = stable_step(self.system, 1 + self._series * (self._viscosity > 0))
        return self._stable_dt

    def _cover(self, time: float, cuts: int) -> None:
        """Reach a time by one implicit step, by explicit ones, or else in two halves."""
        dt = time - self.time
        if not self.tactics.is_hasty(dt, self._last_dt if self.time else math.inf, cuts):
            if self._try(time, cuts):
                return
            self.tactics.note_cut(dt)
        self._cover(time - dt / 2, cuts + 1)
        self._cover(time, cuts + 1)

    def _try(self, time: float, cuts: int) -> bool:
        """Go on to a time unless the interval had better be cut, and say whether it was done."""
        tactics, dt = self.tactics, time - self.time
        if tactics.stay_explicit:
            tactics.stay_explicit -= 1
        else:
            scheme = self._pose(time)
            self.system.look_ahead(self.masses.guess)
            impact, insist = tactics.foresees_impact(self.masses.guess, dt), tactics.is_last_resort(cuts)
            if (insist or self._stalled or not impact) and self._implicit(time, scheme, insist):
                return True
            if not tactics.turns_explicit(dt, cuts, impact):
                return False
        self._explicit(time)
        return True

    @property
    def _stalled(self) -> bool:
        """Whether a piece of this interval has not converged even at the shortest step, so that cuts are in vain."""
        return self.residual > TOLERANCE

    def _pose(self, time: float) -> Scheme:
        dt, viscosity = time - self.time, self._viscosity
        # After explicit steps or a sudden change, the acceleration is all noise to a long step.
        restarts = not self._last_dt and (self.time or self._alpha)
        self._grinds = bool(self._alpha) and self._collapsed and self.tactics.crosses_impacts
        usual = _GRINDING if self._grinds else (self._alpha, self._beta, self._gamma)
        scheme = (*(_RESTART if restarts else usual), dt)
        if self._shortfall:
            dashpots = relaxing_dashpots(viscosity, dt, self._series)
        else:
            dashpots = lagging_dashpots(viscosity, dt, self._last_dt)
        if not self.posed:
            begin_step(self.system.body, self.masses, self.state.displacement, scheme, self.ground.at(time), dashpots)
        self.posed = False
        return scheme

    def _implicit(self, time: float, scheme: Scheme, insist: bool) -> bool:
        state, system, masses, dt = self.state, self.system, self.masses, time - self.time
        reference, iterations = reference_force(masses, self._reference), ITERATIONS * (1 + 9 * insist)
        trial = state.equilibrium.find(masses.guess, masses.load, TOLERANCE * reference, iterations)
        if not trial.converged and trial.residual < _NEARLY * TOLERANCE * reference:
            trial = state.equilibrium.find(trial.displacement, masses.load, TOLERANCE * reference, ITERATIONS)
        tolerable = self._stalled and trial.residual < HOPELESS * reference
        must_stand = insist or tolerable
        if not must_stand and (not trial.converged or self.tactics.is_sudden(trial.displacement, dt, self._grinds)):
            system.resist(state.displacement)  # the next attempt takes its dashpots from these tangents
            return False
        if not trial.residual < HOPELESS * reference:
            raise Stop("failed", 'No equilibrium was found (give every part a mass, and use integrator "auto")')
        if self._grinds:
            state.numerical_work += self.tactics.shocks.swallowed
        grounds = self.ground.at(self.time), self.ground.at(time)
        end_step(
            system.body, system.near, masses, state.displacement, trial.displacement, trial.forces, scheme, grounds
        )
        state.displacement, self.forces = trial.displacement, trial.forces
        sums = [*masses.found.tolist(), max(self.residual, trial.residual / reference)]
        self.arrive(time, sums, self.tactics.ended_in_impact())
        return True

    def _relax(self, dashpots: Viscous) -> None:
        """Put a spring in series with each dashpot. A bare one's force would kick the blocks, and add energy."""
        set_dashpots(self.system.body, dashpots)
        self.forces = self.system.resist(self.state.displacement)
        self.system.commit(self.state.displacement)

    def _explicit(self, time: float) -> None:
        state, system, interval = self.state, self.system, time - self.time
        steps = math.ceil(interval / self._stable_step())
        dt, last_whole_burst = interval / steps, max(steps // _BURST - 1, 0) * _BURST
        at_start = near_end = self.tactics.shocks.impact_energy()
        system.body.touching.settings[2] = 1 / dt
        dashpots = relaxing_dashpots(self._viscosity, dt, self._series)
        if self._last_dt and self._viscosity:
            self._relax(dashpots)
        motion = np.array([state.displacement, self.velocity, self.forces, 0 * self.masses.free])
        for first in range(0, steps, _BURST):
            count = min(_BURST, steps - first)
            system.look_ahead(motion[0] + 1.5 * count * dt * motion[1])
            if first == last_whole_burst:
                near_end = self.tactics.shocks.impact_energy()
            grounds = self.ground.at(self.time + first * dt), self.ground.at(self.time + (first + count) * dt)
            march(system.body, system.near, self.masses, motion, Burst(dt, count, grounds, dashpots))
            if not np.isfinite(motion[:2]).all():
                raise Stop("failed", "The motion is no longer finite: a law gave no number, or is far stiffer than new")
        self.explicit_steps += steps
        state.external_work += float(motion[3].sum())
        self.tactics.note_explicit(at_start, near_end)
        self.velocity[:] = self._mean_velocity[:] = motion[1]
        self._mean_acceleration[:] = 0.0
        self.forces, self._inertial[:] = motion[2], (self.masses.loads[1] - motion[2]) * state.equilibrium.free
        state.displacement, state.kinetic_energy = motion[0].copy(), kinetic_energy(self.masses)
        self.time, self._last_dt = time, 0.0
