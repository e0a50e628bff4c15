"""One mass on one member, fixed or on foundation springs, under a ground motion."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from aem._base.arrays import Floats
from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._base.sampling import pass_on
from aem._base.spec import Length, Moment, Spec, Tonnes, Unit
from aem._motions.doubts import doubts_about
from aem._motions.motion import Motion
from aem._motions.units import STRONGEST

from ._hysteresis import Clough, Strength, Takeda
from ._rules import new_memory
from ._stepping import COLUMNS, Chain, shake

_STEPS_IN_THE_FIRST_PERIOD, _STEPS_IN_THE_LAST = 400, 20
_FEWEST_SUBSTEPS, _MOST_STEPS = 4, 2e8
_SETTLING_PERIODS = 10
_PERIODS = (0.005, 100.0)
_WEAKEST = 0.005  # of its weight: a tenth of the least strength that codes ask for

Weighty = Annotated[Tonnes, Field(gt=0)]
Ratio = Annotated[float, Field(ge=0, lt=1)]


class Foundation(Spec):
    """A rigid footing on a sway spring and a rocking spring. Each is bilinear, or linear if it has no strength."""

    mass: Weighty
    inertia: Annotated[float, Field(gt=0), Unit("t_m2", 1e6)]
    """About the footing's centre, in t mm^2."""
    sway_stiffness: Annotated[float, Field(gt=0), Unit("kN_m")]
    rocking_stiffness: Annotated[float, Field(gt=0), Unit("kNm_rad", 1e6)]
    sway_strength: Strength | None = None
    rocking_strength: Annotated[Moment, Field(gt=0)] | None = None
    hardening: Ratio = 0.1
    """The slope of both springs after yield, over their first."""
    damping: Ratio = 0.1
    """Of each spring, were it alone in carrying a rigid structure."""


@dataclass(frozen=True, eq=False, repr=False)
class OscillatorResponse:
    """Histories at the motion's own step, which go on for ten periods after it ends. Peaks are over every substep."""

    status: Literal["completed", "collapsed"]
    """Collapsed if a falling skeleton lost all its strength, which ends the histories."""
    time: Floats
    displacement: Floats
    """Of the mass, relative to the ground."""
    deformation: Floats
    """Of the member: the displacement, less what the footing's sway and rotation add."""
    force: Floats
    """In the member, without its dashpot."""
    absolute_acceleration: Floats
    sway: Floats
    rotation: Floats
    """Positive where it carries the mass in the positive direction."""
    peak_displacement: float
    peak_deformation: float
    peak_force: float
    peak_inertia_force: float
    """The mass times its largest absolute acceleration."""
    residual_displacement: float
    """The mean over the last periods, about which any vibration goes on; after a collapse, the last value."""

    def __repr__(self) -> str:
        peaks = f"peaks {self.peak_displacement:.4g} mm and {self.peak_force / 1e3:.4g} kN"
        return f"<OscillatorResponse: {self.status}, {peaks}>"


