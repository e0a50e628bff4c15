"""A time history from start to end: its steps, and whether and when the structure has collapsed."""

import math
from collections import deque
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from aem._mesh.mesh import GRAVITY
from aem._model.sections import Floats
from aem._solver.modes import lowest_modes

from .integrators import Integrator
from .plan import Leg
from .readings import Watch, fallen_share, read_motion
from .recorder import Recorder
from .static import TOLERANCE, StaticSolver, Step, Stop
from .stretch import Fall, Logged, Stretches
from .time_history import TimeHistory

_STEPS_A_PERIOD, _MOST_PIECES = 50, 10
_FALL, _FALLEN_SHARE = 0.05, 0.1  # of the model's size, and of its dead load
_RESTING_SPEED, _RESTING_TIME = 10.0, 0.3  # mm/s, s
_LOW_FALL = 0.25  # of the dead load's height, for a structure too long and low to fall by a share of its size
_NOTED_SHARE = 0.01  # of the dead load
_STILL_MOVING = 0.25  # of the largest kinetic energy
_LEANING = 0.05  # rad, as a mean over the dead load
_IDLE_MODE, _OVERDAMPED = 0.1, 1.2  # a share of the mass, and a multiple of the damping ratio


class DynamicSolver:
    """Runs one stage."""

    KEPT = ("collapse", "_collapse_time", "_moved_time", "_most_kinetic")

    def __init__(self, state: StaticSolver, stage: TimeHistory, leg: Leg) -> None:
        self.state, self.stage, self.leg, self.integrator = state, stage, leg, Integrator(state, stage)
        self.collapse = ""
        """Why the structure counts as collapsed, once it does."""
        self._collapse_time = self._moved_time = self._most_kinetic = 0.0

    def run(self, recorder: Recorder, done: int = 0) -> Iterator[Step]:
        """Take the steps after the first `done`, yielding after each. The recorder says which of them it must see."""
        stage, integrator, planned = self.stage, self.integrator, len(self.leg.goals)
        if not done:
            blocks = self.state.system.mesh.blocks
            removed = np.flatnonzero(np.isin(blocks.part, [blocks.names[name] for name in stage.remove]))
            self._note_loads_without_mass()
            integrator.begin(self._initial_velocity(), removed)
            self._note_damping()
        times, fall = self._times(), Fall(integrator.applied, self._fall, _FALLEN_SHARE)
        stretches = Stretches(integrator, fall)
        while done < planned or (self.collapse and stage.after_collapse == "rest"):
            self._stop_if_over()
            ends = (
                times[done, -1 if self.collapse else 0 :].tolist()
                if done < planned
                else [integrator.time + stage._interval]
            )
            for piece, time in enumerate(ends):
                if not (stretches.log or self.collapse) and integrator.plain:
                    # One that begins within a planned step ends with it, where a checkpoint can be made.
                    ahead = times[done, piece:] if piece else times[done:].ravel()
                    stretches.run_ahead(ahead, recorder.probe, self._narrowed(recorder.watch()))
                yield self._take(time, stretches.log, planned=time == ends[-1])
            done += 1
        if self.collapse:
            raise Stop("collapsed", self._verdict("the run ended"))
        self._note_ending()
        integrator.end()

    def _note_ending(self) -> None:
        state, stage = self.state, self.stage
        weights = np.maximum(-state.dead_load[1::3], 0.0) * state.system.contacts.present
        lean = weights @ np.abs(state.displacement - state.datum)[2::3] / (weights.sum() or 1.0)
        if (stage._motions or stage.remove) and state.kinetic_energy > _STILL_MOVING * self._most_kinetic:
            self._note("The structure was still moving strongly at the end, and may yet fall; give a longer duration.")
        elif lean > _LEANING and self.integrator.time < self._moved_time + _RESTING_TIME:
            self._note(f"The structure leaned by {lean:.2g} rad at the end, and may yet fall; give a longer duration.")
        if self._has_fallen(_NOTED_SHARE):
            self._note(
                "Part of the structure has fallen, though less than the tenth of its dead load that is a collapse."
            )

    def _note(self, text: str) -> None:
        if text not in self.state.system.notes:
            self.state.system.notes.append(text)

    def _note_loads_without_mass(self) -> None:
        mesh = self.state.system.mesh
        load, mass = -sum(load.fy for load in mesh.model.loads), float(mesh.mass @ ~mesh.fixed[:, 0])
        if self.stage._motions and load > GRAVITY * mass:
            self._note(
                f"Loads have no mass: {load / 1e3:.4g} kN presses down, but only {mass:.3g} t is shaken. "
                "If it is a weight, give it as top_mass, floor_mass or a Mass instead."
            )

    def _note_damping(self) -> None:
        """The longest mode may be one that the motion hardly excites, such as the bounce of a girder."""
        stage, integrator, axis = self.stage, self.integrator, int(self.stage.motion is None)
        if stage.damping_period or not (stage.damping and stage._motions) or integrator.period == math.inf:
            return
        mass = self.state.system.inertia[:, axis] * self.state.equilibrium.free[axis::3]
        if (integrator.shape[:, axis] @ mass) ** 2 >= _IDLE_MODE * mass.sum():
            return
        periods, shapes = lowest_modes(self.state.equilibrium, 6)
        if periods.size and _OVERDAMPED * (shaken := periods[np.abs(shapes[:, :, axis] @ mass).argmax()]) < periods[0]:
            self._note(
                f"The damping holds at {integrator.period:.3g} s, in a mode that the motion hardly excites. "
                f"The mode at {shaken:.3g} s, which it does, has {stage.damping * integrator.period / shaken:.1%}; "
                "give that period as damping_period."
            )

    @cached_property
    def _fall(self) -> float:
        """How far a weight drops before it counts as fallen."""
        state, mesh = self.state, self.state.system.mesh
        if len(mesh.shapes) == len(mesh.mass):  # there is no ground to stop it
            return _FALL * mesh.size
        ground = mesh.shapes[-1]
        level = ground["y"] + ground["offset_y"] + ground["half_y"]
        weights = np.maximum(-state.dead_load[1::3], 0.0)
        height = weights @ (mesh.blocks.box[:, 1, 1] - level) / weights.sum() if weights.any() else math.inf
        return float(min(_FALL * mesh.size, _LOW_FALL * height))

    def _has_fallen(self, share: float) -> bool:
        state, present = self.state, self.state.system.contacts.present
        return fallen_share(self.integrator.applied, present, state.datum, state.displacement, self._fall) > share

    @cached_property
    def _moving_mass(self) -> float:
        return float(self.state.system.inertia[:, 0] @ self.state.equilibrium.free[::3])

    def _stop_if_over(self) -> None:
        time, wanted = self.integrator.time, self.stage.after_collapse
        if self.collapse and wanted == "stop":
            raise Stop("collapsed", self.collapse)
        if self.collapse and wanted == "rest":
            if time >= self._moved_time + _RESTING_TIME:
                raise Stop("collapsed", self._verdict("came to rest"))
            if time >= self._collapse_time + self.stage.longest_wait:
                raise Stop("collapsed", self._verdict("was still moving"))

    def _verdict(self, sequel: str) -> str:
        if self.stage.after_collapse == "stop":
            return self.collapse
        return f"{self.collapse} at {self._collapse_time:.4g} s, and {sequel}"

    def _times(self) -> Floats:
        """(planned steps, pieces) when each ends."""
        stage, ends = self.stage, self.leg.goals[:, None]
        period = min(self.integrator.period, stage.damping_period or math.inf)
        pieces = 1 if stage.step else math.ceil(stage._interval * _STEPS_A_PERIOD / period)
        pieces = min(max(pieces, 1), _MOST_PIECES)
        return ends - np.arange(pieces)[::-1] * np.diff(ends, axis=0, prepend=0.0) / pieces

    def _narrowed(self, watch: Watch) -> Watch:
        """To the drift that is a collapse."""
        limit = self.stage.collapse_drift * self.leg.span if self.stage.collapse_drift else math.inf
        return Watch(max(watch.low, -limit), min(watch.high, limit), watch.until)

    def _take(self, time: float, log: deque[Logged], planned: bool) -> Step:
        """One step, or the next of those that a stretch has taken."""
        state, integrator, leg, reading = self.state, self.integrator, self.leg, None
        index = -1 if leg.index is None else leg.index
        if log:
            sums, found, reading = log.popleft()
            integrator.arrive(time, sums)
            reading = reading if log or integrator.posed else None
        else:
            integrator.advance(time)
            found = read_motion(integrator.masses, integrator.forces, state.dead_load, index)
        (force, velocity, inertial), ground = found, integrator.ground.at(time)[max(index, 0) % 3]
        motion = {"force": leg.sign * force, "ground_acceleration": leg.sign * ground}
        if index >= 0:
            motion["relative_velocity"] = leg.sign * velocity
            motion["absolute_acceleration"] = leg.sign * integrator.absolute_acceleration(index, inertial, ground)
        self._most_kinetic = max(self._most_kinetic, state.kinetic_energy)
        if state.kinetic_energy > 0.5 * _RESTING_SPEED**2 * self._moving_mass:
            self._moved_time = time
        falls = not (self.collapse or reading) and bool(reason := self._reason_to_fall())
        if falls:
            self.collapse, self._collapse_time, self._moved_time = reason, time, time
        residual = integrator.residual
        return Step(time, -1, residual, residual <= TOLERANCE, planned, motion, falls, reading)

    def _reason_to_fall(self) -> str:
        state = self.state
        if state.system.contacts.unseated:
            return "A bearing slid off its seat"
        if (drift := self.stage.collapse_drift) and abs(state.position(self.leg)) > drift * self.leg.span:
            return f"The drift passed {drift:.3g}"
        if self._has_fallen(_FALLEN_SHARE):
            return "It fell"
        return ""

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
