"""Measures of a predicted curve against a measured one, on plain arrays."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from aem._base.arrays import Floats

SECANT_LEVEL = 0.7
"""The share of the measured peak at which stiffness is taken."""
MINOR_SIDE = 0.25
"""A direction loaded to less than this share of the largest displacement says nothing of strength."""
_STRENGTH_KEPT = 0.8
_NEAR_REACH = 0.95


@dataclass(frozen=True)
class Measure:
    """One quantity from a run and from a test. A value is None where it would mean nothing."""

    predicted: float | None = None
    measured: float | None = None

    @property
    def ratio(self) -> float | None:
        """Predicted over measured."""
        return None if self.predicted is None or not self.measured else self.predicted / self.measured


@dataclass(frozen=True)
class Comparison:
    """A run against a test, in N and mm."""

    peak: Measure = Measure()
    """The largest force."""
    energy: Measure = Measure()
    """The work done along the path."""
    stiffness: Measure = Measure()
    """The secant to where each curve first carries 70% of the measured peak."""
    drift_capacity: Measure = Measure()
    """The displacement by which each curve's cycles have lost 20% of its own peak."""
    loop_error: float | None = None
    """The root mean square of the difference in force along the path, over the measured peak."""
    pairing: Literal["rows", "path", "none"] = "none"
    """Whether the run visited each row of the test, only turned where the test turned, or did neither."""
    p_delta: float | None = None
    """P / L in N/mm if every force is the effective one, F + P d / L, and None if forces are as recorded."""
    notes: tuple[str, ...] = ()
    """Why a value is missing, or is only a bound."""


def compare_rows(displacement: Floats, predicted: Floats, measured: Floats) -> Comparison:
    """Compare two forces given at the same displacements. Add any P d / L to both beforehand."""
    peak, furthest = float(np.abs(measured).max()), float(np.abs(displacement).max())
    if not peak or not np.ptp(displacement):
        return Comparison(notes=("The measured curve has no force, or does not move.",))
    notes = []
    level = SECANT_LEVEL * peak
    stiffness = secant(displacement, predicted, level)
    if np.abs(predicted).max() < level:
        stiffness = level / furthest
        notes.append("The run never carries 70% of the measured peak, so its stiffness is only an upper bound.")
    capacities = {"run": drift_capacity(displacement, predicted), "test": drift_capacity(displacement, measured)}
    intact = [name for name, capacity in capacities.items() if capacity is None]
    drift = Measure(*(furthest if capacity is None else capacity for capacity in capacities.values()))
    if len(intact) == 2:
        drift = Measure()
        notes.append("Neither curve loses 20% of its strength, so there is no drift capacity to compare.")
    elif intact:
        notes.append(f"The {intact[0]} never loses 20% of its strength, so its drift capacity is only a lower bound.")
    travel = np.concatenate([[0.0], np.abs(np.diff(displacement)).cumsum()])
    return Comparison(
        peak=Measure(float(np.abs(predicted).max()), peak),
        energy=Measure(work(displacement, predicted), work(displacement, measured)),
        stiffness=Measure(stiffness, secant(displacement, measured, level)),
        drift_capacity=drift,
        loop_error=float(np.sqrt(work(travel, (predicted - measured) ** 2) / travel[-1]) / peak),
        pairing="rows",
        notes=tuple(notes),
    )


def work(displacement: Floats, force: Floats) -> float:
    """The integral of force along the path, by the trapezium rule."""
    return 0.5 * float(np.diff(displacement) @ (force[:-1] + force[1:]))


def secant(displacement: Floats, force: Floats, level: float) -> float | None:
    """The stiffness up to where the force, in either direction, first reaches a level. None if it never does."""
    size = np.abs(force)
    row = int(np.argmax(size >= level))
    if size[row] < level:
        return None
    pair = slice(max(row - 1, 0), row + 1)
    distance = abs(float(np.interp(level, size[pair], displacement[pair])))
    return level / distance if distance else None


def drift_capacity(displacement: Floats, force: Floats) -> float | None:
    """The displacement by which a fifth of the strength is lost, in the worse direction. None if it never is."""
    if not force.any():
        return 0.0
    enough = MINOR_SIDE * np.abs(displacement).max()
    found = [_loss(sign * displacement, sign * force) for sign in (1, -1) if (sign * displacement).max() >= enough]
    return min((capacity for capacity in found if capacity is not None), default=None)


def _loss(displacement: Floats, force: Floats) -> float | None:
    """Strength is judged at the tips of full cycles, and wherever the path is breaking new ground."""
    reach = np.maximum.accumulate(displacement)
    arrives = np.diff(displacement, prepend=np.inf) > 0
    at_tip = arrives & ~np.append(arrives[1:], False) & (displacement >= _NEAR_REACH * reach)
    advancing = arrives & np.roll(displacement == reach, 1)
    weak = (at_tip | advancing) & (displacement > 0) & (force < _STRENGTH_KEPT * force.max())
    weak[: force.argmax() + 1] = False
    return float(reach[weak.argmax()]) if weak.any() else None
