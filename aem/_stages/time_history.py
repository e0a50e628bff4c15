"""The stage in which time passes."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field

from aem._base.errors import InputError
from aem._base.lists import NOTHING, OneOrMany
from aem._base.spec import Spec, Unit
from aem._model.parts import Name
from aem._motions.motion import Motion
from aem._motions.units import SECONDS, Period

from .static import Stage

Speed = Annotated[float, Field(ge=-1e6, le=1e6), Unit("m_s", 1e3)]
_LONGEST_STEP, _FEWEST_STEPS = 0.01, 200


class Velocity(Spec):
    """A rigid motion that a plate or region is given at the start of a time history."""

    at: Name
    vx: Speed = 0.0
    vy: Speed = 0.0
    spin: Annotated[float, Field(ge=-1e3, le=1e3), Unit("rad_s")] = 0.0
    """Anticlockwise, about the part's centre."""


class TimeHistory(Stage):
    """Shakes the supports, or lets the structure move freely. A plate that an earlier stage held is let go."""

    kind: ClassVar[str] = "time-history"

    motion: Motion | None = None
    """Of the ground, in x."""
    vertical_motion: Annotated[Motion, AfterValidator(Motion._upright)] | None = None
    duration: Annotated[float, Field(gt=0, le=1e4), SECONDS] | None = None
    """That of the longer motion if not given. The ground is still after a motion's end."""
    damping: Annotated[float, Field(ge=0, le=0.3)] = 0.05
    """The ratio at `damping_period`, in proportion to the stiffness that each face has left."""
    damping_period: Period | None = None
    """The longest period of the undamaged structure if not given."""

    remove: OneOrMany[Name] = NOTHING
    """Regions that vanish at the start, with their weight and loads."""
    velocities: OneOrMany[Velocity] = NOTHING

    after_collapse: Literal["stop", "continue", "rest"] = "stop"
    """Stop at once, continue for the whole duration, or go on until the debris rests."""
    longest_wait: Annotated[float, Field(gt=0, le=1e4), SECONDS] = 20.0
    """How long after the collapse to wait for that rest."""
    collapse_drift: Annotated[float, Field(gt=0, lt=1)] | None = None
    """A drift of the control plate that counts as collapse, before the structure has really fallen."""

    integrator: Literal["auto", "implicit", "explicit"] = "auto"
    """Auto is implicit, and explicit through impacts and wherever an implicit step fails."""
    step: Annotated[float, Field(ge=1e-7, le=1), SECONDS] | None = None
    """If not given: the motion's step, at most 0.01 s, divided until the period of the sway holds 50 of them."""
    beta: Annotated[float, Field(gt=0, le=1)] | None = None
    gamma: Annotated[float, Field(ge=0.5, le=1)] | None = None
    """Newmark's constants. If neither is given, Bossak's variant damps the modes that the step cannot follow."""

    def _check(self) -> None:
        if not (self._motions or self.duration):
            raise InputError("is missing; give a motion, or else a duration", "motion")
        if self.integrator == "explicit" and (self.beta or self.gamma):
            raise InputError("has beta = 0 and gamma = 0.5; leave those out, or choose implicit", "integrator")
        if self._motions and not any(motion.acceleration.any() for motion in self._motions):
            raise InputError("is zero throughout; check its file and factor, or give a duration alone", "motion")
        if self.step and self.step > 2.001 * min((motion.dt for motion in self._motions), default=math.inf):
            raise InputError("would step over the motion's peaks; give at most twice the motion's step", "step")

    @property
    def _motions(self) -> list[Motion]:
        return [motion for motion in (self.motion, self.vertical_motion) if motion]

    @property
    def _end(self) -> float:
        return self.duration or max(motion.duration for motion in self._motions)

    @property
    def _interval(self) -> float:
        """The step before the structure's period is known."""
        dt = min((motion.dt for motion in self._motions), default=self._end / _FEWEST_STEPS)
        return self.step or dt / math.ceil(dt / _LONGEST_STEP - 1e-9)
