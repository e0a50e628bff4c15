"""The moment-curvature curve of a section, and its picture."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from aem._base.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SectionPoint(NamedTuple):
    """In 1/mm and N mm."""

    curvature: float
    moment: float


@dataclass(frozen=True, eq=False)
class MomentCurvature:
    """A section bent under a constant axial load. A point that the section never reaches is None."""

    curvature: Floats
    """In 1/mm."""
    moment: Floats
    """In N mm, about mid-depth."""
    axial_strain: Floats
    """At mid-depth. Strains are positive in tension."""
    core_strain: Floats
    """Of the most compressed fibre inside the ties, or of the whole section if it has none."""
    bar_strain: Floats
    """Of the most stretched bar, or NaN if there is none."""
    axial_load: float
    """Positive in compression."""
    cracking: SectionPoint | None
    first_yield: SectionPoint | None
    """Of a bar in tension."""
    spalling: SectionPoint | None
    """Where the bars begin to throw off their cover."""
    buckling: SectionPoint | None
    peak: SectionPoint
    ultimate: SectionPoint | None
    """The first of a broken bar, a fall to 80% of the peak, and the loss of the axial load."""
    ultimate_cause: str
    """Which it was: "core strain", "bar fracture", "loss of strength" or "loss of axial load"; or empty."""
    warnings: tuple[str, ...] = ()

    @property
    def ductility(self) -> float | None:
        """The ultimate curvature over that at first yield, if the bars yield first."""
        if self.ultimate and self.first_yield and 0 < self.first_yield.curvature <= self.ultimate.curvature:
            return self.ultimate.curvature / self.first_yield.curvature
        return None

    @property
    def points(self) -> dict[str, SectionPoint]:
        """Those that the section reaches, by their names and in their order."""
        names = ("cracking", "first_yield", "spalling", "buckling", "peak", "ultimate")
        reached = {name: point for name in names if (point := getattr(self, name))}
        return dict(sorted(reached.items(), key=lambda item: item[1].curvature))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve and its points, in kN m and 1/m."""
        from aem._report.axes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, axes_for, label_curves

        looks = {
            "cracking": ("v", GREY),
            "first_yield": ("o", ORANGE),
            "spalling": ("s", GREEN),
            "buckling": ("D", PURPLE),
            "peak": ("^", INK),
            "ultimate": ("x", RED),
        }
        ax = axes_for(ax, f"Under an axial load of {self.axial_load / 1e3:.5g} kN")
        ax.plot(self.curvature * 1e3, self.moment / 1e6, color=BLUE, linewidth=1.4)
        for name, point in self.points.items():
            label = name.replace("_", " ").capitalize() + f": {self.ultimate_cause}" * (name == "ultimate")
            marker, colour = looks[name]
            ax.plot(point.curvature * 1e3, point.moment / 1e6, marker, color=colour, markersize=7, label=label)
        ax.update_datalim([(0.0, 0.0)])
        return label_curves(ax, "Curvature, 1/m", "Moment, kN m")
