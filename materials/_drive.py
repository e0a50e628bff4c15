"""One spring taken along a strain history, to see or test what a law does."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aem._base.errors import InputError
from aem._compiled.batch import Batch
from aem._compiled.spring_table import SpringTable, as_records

from ._law import Law
from ._site import Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 2_000_000


@dataclass(frozen=True)
class LawResponse:
    """What a law did at every step. `springs` and `states` are record arrays, as in `response.springs.buckled`."""

    springs: np.recarray
    states: np.recarray
    turns: NDArray[np.intp]
    """The step at which each given strain was reached."""

    @property
    def strain(self) -> NDArray[np.float64]:
        return self.springs.strain

    @property
    def stress(self) -> NDArray[np.float64]:
        return self.springs.stress

    def plot(self, ax: "Axes | None" = None, *, shear: bool = False) -> "Axes":
        """Draw stress against strain, or shear stress against shear strain."""
        import matplotlib.pyplot as plt

        ax = ax or plt.subplots(layout="constrained")[1]
        prefix = "shear_" if shear else ""
        ax.plot(self.springs[f"{prefix}strain"], self.springs[f"{prefix}stress"])
        ax.set(xlabel=f"{prefix}strain".replace("_", " "), ylabel=f"{prefix}stress, MPa".replace("_", " "))
        ax.grid(alpha=0.3)
        return ax


def drive(
    law: Law,
    strains: ArrayLike,
    *,
    shear_strains: ArrayLike = 0.0,
    lateral_stress: float = 0.0,
    lateral_strain: float = 0.0,
    strain_rate: float = 0.0,
    exposed: bool = False,
    site: Site | None = None,
    step: float = 2e-5,
) -> LawResponse:
    """Take one spring from zero through each of `strains` in straight lines, in steps of at most `step`.

    A bar loses its cover when its law says so, or from the start if `exposed`.
    """
    path, turns = _path(strains, shear_strains, step)
    spring = SpringTable.zeros(1)
    batch = Batch([(law, site or Site())], np.zeros(1, np.intp), spring)
    spring.lateral_stress[0], spring.lateral_strain[0], spring.exposed[0] = lateral_stress, lateral_strain, exposed
    spring.mean_lateral_opening[0] = max(lateral_strain, 0.0)
    spring.strain_rate[0] = strain_rate
    numbers, flags = np.zeros((len(spring.numbers), len(path))), np.zeros((len(spring.flags), len(path)), bool)
    states = np.zeros(len(path), batch.first_state().dtype)
    for i, (strain, shear_strain) in enumerate(path):
        spring.strain[0], spring.mean_strain[0], spring.shear_strain[0] = strain, strain, shear_strain
        spring.mean_opening[0] = max(strain, 0.0)
        batch.advance()
        numbers[:, i], flags[:, i], states[i] = spring.numbers[:, 0], spring.flags[:, 0], batch.first_state()
        spring.exposed[0] |= spring.spalling[0] >= 1.0
    return LawResponse(as_records(numbers, flags).view(np.recarray), states.view(np.recarray), turns)


def _path(strains: ArrayLike, shear_strains: ArrayLike, step: float) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    try:
        corners = np.column_stack(np.broadcast_arrays(np.atleast_1d(strains), shear_strains)).astype(float)
    except ValueError:
        raise InputError("must be numbers, and as many as the shear strains", "strains") from None
    if corners.shape[1] != 2 or not corners.size or not np.isfinite(corners).all():
        raise InputError("must be a list of finite numbers", "strains")
    if not step > 0:
        raise InputError("must be greater than 0", "step")
    corners = np.vstack([[0.0, 0.0], corners])
    counts = np.maximum(np.ceil(np.abs(np.diff(corners, axis=0)).max(axis=1) / step - 1e-9), 1)
    if counts.sum() > _MOST_STEPS:
        raise InputError(
            f"need over {_MOST_STEPS:,} steps; give plain strains, not percent, or a larger step", "strains"
        )
    turns = np.cumsum(counts).astype(np.intp)
    steps = np.arange(turns[-1] + 1)
    return np.column_stack([np.interp(steps, np.r_[0, turns], column) for column in corners.T]), turns
