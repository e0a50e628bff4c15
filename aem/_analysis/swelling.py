"""The loads and steps of a `Swelling` stage."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.polygons import cross
from aem._mesh.mesh import Mesh
from aem._model.model import check_name
from aem._stages.swelling import Swelling
from aem.materials import Elastic

from .leg import Leg
from .static import StaticSolver
from .steps import Step

_MOST_STRAIN = 0.2


def swelling_load(stage: Swelling, mesh: Mesh) -> Floats:
    """The forces that would stretch the region's own springs that far, as for a rise in temperature."""
    blocks, faces, springs = mesh.blocks, mesh.faces, mesh.springs
    area = np.bincount(springs.face, springs.area * (springs.line < 0))
    load = np.zeros(mesh.fixed.shape)
    for name in dict.fromkeys(stage.at):
        check_name(mesh.model, name, "at")
        region = next((region for region in mesh.model.regions if region.name == name), None)
        if (
            region is None
            or type(region.material) is not Elastic
            or region.section
            or region.openings
            or region.corners
        ):
            raise InputError(f"'{name}' must be a plain elastic region; give it a thickness and no openings", "at")
        inside = blocks.part == blocks.names[name]
        size = np.ptp(blocks.sites[inside], axis=0).round(6)
        if not size.all():
            raise InputError(f"'{name}' is one block across; give it a smaller block_size", "at")
        if 2 * stage.by > _MOST_STRAIN * size.min():
            raise InputError(f"{stage.by:g} mm is too much for a region as small as '{name}'; give it in mm", "by")
        own = np.flatnonzero(inside[faces.blocks].all(axis=1))
        forces = region.material.modulus * area[own, None] * faces.normal[own] * 2 * stage.by / size
        for pushed, sign in zip(faces.blocks[own].T, (-1, 1), strict=True):
            moments = cross(faces.centre[own] - blocks.centre[pushed], forces)
            np.add.at(load, pushed, sign * np.column_stack([forces, moments]))
    return load


def run_swelling(stage: Swelling, solver: StaticSolver, leg: Leg) -> Iterator[Step]:
    # These loads dwarf the forces in what surrounds the region, so the tolerance is set by one step's share.
    piece = replace(leg, load=np.asarray(leg.load) / stage.steps, goals=leg.goals[-1:], targets=leg.targets[-1:])
    for done in range(stage.steps):
        for step in solver.run(piece):
            yield replace(step, goal=(done + step.goal) / stage.steps)
