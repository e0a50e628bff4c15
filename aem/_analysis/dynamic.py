"""A time history from start to end: its steps, and whether and when the structure has collapsed."""

import math
from collections import deque
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from aem._base.arrays import Floats
from aem._stages.time_history import TimeHistory

from .integrators import Integrator
from .leg import Leg
from .pace import Pace
from .readings import Fall, Watch, fallen_share, read_motion
from .recorder import Recorder
from .shaking_notes import notes_on_ending, notes_on_falling, notes_on_set_up
from .static import TOLERANCE, StaticSolver
from .steps import Step, Stop
from .stretch import Logged, Stretches

_FALL, _FALLEN_SHARE = 0.05, 0.1  # of the model's size, and of its dead load
_LOCAL_SHARE, _REGION_SHARE = 0.01, 0.25  # of the dead load, or of that on one region: a local collapse
_RESTING_SPEED, _RESTING_TIME = 10.0, 0.3  # mm/s, s
_TREMBLING_SPEED, _TREMBLING_TIME = 100.0, 0.1
"""mm/s and s. Rigid blocks rattle on each other for ever where real rubble grinds to a halt, so debris whose mean speed
is under the first loses it over the second."""
_LOW_FALL = 0.25  # of the dead load's height, for a structure too long and low to fall by a share of its size