class Oscillator(Spec):
    """A mass on a member that follows a hysteresis rule."""

    mass: Weighty
    hysteresis: Clough | Takeda
    damping: Ratio = 0.05
    """Of a constant dashpot across the member, at the secant stiffness to yield on a fixed base."""
    foundation: Foundation | None = None
    height: Length | None = None
    """From the footing's centre to the mass; needed with a foundation."""

    def _check(self) -> None:
        if self.foundation and self.height is None:
            raise InputError("is missing; give the height of the mass above the footing's centre", "height")
        if not _PERIODS[0] <= self.period <= _PERIODS[1]:
            mend = "give it in tonnes, forces in N and displacements in mm"
            raise InputError(f"gives a period of {self.period:.3g} s, which is no structure's; {mend}", "mass")

    @property
    def period(self) -> float:
        """The longest natural period, with the secant stiffness to yield and any foundation."""
        return float(self._periods(self.hysteresis._stiffness)[0])

    def run(self, motion: Motion) -> OscillatorResponse:
        """The response from rest. Input that looks like a slip of unit gives a `UserWarning`."""
        if not isinstance(motion, Motion):
            raise InputError(f"should be an aem.Motion, but is {motion!r:.60}", "motion")
        for doubt in self._doubts(motion):
            warnings.warn(doubt, stacklevel=2)
            pass_on([doubt])
        settling = math.ceil(_SETTLING_PERIODS * self.period / motion.dt)
        substeps = self._substeps(motion.dt, motion.duration + settling * motion.dt)
        ground = np.concatenate([motion.acceleration, np.zeros(settling)])
        rule, largest = self.hysteresis._rule(), np.zeros(len(COLUMNS))
        rows = shake(self._chain(motion.dt / substeps), rule, new_memory(rule), ground, motion.dt, substeps, largest)
        histories, peaks = dict(zip(COLUMNS, rows.T.copy(), strict=True)), dict(zip(COLUMNS, largest, strict=True))
        collapsed = peaks["deformation"] >= self.hysteresis._spent_at
        tail = histories["displacement"][-1 if collapsed else -math.ceil(settling / 2) :]
        return OscillatorResponse(
            status="collapsed" if collapsed else "completed",
            **histories,
            peak_displacement=float(peaks["displacement"]),
            peak_deformation=float(peaks["deformation"]),
            peak_force=float(peaks["force"]),
            peak_inertia_force=float(self.mass * peaks["absolute_acceleration"]),
            residual_displacement=float(np.average(tail, weights=np.hanning(len(tail) + 2)[1:-1])),
        )

    def _doubts(self, motion: Motion) -> Iterator[str]:
        yield from doubts_about(motion, "horizontal", STRONGEST)  # studies scale motions far past any recorded
        if (share := self.hysteresis.yield_force / (GRAVITY * self.mass)) < _WEAKEST:
            yield (
                f"The oscillator yields at only {100 * share:.2g}% of its weight. Its mass may be in kg, or its force "
                "in kN; check their units, which are the tonne and N."
            )

    def _substeps(self, dt: float, duration: float) -> int:
        corner = self.hysteresis._first_corner()
        periods = self._periods(corner.force / corner.displacement)
        step = min(periods[0] / _STEPS_IN_THE_FIRST_PERIOD, periods[-1] / _STEPS_IN_THE_LAST, dt / _FEWEST_SUBSTEPS)
        if not duration < _MOST_STEPS * step:
            problem = f"has a period of {periods[-1]:.2g} s, too short to follow for {duration:.0f} s"
            mend = "check the units of its stiffnesses, and that any footing's inertia is in t mm^2"
            raise InputError(f"{problem}; {mend}", "foundation" if self.foundation else "hysteresis", "Oscillator")
        return math.ceil(dt / step)

    def _parts(self) -> tuple[Floats, Floats, Floats]:
        """The masses, the lever and the ground's springs, as in `Chain`."""
        if (base := self.foundation) is None:
            return np.array([self.mass, 0, 0]), np.array([1.0, 0, 0]), np.zeros((3, 3))
        sway = (base.sway_stiffness, base.sway_strength or math.inf, base.hardening)
        rocking = (base.rocking_stiffness, base.rocking_strength or math.inf, base.hardening)
        lever = np.array([1, -1, -(self.height or 0.0)])
        return np.array([self.mass, base.mass, base.inertia]), lever, np.array([(0, 0, 0), sway, rocking])

    def _periods(self, stiffness: float) -> Floats:
        mass, lever, springs = self._parts()
        free = mass > 0
        matrix = (stiffness * np.outer(lever, lever) + np.diag(springs[:, 0]))[np.ix_(free, free)]
        squares = np.linalg.eigvalsh(matrix / np.sqrt(np.outer(mass[free], mass[free])))
        return 2 * math.pi / np.sqrt(np.maximum(squares, 1e-30))

    def _chain(self, step: float) -> Chain:
        mass, lever, springs = self._parts()
        damping = 2 * self.damping * math.sqrt(self.hysteresis._stiffness * self.mass) * np.outer(lever, lever)
        if self.foundation:
            damping += np.diag(2 * self.foundation.damping * np.sqrt(springs[:, 0] * (mass + self.mass * lever**2)))
        free, mobility = np.ix_(mass > 0, mass > 0), np.zeros((3, 3))
        mobility[free] = np.linalg.inv((np.diag(mass) + damping * step / 2)[free])
        return Chain(mass, lever, damping, mobility, springs, self.hysteresis._spent_at)
