"""Quasi-static stepping: predicts, cuts steps that fail, and tells a collapse from a failed solve."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Ints, Records
from aem._compiled.kernels import bare_kernel, either
from aem._linalg.vectors import combine
from aem._solver.equilibrium import Equilibrium, Trial
from aem._solver.norms import sum_excess
from aem._solver.system import System

from .approach import Approach, elastic_gearing
from .drag import drag_along
from .leg import Leg
from .sinking import Sinking, Weight
from .steps import Step, Stop

TOLERANCE = 1e-3
"""The forces out of balance that a converged step may have, over the reference force."""
ITERATIONS, _SETTLING_ROUNDS = 60, 40
_MOST_MOVES = 400
_IMPOSED_CUTS, _LOAD_CUTS = 1, 6
HOPELESS = 0.1  # a residual beyond which an unconverged step is no answer at all
_DEAD_SHARE = 0.005  # of the dead load: the least reference force
_NUMBERS = np.dtype([(name, "f8") for name in ("goal", "heading", "reference", "damping", "external_work")])


class Loading(NamedTuple):
    """The forces of an imposed stage that stay as they are."""

    base: Floats
    dead: Floats
    unsupported: Floats
    """One, except at the supports."""


class Standing(NamedTuple):
    """A copy of all that a plain step changes in the solver."""

    vectors: Floats
    """(3, unknowns) the displacement, its rate, and the load."""
    numbers: Records
    """(1,)"""


class StaticSolver:
    """The state of a structure between steps."""

    KEPT = (
        *("displacement", "datum", "load", "dead_load", "external_work", "kinetic_energy", "numerical_work", "origin"),
        *("least_reference", "_reference", "_committed", "_unbalanced", "_given", "_weights", "_load_height"),
        *("_base_load", "_rate", "_heading", "_goal", "gearing"),
    )

    def __init__(self, system: System) -> None:
        self.system, self.equilibrium = system, Equilibrium(system)
        size = system.mesh.fixed.size
        self.displacement, self.datum = np.zeros(size), np.zeros(size)
        self.load = np.zeros(size)
        """Everything that acts on the blocks, the reactions of supports and of the control included."""
        self.dead_load = np.zeros(size)
        self.external_work = self.kinetic_energy = self.numerical_work = self.least_reference = 0.0
        self.origin = 0.0
        """Where the control stood when the stage began."""
        self._base_load = self._rate = np.zeros(size)
        self._heading = self._goal = self._load_height = 0.0
        self.gearing = 1.0
        """The control's move for a unit of the pattern's, in the undamaged structure."""
        self._weights, self._unsupported = np.zeros(size // 3), np.where(system.mesh.fixed.ravel(), 0.0, 1.0)
        self._given = np.full(size, np.nan)
        """Where a control has been held: the loads that stages put there, without its reaction."""
        self._unbalanced = -system.prestress * self.equilibrium.free
        self._reference, self._committed = self.equilibrium.norm(system.prestress), self.displacement

    @property
    def reference(self) -> float:
        """The force of which the tolerance is a share."""
        return self._reference or 1.0

    @property
    def pushed(self) -> float:
        """The displacement of a pattern since its stage began."""
        return self._goal

    @property
    def trend(self) -> tuple[Floats, float]:
        """How the blocks moved for a unit of the last step, and that step."""
        return self._rate, self._heading

    @property
    def loading(self) -> Loading:
        return Loading(self._base_load, self.dead_load, self._unsupported)

    @property
    def standing(self) -> Standing:
        numbers = (self._goal, self._heading, self._reference, self.equilibrium.damping, self.external_work)
        return Standing(np.array([self.displacement, self._rate, self.load]), np.array([numbers], _NUMBERS))

    @standing.setter
    def standing(self, standing: Standing) -> None:
        self.displacement, self._rate, self.load = standing.vectors
        self._goal, self._heading, self._reference, self.equilibrium.damping, self.external_work = (
            standing.numbers.item()
        )
        self._committed = self.displacement

    def is_plain(self, goal: float) -> bool:
        """Whether an imposed step goes on from a converged one, in a small, whole model with no blocks near others."""
        contacts, goes_on = self.system.contacts, (goal - self._goal) * self._heading > 0 and self._reference > 0
        whole = goes_on and contacts.clear and contacts.present.all()
        return bool(whole and not self._unbalanced.any() and self.equilibrium.compiled)

    def end_gravity(self) -> None:
        """Measure displacements and forces from here on."""
        self.datum, self.dead_load = self.displacement, self.load * self.equilibrium.free
        held = self.equilibrium.norm(self.dead_load) + self.equilibrium.norm(self.system.prestress)
        self._reference = self.least_reference = _DEAD_SHARE * held
        self._weigh(self.dead_load)

    def _weigh(self, dead_load: Floats) -> None:
        weights, levels = np.maximum(-dead_load[1::3], 0.0), self.system.mesh.blocks.box[:, 1]
        self._weights = weights / (weights.sum() or 1.0)
        self._load_height = float(self._weights @ (levels[:, 1] - levels[:, 0].min()))

    def release(self) -> Floats:
        """Let go of every control, and return the loads that stay."""
        self.equilibrium.hold(self.system.mesh.fixed.ravel())
        return np.where(np.isnan(self._given), self.load, self._given) * self.equilibrium.free

    def take_over(self, load: Floats, forces: Floats) -> None:
        """Go on from a displacement at which the resisting forces need not balance the load."""
        self.load, self._committed, self._given = load, self.displacement, np.full(load.size, np.nan)
        self._unbalanced = (load - forces) * self.equilibrium.free

    def remove(self, blocks: Ints) -> Floats:
        """Replace some blocks by the forces with which they act on the rest, and return the load that undoes those."""
        system, before = self.system, self.system.resist(self.displacement)
        system.remove(blocks)
        system.look_ahead(self.displacement)
        present, after = np.repeat(system.contacts.present, 3), system.resist(self.displacement)
        self.equilibrium.hold(system.mesh.fixed.ravel())
        released = (before - after) * self.equilibrium.free
        self._weigh(self.dead_load * present)
        self.load, self._given = (self.load - released) * present, (self._given - released) * present
        self.dead_load, self._unbalanced = (self.dead_load - released) * present, self._unbalanced * present
        return released

    def position(self, leg: Leg) -> float:
        """Where a leg's control stands."""
        return leg.moved(self.displacement - self.datum)

    def applied_force(self, axis: int) -> float:
        """The sum of all that the stages apply along x or y, or of their moments."""
        return sum_excess(self.load, self.dead_load, self._unsupported)[axis]

    def slip_weights(self, leg: Leg) -> Floats:
        """What a unit slip on each face adds to a leg's control: by virtual work, its shear under a unit force."""
        held = self.system.mesh.fixed.ravel().copy()
        indices, shares = leg.control
        held[indices] = len(indices) == 1
        self.equilibrium.hold(held)
        if len(indices) == 1:
            shape = self.equilibrium.elastic_shape(indices[0])
        else:
            shape = self.equilibrium.elastic_shape_under(np.bincount(indices, shares, held.size).astype(float))
        shears = self.system.elastic_response(self.displacement, shape)[1][:, 1]
        return shears / (self.system.elastic_work(self.displacement, shape) or 1.0)

    def run(self, leg: Leg, done: int = 0) -> Iterator[Step]:
        """Take a leg's steps after the first `done`, yielding after each one that is accepted."""
        if not done:
            self.begin(leg)
        if leg.load is not None and not len(leg.goals):
            self.take_over(self._base_load + leg.load, self.load)
        for goal, target in zip(leg.goals[done:].tolist(), leg.targets[done:].tolist(), strict=True):
            yield from self.advance(leg, goal, target)

    def begin(self, leg: Leg) -> None:
        """Hold what a leg imposes."""
        held = self.system.mesh.fixed.ravel().copy()
        self._base_load, self._rate, self._heading = self.load * ~held, np.zeros_like(self.load), 0.0
        self._goal = 0.0
        if leg.pattern:
            self.equilibrium.hold(held)
            self.equilibrium.hold_pattern(leg.pattern(self.equilibrium))
            self.gearing = elastic_gearing(leg, self.equilibrium)
            self._given = np.where((self.equilibrium.pattern != 0) & np.isnan(self._given), self.load, self._given)
            return
        if leg.load is None:
            held[leg.index] = True
            self._goal = self.position(leg)
            self._given = np.where(held & np.isnan(self._given), self.load, self._given)
        else:
            self._given = self._given + leg.load
        self.equilibrium.hold(held)
        if leg.load is not None and self.system.prestress.any() and not self.displacement.any():
            # Released at once, prestress would crack faces that had not yet learnt of the compression along them.
            solve = self.equilibrium.elastic_solver(np.zeros(held.size))
            self.system.foresee(solve((leg.load - self.system.prestress) * self.equilibrium.free))

    def push(self, leg: Leg, change: float, approach: Approach) -> Iterator[Step]:
        """Change the displacement of a leg's pattern by about this much."""
        return self.advance(leg, self._goal + change, approach.target, 0, approach)

    def advance(
        self, leg: Leg, goal: float, target: int | None, cuts: int = 0, approach: Approach | None = None
    ) -> Iterator[Step]:
        """One step: predict, find equilibrium, and either accept it or take two half steps."""
        change = goal - self._goal
        load = self._base_load if leg.load is None else self._base_load + goal * leg.load
        start = np.empty(load.size)
        combine(start, self.displacement, change, self._predicted_rate(leg, change))  # which rounds as a stretch does
        reference = self._reference_force(leg, goal, change)
        self.system.look_ahead(start)
        trial = self.equilibrium.find(start, load, TOLERANCE * reference, ITERATIONS)
        if trial.converged and leg.load is not None and (nudge := self.equilibrium.buckling_nudge()) is not None:
            trial = self.equilibrium.find(trial.displacement + nudge, load, TOLERANCE * reference, 10 * ITERATIONS)
        if not trial.converged and cuts < (_IMPOSED_CUTS if leg.load is None else _LOAD_CUTS):
            yield from self.advance(leg, goal - change / 2, None, cuts + 1)
            yield from self.advance(leg, goal, target, cuts + 1, approach)
            return
        if approach and trial.converged:
            find = partial(self.equilibrium.find, load=load, tolerance=TOLERANCE * reference, iterations=ITERATIONS)
            trial = approach.land(self.equilibrium, self.displacement, self.position(leg), trial, find)
            goal = self._goal + float(self.equilibrium.pattern @ (trial.displacement - self.displacement))
        trial = self._settle(leg, trial, load, reference)
        if self.sinking(leg).crushes_through(trial.displacement):
            raise Stop("collapsed", "It can no longer carry its loads")  # though its rubble may
        self._accept(leg, trial, load, goal)
        planned = target is not None
        yield Step(goal, -1 if target is None else target, trial.residual / reference, trial.converged, planned)

    def _settle(self, leg: Leg, trial: Trial, load: Floats, reference: float) -> Trial:
        """Let a structure that has lost its equilibrium move on to the next, keeping the damage done on the way.

        Damage that is kept cannot heal and return from one iteration to the next, which is what stalls a step.
        """
        for rounds in range(_SETTLING_ROUNDS + 1):
            self._stop_if_fallen(leg, trial, load, moved=rounds > 0)
            if trial.converged or rounds == _SETTLING_ROUNDS:
                break
            if not self._is_wild(trial, reference):
                self._commit(trial, load)
            trial = self.equilibrium.find(trial.displacement, load, TOLERANCE * reference, ITERATIONS // 2)
        if trial.residual <= HOPELESS * reference:
            return trial
        if self.sinking(leg).has_crumbled(trial.displacement):
            raise Stop("collapsed", "It can no longer carry its loads")
        return self._drag(leg, load, reference)

    def _is_wild(self, trial: Trial, reference: float) -> bool:
        """Whether iteration has stopped with one block driven into another, which is no state to keep damage from."""
        return trial.residual > reference and self.system.body.touching.pairs["pressure"].max(initial=0.0) > reference

    def _drag(self, leg: Leg, load: Floats, reference: float) -> Trial:
        """Let the structure move until it stands or falls."""
        moves = drag_along(self.equilibrium, self._committed, load, TOLERANCE * reference)
        for count, trial in enumerate(islice(moves, _MOST_MOVES)):
            self._stop_if_fallen(leg, trial, load, moved=True)
            if trial.converged or (count >= _SETTLING_ROUNDS and trial.residual <= HOPELESS * reference):
                return trial
            self._commit(trial, load)
        left = f"{trial.residual / reference:.0%} of the forces stayed out of balance"
        raise Stop("failed", f"No equilibrium was found: {left}")

    def _stop_if_fallen(self, leg: Leg, trial: Trial, load: Floats, moved: bool) -> None:
        """`moved` says that the trial began from others of this step, whose falls add up."""
        if not math.isfinite(trial.residual):
            raise Stop("failed", "No equilibrium was found: a law gave a stress that is not a finite number")
        if self.system.contacts.unseated:
            raise Stop("collapsed", "A bearing slid off its seat")
        if self.sinking(leg).has_fallen(trial, load, moved):
            raise Stop("collapsed", "It can no longer carry its loads")

    def sinking(self, leg: Leg) -> Sinking:
        weight = Weight(self._weights, self._load_height, self.datum, sways=leg.axis not in (None, 1))
        return Sinking(self.equilibrium, leg, weight, self.displacement, self.gearing)

    def _commit(self, trial: Trial, load: Floats) -> None:
        self.system.commit(trial.displacement)
        load, before = self.equilibrium.with_reactions(load, trial.forces), self.load
        self.external_work += work_done(self._committed, trial.displacement, before, self._unbalanced, load)
        unbalanced = np.zeros(load.size) if trial.converged else load - trial.forces
        if not trial.converged:  # it is falling
            self.numerical_work += 0.5 * float(np.sum((trial.displacement - self._committed) * unbalanced))
        self._committed, self.load, self._unbalanced = trial.displacement, load, unbalanced

    def _predicted_rate(self, leg: Leg, change: float) -> Floats:
        """Carry on as in the last step; after a reversal, unload as the undamaged structure would."""
        if leg.index is not None and leg.load is None and change * self._heading <= 0 and change:
            if leg.pattern:
                self._rate = self.equilibrium.elastic_shape_under(self.equilibrium.pattern)
            else:
                self._rate = leg.sign * self.equilibrium.elastic_shape(leg.index)
            self._heading = change
        return self._rate

    def _reference_force(self, leg: Leg, goal: float, change: float) -> float:
        """The largest force that the stages have applied, and at least a small share of the dead load."""
        if leg.load is not None:
            return max(self._reference, self.equilibrium.norm(goal * leg.load))
        if not self._reference:
            self._reference = self._as_force(leg, change * self.system.elastic_work(self.displacement, self._rate))
        return self.reference

    def _as_force(self, leg: Leg, reaction: float) -> float:
        """The size of a control's reaction, in the measure of residuals."""
        if leg.pattern:
            return abs(reaction) * self.equilibrium.size_of(self.equilibrium.pattern)
        return abs(reaction) / self.equilibrium.lever.item(leg.index or 0)

    def _accept(self, leg: Leg, trial: Trial, load: Floats, goal: float) -> None:
        self._commit(trial, load)
        move = trial.displacement - self.displacement
        change = goal - self._goal
        if shows_the_rate(change, self._heading):
            self._rate, self._heading = move / change, change
        if leg.load is None:
            added = self.load - (self._base_load if leg.pattern else self.dead_load)
            reaction = added[leg.axis :: 3] @ self.equilibrium.free[leg.axis :: 3] if leg.pattern else added[leg.index]
            self._reference = max(self._reference, self._as_force(leg, float(reaction)))
        else:
            self._reference = max(self._reference, self.equilibrium.norm(goal * leg.load))
        self.displacement, self._goal = trial.displacement, goal


@either
def shows_the_rate(change: float, heading: float) -> bool:
    """A step much shorter than the one before it says little about that."""
    return abs(change) > 0.2 * abs(heading)


@bare_kernel
def work_done(start: Floats, end: Floats, before: Floats, unbalanced: Floats, after: Floats) -> float:
    work = 0.0
    for k in range(start.size):
        work += (end[k] - start[k]) * (before[k] - unbalanced[k] + after[k])
    return 0.5 * work