class DynamicSolver:
    """Runs one stage."""

    KEPT = ("collapse", "_collapse_time", "_moved_time", "_most_kinetic", "_before_fall", "_braked")

    def __init__(self, state: StaticSolver, stage: TimeHistory, leg: Leg) -> None:
        self.state, self.stage, self.leg, self.pace = state, stage, leg, Pace(stage, leg.goals)
        self.integrator = Integrator(state, stage, self.pace)
        self.collapse = ""
        """Why the structure counts as collapsed, once it does."""
        self._collapse_time = self._moved_time = self._most_kinetic = self._braked = 0.0
        self._before_fall: list[float] = []
        """The dashpots' work up to the fall, and all the energy that had been spent or stored by then."""

    def run(self, recorder: Recorder, done: int = 0) -> Iterator[Step]:
        """Take the steps after the first `done`, yielding after each. The recorder says which of them it must see."""
        stage, integrator, planned = self.stage, self.integrator, len(self.leg.goals)
        if not done:
            blocks = self.state.system.mesh.blocks
            removed = np.flatnonzero(np.isin(blocks.part, [blocks.names[name] for name in stage.remove]))
            integrator.begin(self._initial_velocity(), removed)
            self._note(notes_on_set_up(integrator))
        stretches, interval = Stretches(integrator, self._fall, recorder.instruments), stage._interval
        while done < planned or (self.collapse and stage.after_collapse == "rest"):
            self._stop_if_over()
            if done < planned:
                failing = recorder.damage.has("shear_failure") or recorder.damage.has("fracture")
                times = self.pace.ahead(done, integrator.period, failing)
                ends = times[0, -1:].tolist() if self.collapse else times[0].tolist()
            else:
                ends = [integrator.time + interval]
            for piece, time in enumerate(ends):
                if not (stretches.log or self.collapse) and integrator.plain:
                    # One that begins within a planned step ends with it, where a checkpoint can be made.
                    ahead = times[0, piece:] if piece else times.ravel()
                    stretches.run_ahead(ahead, recorder.probe, self._narrowed(recorder.watch()))
                yield self._take(time, stretches.log, recorder, planned=time == ends[-1])
            done += 1
        if self.collapse:
            raise Stop("collapsed", self._verdict("the run ended"))
        self._note(notes_on_ending(integrator, self._most_kinetic, self._resting, self._fallen))
        integrator.end()

    def _note(self, texts: Iterator[str]) -> None:
        notes = self.state.system.notes
        notes += [text for text in texts if text not in notes]

    @cached_property
    def _fall(self) -> Fall:
        return Fall(self.integrator.applied, self._fall_distance(), *np.zeros((2, len(self.state.system.mesh.mass))))

    def _fall_distance(self) -> float:
        """How far a weight drops before it counts as fallen."""
        state, mesh = self.state, self.state.system.mesh
        if len(mesh.shapes) == len(mesh.mass):  # there is no ground to stop it
            return _FALL * mesh.size
        ground = mesh.shapes[-1]
        level = ground["y"] + ground["offset_y"] + ground["half_y"]
        weights = np.maximum(-state.dead_load[1::3], 0.0)
        height = weights @ (mesh.blocks.box[:, 1, 1] - level) / weights.sum() if weights.any() else math.inf
        return float(min(_FALL * mesh.size, _LOW_FALL * height))

    @property
    def _resting(self) -> bool:
        return self.integrator.time >= self._moved_time + _RESTING_TIME

    @property
    def _fallen(self) -> float:
        state, present = self.state, self.state.system.contacts.present
        return fallen_share(self._fall, present, state.datum, state.displacement)

    @cached_property
    def _moving_mass(self) -> float:
        return float(self.state.system.inertia[:, 0] @ self.state.equilibrium.free[::3])

    def _stop_if_over(self) -> None:
        time, wanted = self.integrator.time, self.stage.after_collapse
        if self.collapse and wanted == "stop":
            raise Stop("collapsed", self.collapse)
        if self.collapse and wanted == "rest":
            if self._resting:
                raise Stop("collapsed", self._verdict("came to rest"))
            if time >= self._collapse_time + self.stage.longest_wait:
                raise Stop("collapsed", self._verdict("was still moving"))

    def _verdict(self, sequel: str) -> str:
        if self.stage.after_collapse == "stop":
            return self.collapse
        return f"{self.collapse} at {self._collapse_time:.4g} s, and {sequel}"

    def _narrowed(self, watch: Watch) -> Watch:
        """To the drift that is a collapse."""
        limit = self.stage.collapse_drift * self.leg.span if self.stage.collapse_drift else math.inf
        return watch._replace(low=max(watch.low, -limit), high=min(watch.high, limit))

    def _take(self, time: float, log: deque[Logged], recorder: Recorder, planned: bool) -> Step:
        """One step, or the next of those that a stretch has taken."""
        state, integrator, leg, reading = self.state, self.integrator, self.leg, None
        index, damage = recorder.probe.index, recorder.damage
        if log:
            sums, found, reading = log.popleft()
            integrator.arrive(time, sums)
            if not (log or integrator.posed):  # the model stands at this step, and can be read and saved
                reading = None
        else:
            interval = time - integrator.time
            integrator.advance(time, collapsed=bool(self.collapse))
            if self.collapse and state.kinetic_energy < 0.5 * _TREMBLING_SPEED**2 * self._moving_mass:
                self._braked += integrator.brake(math.exp(-interval / _TREMBLING_TIME))
            masses, forces = integrator.masses, integrator.forces
            found = read_motion(masses, forces, state.dead_load, recorder.probe)
            recorder.instruments.read_moving(state.displacement, forces, masses, integrator.ground.at(time))
        (force, velocity, relative), ground = found, integrator.ground.at(time)[max(index, 0) % 3]
        motion = {"force": leg.sign * force, "ground_acceleration": leg.sign * ground}
        if index >= 0:
            motion["relative_velocity"] = leg.sign * velocity
            motion["absolute_acceleration"] = leg.sign * integrator.absolute_acceleration(index, relative, ground)
        self._most_kinetic = max(self._most_kinetic, state.kinetic_energy)
        if state.kinetic_energy > 0.5 * _RESTING_SPEED**2 * self._moving_mass:
            self._moved_time = time
        falls, lost = False, None
        if not (self.collapse or reading):
            fallen = self._fallen
            if reason := self._reason_to_fall(fallen):
                falls, self.collapse, self._collapse_time, self._moved_time = True, reason, time, time
            elif fallen and not damage.has("local_collapse"):
                lost = self._locally_fallen(fallen)
        if self.collapse and self.stage.damping and self._fallen > _FALLEN_SHARE:
            self._watch_damping()
        residual = integrator.residual
        return Step(time, -1, residual, residual <= TOLERANCE, planned, motion, falls, reading, lost)

    def _watch_damping(self) -> None:
        state, damping = self.state, float(self.state.system.work[-1]) - self._braked
        self._before_fall = self._before_fall or [damping, state.external_work - state.kinetic_energy]
        self._note(notes_on_falling(damping - self._before_fall[0], state.external_work - self._before_fall[1]))

    def _reason_to_fall(self, fallen: float) -> str:
        state = self.state
        if state.system.contacts.unseated:
            return "A bearing slid off its seat"
        if (drift := self.stage.collapse_drift) and abs(state.position(self.leg)) > drift * self.leg.span:
            return f"The drift passed {drift:.3g}"
        if fallen > _FALLEN_SHARE:
            return "It fell"
        return ""

    def _locally_fallen(self, share: float) -> int | None:
        """The heaviest block that has fallen, if more has than the cover and crumbs that damage sheds."""
        fall, part = self._fall, self.state.system.mesh.blocks.part
        of_a_region = np.bincount(part, fall.fallen) > _REGION_SHARE * np.bincount(part, fall.weights)
        return int(fall.fallen.argmax()) if share > _LOCAL_SHARE or of_a_region.any() else None

    def _initial_velocity(self) -> Floats:
        blocks = self.state.system.mesh.blocks
        velocity, places = (
            np.zeros((len(blocks.part), 3)),
            blocks.centre + self.state.displacement.reshape(-1, 3)[:, :2],
        )
        for given in self.stage.velocities:
            members, shares = blocks.shares(given.at)
            arms = places[members] - shares @ places[members]
            velocity[members] += (given.vx, given.vy, given.spin)
            velocity[members, :2] += given.spin * arms[:, ::-1] * (-1, 1)
        return velocity.ravel()
