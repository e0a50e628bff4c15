"""What every method gives back."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from scipy import special

Z95 = float(special.ndtri(0.975))


class Progress(NamedTuple):
    """The estimate after some of the calls. Its limits are NaN for a method that has none."""

    calls: int
    pf: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate:
    """A probability of failure, and how far to trust it."""

    method: str
    pf: float
    """NaN if the method found no answer. Samples of unknown outcome count as failures here."""
    calls: int
    converged: bool
    is_bound: bool = False
    """No failure was seen, so `pf` is an upper limit and `beta` a lower one."""
    interval: tuple[float, float] | None = None
    """Of `pf`: 95% confidence for sampling, and Ditlevsen's bounds for a system of indices."""
    standard_error: float | None = None
    failures: int = 0
    """Of a sampling method: how many of its samples failed; for subset simulation, in its last level."""
    unsolved: int = 0
    """Calls whose solve failed."""
    invalid: int = 0
    """Calls whose input was impossible."""
    sensitivities: dict[str, float] = field(default_factory=dict)
    """A unit vector by variable: positive for a load, negative for a resistance. The squares are shares."""
    design_point: dict[str, float] = field(default_factory=dict)
    modes: dict[str, "Estimate"] = field(default_factory=dict)
    """Each limit state, if g returns them by name. The estimate itself is then that of their series system."""
    history: tuple[Progress, ...] = ()
    warnings: tuple[str, ...] = ()
    beta: float = None  # type: ignore[assignment]
    """The reliability index. It follows from `pf`, unless the method finds it first."""

    def __post_init__(self) -> None:
        if self.beta is None:
            object.__setattr__(self, "beta", index_of(self.pf))

    def __repr__(self) -> str:
        less, more = ("<", ">") if self.is_bound else ("=", "=")
        words = [f"pf {less} {self.pf:.3g}", f"beta {more} {self.beta:.3f}"] if not math.isnan(self.pf) else []
        if self.interval and not self.is_bound:
            words.insert(1, "within {:.3g} to {:.3g}".format(*self.interval))
        words += [f"{self.calls} calls", *["NOT CONVERGED"] * (not self.converged)]
        return " ".join([f"<{self.method}: {', '.join(words)}>", *self.warnings])


def index_of(pf: float) -> float:
    return float(0.0 - special.ndtri(pf))


def probability_of(beta: float) -> float:
    return float(special.ndtr(-beta))
