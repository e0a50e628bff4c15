"""Whether blocks meet more suddenly than an implicit step can follow."""

from functools import cached_property

import numpy as np

from aem._base.arrays import Flags, Floats
from aem._contact.forces import energy_gained, energy_made, fastest_impact, jolt_of
from aem._contact.impacts import Meetings
from aem._solver.dashpots import trial_work

from .static import StaticSolver

_IMPACT = 50.0  # mm/s: blocks that meet any faster need short steps
_SLIGHT_JOLT = 1e-3  # of the work done so far
_MOST_MADE = 0.3  # of that, for energy that a step makes from nothing


class Shocks:
    """Reads the contacts of a structure as they stand."""

    def __init__(self, state: StaticSolver) -> None:
        self._state, self._system = state, state.system

    def strikes(self, displacement: Floats, dt: float) -> bool:
        """Whether there is an impact on the way to a displacement."""
        touching = self._system.body.touching
        return bool(touching.pairs.size) and fastest_impact(touching, displacement, self._gentle()) > _IMPACT * dt

    def passes_through(self, displacement: Floats, dt: float) -> bool:
        """Whether two blocks could miss each other on the way to a displacement, or a bearing lands."""
        touching = self._system.body.touching
        return fastest_impact(touching, displacement, np.ones(touching.pairs.size, bool)) > _IMPACT * dt

    def impact_energy(self) -> float:
        """Stored between blocks that met fast."""
        return float(self._system.body.touching.pairs["energy"] @ self._met_fast())

    @property
    def slight(self) -> float:
        """An energy that the whole structure does not feel."""
        return _SLIGHT_JOLT * abs(self._state.external_work)

    @property
    def jolts(self) -> bool:
        """Whether the contacts have changed by more than that in the last trial."""
        return jolt_of(self._system.body.touching.pairs) > self.slight

    @property
    def rebounds(self) -> bool:
        """The same, of the blocks that met fast."""
        pairs = self._system.body.touching.pairs
        return bool(pairs.size) and jolt_of(pairs[self._met_fast()]) > self.slight

    @property
    def kicks(self) -> bool:
        """Whether the last trial has made energy. It is asked only once blocks are near each other.

        Half of the force with which a step ends acts in the next, and throws the blocks apart if it has gone by then.
        That happens as a contact lets go, and to the dashpot of a face that grips for one step as it slides fast.
        """
        if self._system.contacts.clear:
            return False
        body, slight = self._system.body, self.slight
        by_contacts, by_dashpots = energy_made(body.touching.pairs), -trial_work(body.dashpots, body.tiles)
        return by_contacts > _MOST_MADE * slight or by_dashpots > slight

    @property
    def gains(self) -> bool:
        """Whether it has made energy though its forces act through the whole step."""
        return energy_gained(self._system.body.touching.pairs) > _MOST_MADE * self.slight

    @property
    def swallowed(self) -> float:
        """The contacts' loss in such a step that the work against inertia leaves out. Their gains stay an error."""
        pairs = self._system.body.touching.pairs
        return energy_gained(pairs) - energy_made(pairs)

    def _met_fast(self) -> Flags:
        return (self._system.body.touching.pairs["speed"] > _IMPACT) & ~self._gentle()

    @cached_property
    def _meetings(self) -> Meetings:
        return Meetings(self._system.mesh)

    def _gentle(self) -> Flags:
        contacts = self._system.contacts
        return self._meetings.gentle(contacts.touching.pairs, contacts.joints, self._state.external_work)
