"""The chloride in a cross-section, at any point and age."""

import math
from typing import TYPE_CHECKING, Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from aem._base.errors import InputError
from aem._base.spec import Length, Spec
from aem._model.corrosion import DIFFUSIVITY, Chloride, Diffusivity, Faces
from aem._model.sections import Section

from ._diffusion import CELL_SIZE, Modes, diffuse, grid_of
from ._numbers import Numbers, within
from ._outline import INNER, SIDES, Outline, contains

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ChlorideField(Spec):
    """Diffusion into a section that held no chloride at first. Ages are in years, and chloride in kg/m3.

    Points are measured from the section's centre: `across` along its depth, from the bottom (or left) face to the top
    (or right), and `through` along its width, from the back to the front.
    """

    section: Section
    surface_chloride: Chloride
    diffusivity: Diffusivity = DIFFUSIVITY
    faces: Annotated[Faces, Field(min_length=1)] | None = None
    """Every outer face if not given. That of a circle is the quarter that looks that way."""
    washed_faces: Faces = ()
    """Faces kept free of chloride. All others are sealed."""
    cell_size: Length = CELL_SIZE
    """Of the grid at the faces. Cells grow inwards."""

    def _check(self) -> None:
        for name in ("faces", "washed_faces"):
            if "inner" in (getattr(self, name) or ()) and not self.section.wall:
                raise InputError("a solid section has no inner face; leave it out", name)
        exposed, washed = self._sides
        if exposed & washed or not exposed:
            raise InputError("must leave out the faces that are exposed", "washed_faces")

    def concentration(self, across: ArrayLike, through: ArrayLike, age: ArrayLike) -> Numbers:
        """The chloride at some points."""
        return self.surface_chloride * self._at(across, through).level(self.diffusivity * within(age, "age"))

    def exposure(self, across: ArrayLike, through: ArrayLike, age: ArrayLike) -> Numbers:
        """Its integral over time, in kg/m3 years."""
        years = within(age, "age")
        return self.surface_chloride * years * self._at(across, through).mean_level(self.diffusivity * years)

    def age_at(self, across: ArrayLike, through: ArrayLike, concentration: float) -> Numbers:
        """When the chloride reaches some concentration, or infinity if it never does."""
        share = float(within(concentration, "concentration")) / max(self.surface_chloride, 1e-300)
        return self._at(across, through).spread_to(share) / self.diffusivity

    def plot(self, age: float, ax: "Axes | None" = None) -> "Axes":
        """Draw the contours at one age, with the depth upright."""
        import matplotlib.pyplot as plt

        ax = ax or plt.subplots(layout="constrained")[1]
        grid, modes = grid_of(self._outline, self.cell_size), diffuse(self._outline, *self._sides, self.cell_size)
        across, through = grid.points[..., 0], grid.points[..., 1]
        chloride = self.surface_chloride * modes.level(self.diffusivity * within(age, "age"))[grid.node]
        shown = np.ma.masked_array(chloride, ~contains(self._outline, across, through))
        levels = np.linspace(0, 1 + 1e-9, 10) * (self.surface_chloride or 1.0)
        bands = ax.contourf(through, across, shown, levels, cmap="YlGnBu", corner_mask=False)
        ax.figure.colorbar(bands, ax=ax, label="chloride, kg/m³", format="%.2g")
        ax.set(aspect="equal", xlabel="through, mm", ylabel="across, mm", title=f"After {age:g} year{'s' * (age != 1)}")
        return ax

    @property
    def _outline(self) -> Outline:
        return ((0.0, self.section),)

    @property
    def _sides(self) -> tuple[frozenset[int], frozenset[int]]:
        washed = frozenset(SIDES[face] for face in self.washed_faces)
        return frozenset(SIDES[face] for face in self.faces or ()) or frozenset(range(INNER)) - washed, washed

    def _at(self, across: ArrayLike, through: ArrayLike) -> Modes:
        first, second = np.broadcast_arrays(within(across, "across", -math.inf), within(through, "through", -math.inf))
        if not (inside := contains(self._outline, first, second)).all():
            point = f"({first[~inside][0]:g}, {second[~inside][0]:g})"
            raise InputError(f"the point {point} is outside the concrete; measure from the section's centre")
        grid = grid_of(self._outline, self.cell_size)
        return diffuse(self._outline, *self._sides, self.cell_size).at(grid, first, second)
