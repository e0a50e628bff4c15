"""The stress in each block, with its principal directions."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from aem._base.errors import InputError
from aem._base.polygons import areas_of
from aem._base.spec import suggestion
from aem._results.readings import Stresses
from aem._results.records import Results

from .axes import INK, PLATE, RED, axes_for, legend_beside, legend_entry
from .course import ground_level
from .looks import check_frame, view_of
from .scene import Scene
from .words import position

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Component = Literal["minor", "major", "xx", "yy", "xy"]
COMPONENTS: dict[Component, str] = {
    "minor": "Smaller principal stress",
    "major": "Larger principal stress",
    "xx": "Stress along x",
    "yy": "Stress along y",
    "xy": "Shear stress",
}
_SHORTEST = 0.02  # of the largest principal stress: no line is drawn for less


def plot_stress(results: Results, component: Component = "minor", frame: int = -1, ax: "Axes | None" = None) -> "Axes":
    """Colour the blocks by `minor`, `major`, `xx`, `yy` or `xy`, in one of `results.frames`: the last unless told.

    Lines follow the principal directions. Their lengths grow as the square root of the stress.
    """
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import CenteredNorm

    if not isinstance(component, str) or component not in COMPONENTS:
        raise InputError(f"{component!r:.60} is not known; {suggestion(str(component), COMPONENTS)}", "component")
    check_frame(results, frame)
    stress, geometry = stress_in(results, frame), results.geometry
    ax = axes_for(ax, f"{results.title}\n{position(results, results.frames.step[frame])}")
    scene = Scene(ax, geometry, results.frames.displacement[frame], results.frames.block_present[frame])
    shown = scene.present & ~geometry.block_rigid
    values = getattr(stress, component)[shown]
    colours = ScalarMappable(CenteredNorm(halfrange=np.abs(values).max(initial=0.0) or 1.0), "coolwarm")
    scene.polygons(
        scene.corners[shown], facecolor=colours.to_rgba(values), linewidth=0, antialiased=False, gid="stress"
    )
    scene.polygons(scene.corners[geometry.block_rigid], facecolor=PLATE, edgecolor=PLATE, linewidth=2, zorder=4)
    _draw_directions(scene, stress, shown)
    scene.frame_view(view_of(results, [frame], 1.0), ground_level(results))
    legend_beside(ax)
    ax.figure.colorbar(colours, ax.inset_axes((1.06, 0.0, 0.035, 0.7)), label=f"{COMPONENTS[component]}, MPa")
    return ax


def stress_in(results: Results, frame: int) -> Stresses:
    """Each field is (blocks,)."""
    return Stresses(*results._stored("stresses").block_stress[frame].T)


def _draw_directions(scene: Scene, stress: Stresses, shown: np.ndarray) -> None:
    principal = np.array([stress.major, stress.minor])[:, shown]
    angle = stress.angle[shown] + np.array([[0.0], [np.pi / 2]])
    share = principal / (np.abs(principal).max(initial=0.0) or 1.0)
    half = 0.6 * np.sqrt(np.abs(share) * areas_of(scene.geometry.block_corners[shown]))
    arms = half[..., None] * np.stack([np.cos(angle), np.sin(angle)], axis=-1)
    lines = np.stack([scene.centres[shown] - arms, scene.centres[shown] + arms], axis=-2)
    for label, chosen, colour in (("Compression", share < -_SHORTEST, INK), ("Tension", share > _SHORTEST, RED)):
        if chosen.any():
            scene.strokes(lines[chosen], color=colour, linewidth=0.9 * scene.weight, zorder=3, gid=label.lower())
            legend_entry(scene.ax, label, color=colour, linewidth=0.9)
