"""The model as built, with its loads and the place where it is pushed."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import as_table
from aem._files.model_file import load_model
from aem._mesh.geometry import geometry_of
from aem._mesh.mesh import build_mesh
from aem._model.model import Structure
from aem._results.records import Geometry, Results

from .axes import INK, ORANGE, PURPLE, RED, axes_for, legend_beside, legend_entry
from .links import draw_links
from .scene import Scene
from .words import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ARROW = 0.1  # of the model's size
_MOST_LABELS = 6  # more would cover each other
_DIRECTIONS = {"x": (1.0, 0.0), "-x": (-1.0, 0.0), "y": (0.0, 1.0), "-y": (0.0, -1.0)}


def plot_model(structure: Structure, ax: "Axes | None" = None) -> "Axes":
    """Draw the blocks, bars, ties, plates, supports, bearings, links, loads and masses, without a run."""
    if not isinstance(structure, Structure):
        raise InputError(f"is {structure!r:.60}; give a Model, Column, Beam, Wall, Frame or Bridge", "structure")
    mesh = build_mesh(structure._resolved().to_model())
    return _draw(axes_for(ax, structure.kind), geometry_of(mesh), as_table(mesh.model))


def plot_stored_model(results: Results, ax: "Axes") -> "Axes":
    """Draw the model of a run. A member made of the user's own laws cannot be built again, so it shows no loads."""
    table = results.input.get("model", {})
    if not table:
        with suppress(InputError):
            table = as_table(load_model(results.input | {"stages": []}).structure.to_model())
    stated = [stage["control"] for stage in results.input["stages"] if "control" in stage]
    return _draw(ax, results.geometry, table | ({"control": stated[0]} if stated else {}))


def _draw(ax: "Axes", geometry: Geometry, table: dict[str, Any]) -> "Axes":
    scene = Scene(ax, geometry)
    scene.draw_blocks()
    scene.draw_steel(scene.steel_paths(), np.ones(len(geometry.bar_face), bool))
    for sliding, marker, label in ((False, "^", "Fixed bearing"), (True, "o", "Sliding bearing")):
        if points := [bearing["point_mm"] for bearing in table.get("bearings", ()) if bearing["sliding"] == sliding]:
            ax.plot(*np.transpose(points), marker, ms=7, mfc=ORANGE, mec=INK, zorder=6, label=label)
    parts = [*table.get("regions", ()), *table.get("plates", ())]
    boxes = {part.get("name"): np.array([part["x_mm"], part["y_mm"]]) for part in parts}
    draw_links(scene, table.get("links", ()), boxes, {plate["name"] for plate in table.get("plates", ())})
    _draw_loads(scene, [load for load in table.get("loads", ()) if load["at"] in boxes], boxes)
    masses = [mass for mass in table.get("masses", ()) if mass["mass_t"]]
    for mass in masses:
        point = boxes[mass["at"]].mean(axis=1)
        ax.plot(*point, "o", color=INK, markersize=9, zorder=5, label="Mass" if mass is masses[0] else None)
        _label(scene, point, f"{number(mass['mass_t'])} t", INK, (7, 5))
    if (control := table.get("control")) and control["at"] in boxes and control["direction"] == "rotation":
        ax.plot(
            *boxes[control["at"]].mean(axis=1),
            marker=r"$\circlearrowleft$",
            ms=16,
            ls="",
            color=PURPLE,
            zorder=8,
            label="Control",
        )
    elif control and control["at"] in boxes:
        box, direction = boxes[control["at"]], np.array(_DIRECTIONS[control["direction"]])
        _arrow(scene, box.mean(axis=1) - direction * np.ptp(box, axis=1) / 2, direction, PURPLE)
        legend_entry(ax, "Control", color=PURPLE, marker=">", markersize=5)
    scene.frame_view(np.array([np.min(scene.shown, axis=0), np.max(scene.shown, axis=0)]))
    legend_beside(ax)
    return ax


def _draw_loads(scene: Scene, loads: list[dict[str, Any]], boxes: dict[str, Floats]) -> None:
    shown, named = False, len(loads) <= _MOST_LABELS
    for load in loads:
        point = boxes[load["at"]].mean(axis=1)
        force, moment = np.array([load.get("fx_kN", 0.0), load["fy_kN"]]), load.get("moment_kNm", 0.0)
        if size := float(np.hypot(*force)):
            _label(scene, _arrow(scene, point, force / size, RED), f"{number(size)} kN" * named, RED, (4, 3))
        if moment:
            turn = "\N{ANTICLOCKWISE OPEN CIRCLE ARROW}" if moment > 0 else "\N{CLOCKWISE OPEN CIRCLE ARROW}"
            _label(scene, point, f"{turn} {number(abs(moment))} kN m", RED, (7, 16))
        shown = shown or bool(size or moment)
    if shown:
        legend_entry(scene.ax, "Load", color=RED, marker=">", markersize=5)


def _arrow(scene: Scene, tip: Floats, direction: Floats, colour: str) -> Floats:
    """Draw an arrow up to a point, and give its tail."""
    tail = tip - _ARROW * scene.size * direction
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.6, "shrinkA": 0}
    scene.ax.annotate("", (tip[0], tip[1]), (tail[0], tail[1]), arrowprops=style, zorder=8)
    scene.shown.append(tail)
    return tail


def _label(scene: Scene, point: Floats, text: str, colour: str, offset: tuple[float, float]) -> None:
    label = scene.ax.annotate(text, (point[0], point[1]), offset, textcoords="offset points", color=colour, size=9)
    label.set(zorder=8, bbox={"facecolor": "white", "linewidth": 0, "alpha": 0.8, "pad": 1})
