"""Whether an interval of time is taken in one implicit step, in explicit ones, or in two halves."""

import math
from collections.abc import Callable

from aem._base.arrays import Floats

from .shocks import Shocks
from .static import StaticSolver

_CUTS_BEFORE_EXPLICIT, _MOST_CUTS = 2, 8
_DEAR_STEPS, _DEAR_UPDATES = 32, 2e6
"""Explicit steps, and updates of a spring in them, beyond both of which it pays to try shorter implicit ones first."""
_MANY_STEPS, _BRIEF_STEPS = 256, 512
"""Explicit ones. A model is large if the first are dear. Its implicit steps may then go through a slight impact, if
they stand for no more than the second."""
_STEP_GROWTH = 2.01  # at most, from one implicit step to the next among contacts
_REGROWTH = 1.2  # of the longest step that is worth trying, with each that is taken


class Tactics:
    """With no explicit steps, short implicit ones follow an impact. `cuts` counts the halvings of a planned step."""

    KEPT = ("stay_explicit", "_failures", "_longest")

    def __init__(self, state: StaticSolver) -> None:
        self._state, self.shocks = state, Shocks(state)
        self.stay_explicit = 0
        """For so many more intervals."""
        self._failures, self._longest = 0, math.inf

    @property
    def crosses_impacts(self) -> bool:
        """Whether the next implicit step may go through impacts that it cannot follow."""
        return False

    def note_step(self) -> None:
        """An implicit one has been taken."""
        self._failures, self._longest = max(self._failures - 1, 0), self._longest * _REGROWTH

    def note_cut(self, dt: float) -> None:
        """An interval has been tried in vain."""
        self._longest = 0.501 * dt

    def is_hasty(self, dt: float, last_dt: float, cuts: int) -> bool:
        """Whether to cut an interval without trying it. `last_dt` is zero after explicit steps, and infinite at first.

        A long implicit step would prolong the contact forces with which a short one has ended, and so make energy.
        """
        return not self._state.system.contacts.clear and dt > _STEP_GROWTH * last_dt and cuts < _MOST_CUTS

    def foresees_impact(self, guess: Floats, dt: float) -> bool:
        """Whether an implicit step is not worth trying."""
        return self.shocks.strikes(guess, dt)

    def is_sudden(self, displacement: Floats, dt: float, grinds: bool) -> bool:
        """Whether the last trial, though it has converged, has gone through more than one step can follow.

        A step that `grinds` carries none of its forces into the next.
        """
        return self.shocks.kicks or self.shocks.rebounds or self.shocks.strikes(displacement, dt)

    def turns_explicit(self, dt: float, cuts: int, impact: bool) -> bool:
        """Whether explicit steps take an interval that an implicit one has not. If not, it is cut."""
        return False

    def is_last_resort(self, cuts: int) -> bool:
        """Whether an implicit step must stand, however it goes."""
        return cuts == _MOST_CUTS

    def ended_in_impact(self) -> bool:
        """Of the last implicit step."""
        return not self._state.system.contacts.clear and self.shocks.impact_energy() > 0

    def note_impact(self) -> None:
        """One is under way, whose rebound a long step would swallow."""

    def note_explicit(self, at_start: float, near_end: float) -> None:
        """Explicit steps have ended. The impacts held these energies at their start, and a burst before their end."""


class WithExplicit(Tactics):
    """Explicit steps take impacts, and whatever does not converge, unless shorter implicit ones are far cheaper."""

    def __init__(self, state: StaticSolver, stable_step: Callable[[], float]) -> None:
        super().__init__(state)
        self._stable_step = stable_step
        self._dear_steps = max(_DEAR_STEPS, _DEAR_UPDATES / max(len(state.system.springs), 1))
        self._large = self._dear_steps < _MANY_STEPS

    @property
    def crosses_impacts(self) -> bool:
        return self._large and not self._state.system.contacts.clear

    def is_hasty(self, dt: float, last_dt: float, cuts: int) -> bool:
        near = last_dt < math.inf and not self._state.system.contacts.clear
        recovering = near and dt > min(_STEP_GROWTH * last_dt, self._longest)
        return bool(self.stay_explicit or recovering) and self._is_dear(dt)

    def foresees_impact(self, guess: Floats, dt: float) -> bool:
        return self.shocks.passes_through(guess, dt) if self._is_brief(dt) else self.shocks.strikes(guess, dt)

    def is_sudden(self, displacement: Floats, dt: float, grinds: bool) -> bool:
        shocks = self.shocks
        makes_energy = shocks.gains if grinds else shocks.kicks
        return makes_energy or (shocks.jolts if self._is_brief(dt) else shocks.strikes(displacement, dt))

    def turns_explicit(self, dt: float, cuts: int, impact: bool) -> bool:
        if self._is_dear(dt) or (not impact and cuts < _CUTS_BEFORE_EXPLICIT):
            return False
        if not impact:
            self._failures = min(self._failures + 2, 8)
            self.stay_explicit = self._failures - 2
        return True

    def is_last_resort(self, cuts: int) -> bool:
        return False

    def ended_in_impact(self) -> bool:
        return False

    def note_impact(self) -> None:
        self.stay_explicit = max(self.stay_explicit, 1)

    def note_explicit(self, at_start: float, near_end: float) -> None:
        at_end = self.shocks.impact_energy()
        unfelt = self.shocks.slight if self._large else 0.0
        sharp = abs(at_end - near_end) > max(0.1 * near_end, unfelt)
        large = abs(at_end - at_start) > 0.01 * abs(self._state.external_work)
        if sharp or large:
            self.note_impact()

    def _is_dear(self, dt: float) -> bool:
        """Whether explicit steps through an interval would cost far more than an attempt at an implicit one."""
        return dt > self._dear_steps * self._stable_step()

    def _is_brief(self, dt: float) -> bool:
        """Whether an interval of a large model is short enough for an implicit step in an impact."""
        return self._large and dt <= _BRIEF_STEPS * self._stable_step()
