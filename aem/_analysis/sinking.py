"""Whether the weight on a structure comes down in a step without time."""

from dataclasses import dataclass
from typing import NamedTuple

from aem._base.arrays import Floats
from aem._compiled.kernels import bare_kernel
from aem._solver.equilibrium import Equilibrium, Trial

from .leg import Leg

SINKING, _CRUMBLING = 0.05, 0.01  # of the loads' height or the model's size: with equilibrium, and without
_TIPPED = 0.3  # radians within one step
_FALLEN_SHARE = 0.01  # of the dead load, as for a local collapse in time


class Weight(NamedTuple):
    """The dead load."""

    shares: Floats
    """(blocks,)"""
    height: float
    """Of its centre."""
    datum: Floats
    """The displacement that it caused."""
    sways: bool
    """Whether the stage pushes it sideways, or turns it."""


@dataclass(slots=True)
class Sinking:
    """Judges the trials of one step."""

    equilibrium: Equilibrium
    leg: Leg
    weight: Weight
    start: Floats
    """The displacement before this step."""
    gearing: float

    def has_fallen(self, trial: Trial, load: Floats, moved: bool) -> bool:
        """`moved` says that the trial began from others of this step, whose falls add up."""
        system, end = self.equilibrium.system, trial.displacement
        if trial.ran_away or (moved and self.equilibrium.has_run_away(end - self.start, load)):
            return True
        if moved and (self._has_tipped(end) or (not trial.converged and self._has_dropped(end))):
            return True
        may_fall_in_part = self.leg.pattern or not system.contacts.present.all()
        if may_fall_in_part and self._has_lost_a_part(end, SINKING * system.size):
            return True
        return self.leg.load is None and has_sunk(self.weight, end, SINKING)

    def has_crumbled(self, end: Floats) -> bool:
        """For a trial that is far from any equilibrium."""
        return has_sunk(self.weight, end, _CRUMBLING)

    def crushes_through(self, end: Floats) -> bool:
        """Whether loads, and not an imposed move, drive blocks through each other."""
        leg = self.leg
        driven = leg.load is not None or (leg.pattern and self._has_lost_a_part(end, _CRUMBLING * self.weight.height))
        return bool(driven) and self.equilibrium.system.crushes_through(self.start, end)

    def _has_tipped(self, end: Floats) -> bool:
        """Whether a plate has crushed its seat and rolled into it. The wreck may jam, and then seem strong again."""
        turns = (end - self.start)[2::3][self.equilibrium.system.mesh.blocks.rigid]
        return self.leg.axis != 2 and bool(abs(turns).max(initial=0.0) > _TIPPED)

    def _has_dropped(self, end: Floats) -> bool:
        """Whether the dead load is falling away from a control that pushes up or down, as a broken beam's does."""
        if self.leg.load is not None or self.leg.axis != 1:
            return False
        pushed, rise = abs(self.leg.moved(end - self.weight.datum)), _mean_move(self.weight, end)[1]
        return bool(-rise > 2 * pushed + _CRUMBLING * self.equilibrium.system.size)

    def _has_lost_a_part(self, end: Floats, fall: float) -> bool:
        """Whether a bay or a member falls so far, though it may come to lie on the ground while the rest stands."""
        leg, move = self.leg, end - self.start
        pushed = float(self.equilibrium.pattern @ move) * self.gearing if leg.pattern else leg.moved(move)
        explained = 2 * abs(pushed) if leg.load is None else 0.0
        return bool(self.weight.shares @ (-move[1::3] > fall + explained) > _FALLEN_SHARE)


@bare_kernel
def has_sunk(weight: Weight, end: Floats, share: float) -> bool:
    """Whether the dead load has dropped much further than swaying explains. Blocks that have crushed can go on
    finding equilibria on the bars alone while they pass through each other, and that is no longer a structure."""
    if not weight.sways or weight.height <= 0:
        return False
    sway, rise = _mean_move(weight, end)
    return -rise > share * weight.height + sway**2 / weight.height


@bare_kernel
def _mean_move(weight: Weight, displacement: Floats) -> tuple[float, float]:
    weights, datum = weight.shares, weight.datum
    x = y = 0.0
    for b in range(weights.size):
        x += weights[b] * (displacement[3 * b] - datum[3 * b])
        y += weights[b] * (displacement[3 * b + 1] - datum[3 * b + 1])
    return x, y
