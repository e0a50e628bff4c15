"""A fragility curve, and the annual rate of failure that it gives with a hazard curve."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .fit import Fit

_PIECES = 200  # of each span of a hazard curve
_NEGLIGIBLE = 0.05  # of the annual rate


class Stripe(NamedTuple):
    """What became of the samples at one intensity."""

    intensity: float
    samples: int
    failures: int
    unknown: int


@dataclass(frozen=True)
class AnnualRate:
    """The mean number of failures a year."""

    rate: float
    interval: tuple[float, float]
    """From the edges of the fragility curve's band. The hazard is taken as certain."""
    warnings: tuple[str, ...] = ()

    def probability(self, years: float) -> float:
        """Of at least one failure in so many years."""
        return -math.expm1(-self.rate * years)


@dataclass(frozen=True, kw_only=True, repr=False)
class Fragility:
    """A lognormal curve of the probability of failure against intensity. Its figures are NaN if none fits."""

    method: str
    calls: int
    unsolved: int = 0
    invalid: int = 0
    stripes: tuple[Stripe, ...]
    """The observations. For an incremental analysis: how many samples had failed by each intensity."""
    capacities: tuple[tuple[float, float], ...] = ()
    """Of an incremental analysis: the intensity that each sample survived, and that at which it failed, or inf."""
    modes: dict[str, "Fragility"] = field(default_factory=dict)
    """Each limit state, if g returns them by name. The curve itself is then that of any of them."""
    warnings: tuple[str, ...] = ()
    _feared: Fit | None
    """With the runs of unknown outcome as failures."""
    _sure: Fit | None
    """With them as safe."""

    @property
    def converged(self) -> bool:
        return self._feared is not None

    @property
    def median(self) -> float:
        return math.exp(min(-self._feared.a / self._feared.b, 700)) if self._feared else math.nan

    @property
    def dispersion(self) -> float:
        """The standard deviation of the logarithm of the capacity."""
        return 1 / self._feared.b if self._feared else math.nan

    @property
    def median_interval(self) -> tuple[float, float]:
        """95% confidence."""
        if not self._feared:
            return math.nan, math.nan
        limits = [*self._feared.median_limits(), *(self._sure.median_limits() if self._sure else [math.inf])]
        return min(limits), max(limits)

    def probability(self, intensity: ArrayLike) -> Any:
        """Of failure, at one intensity or many."""
        values = np.asarray(intensity, dtype=float)
        return self._feared.probability(values) if self._feared else values * math.nan

    def band(self, intensity: ArrayLike) -> tuple[Any, Any]:
        """The 95% limits of the probability at each intensity. Runs of unknown outcome widen them."""
        values = np.asarray(intensity, dtype=float)
        if not self._feared:
            return values * math.nan, values * math.nan
        lows, highs = (
            np.array([fit.probability(values, side) if fit else 0 * values for fit in (self._feared, self._sure)])
            for side in (-1, 1)
        )
        return lows.min(axis=0), highs.max(axis=0)

    def annual_rate(self, intensities: ArrayLike, rates: ArrayLike) -> AnnualRate:
        """Integrate over a hazard curve: the annual rate at which each intensity is exceeded, straight on log axes."""
        levels, hazard = np.log(check_hazard(intensities, rates))
        grid = np.interp(np.linspace(0, len(levels) - 1, _PIECES * (len(levels) - 1) + 1), range(len(levels)), levels)
        exceeded = np.exp(np.interp(grid, levels, hazard))
        # Shaking beyond the curve's end is counted at its last intensity.
        at, often = np.exp(np.append((grid[1:] + grid[:-1]) / 2, grid[-1])), -np.diff(exceeded, append=0.0)
        chances = self.probability(at)
        rate, (low, high) = float(chances @ often), (float(edge @ often) for edge in self.band(at))
        warnings = []
        if (1 - chances[-1]) * often[-1] > _NEGLIGIBLE * rate:
            most = (1 - chances[-1]) * often[-1]
            warnings.append(f"The hazard curve ends too soon, so the rate may be up to {most:.2g} higher; extend it.")
        # The curve's first span, carried on downwards, tells roughly what is missed below it.
        below = levels[0] - np.linspace(0, 3, _PIECES)
        more = np.exp(hazard[0] + (below - levels[0]) * min((hazard[1] - hazard[0]) / (levels[1] - levels[0]), 0))
        if self.probability(np.exp(below[1:])) @ np.diff(more) > _NEGLIGIBLE * rate:
            warnings.append("The hazard curve starts too high, so the rate misses failures in weak shaking; extend it.")
        return AnnualRate(rate, (low, high), tuple(warnings))

    def __repr__(self) -> str:
        figures = "median {:.3g}, within {:.3g} to {:.3g}".format(self.median, *self.median_interval)
        words = f"{figures}, dispersion {self.dispersion:.3f}" if self.converged else "NO CURVE"
        return " ".join([f"<{self.method}: {words}, {self.calls} calls>", *self.warnings])


def check_hazard(intensities: Any, rates: Any) -> Floats:
    """(2, points) in order of intensity. Rates of zero, with which published curves often end, are left out."""
    try:
        curve = np.array([intensities, rates], dtype=float)
    except (TypeError, ValueError):
        curve = np.empty(0)
    if curve.ndim != 2 or not np.isfinite(curve).all() or (curve[0] <= 0).any() or (curve[1] < 0).any():
        raise InputError("a hazard curve should be intensities above zero, and one annual rate for each")
    curve = curve[:, np.argsort(curve[0])]
    for (low, often), (high, seldom) in zip(curve.T, curve.T[1:], strict=False):
        if low == high or seldom > often:
            raise InputError(f"the hazard should fall as intensity rises, but does not from {low:g} to {high:g}")
    if (curve[1] > 0).sum() < 2:
        raise InputError("a hazard curve needs at least two points whose rate is above zero")
    return curve[:, curve[1] > 0]
