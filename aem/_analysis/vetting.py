"""Meshes a structure once it is known to fit in memory, and notes whatever in its input looks like a slip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._members.frame import Frame
from aem._mesh.memory import check_memory, memory_explained
from aem._mesh.mesh import Mesh, build_mesh
from aem._model.gaps import hairline_gaps
from aem._model.model import Model, Structure
from aem._model.slips import load_slips, unit_slips
from aem._motions.doubts import doubts_about
from aem._stages.static import Stage
from aem._stages.time_history import TimeHistory

_MASSLESS = 0.1  # of the weight of the masses


def vetted_mesh(structure: Structure, stages: Sequence[Stage]) -> Mesh:
    """The mesh, whose notes become the warnings of a run."""
    model = structure.to_model()
    check_memory(model)
    gaps = () if isinstance(structure, Frame) else hairline_gaps(model)  # its lapped bars stop short on purpose
    try:
        with memory_explained():
            mesh = build_mesh(model)
    except InputError as error:
        if gaps and error.field in ("supports", "plates", "bars"):  # a part is loose, or a bar passes through the air
            raise InputError(f"{error.problem}. {gaps[0]}", error.field) from None
        raise
    doubts = (*gaps, *unit_slips(structure, model), *_of_stages(model, stages), *_of_patterns(mesh, stages))
    return replace(mesh, notes=(*mesh.notes, *dict.fromkeys(doubts)))


def _of_patterns(mesh: Mesh, stages: Sequence[Stage]) -> Iterator[str]:
    load = -sum(load.fy for load in mesh.model.loads)
    named = any(isinstance(getattr(stage, "pattern", None), str) for stage in stages)
    if named and load > _MASSLESS * GRAVITY * mesh.mass.sum():
        yield (
            f"The pattern follows the {mesh.mass.sum():.3g} t of mass, and leaves out {load / 1e3:.4g} kN of loads. "
            "Give those as masses (floor_mass or top_mass), or give the pattern as a list of loads."
        )


def _of_stages(model: Model, stages: Sequence[Stage]) -> Iterator[str]:
    for number, stage in enumerate(stages):
        yield from load_slips(model, getattr(stage, "loads", ()), f"The loads of stage {number} ({stage.kind})")
        if isinstance(stage, TimeHistory) and stage.motion:
            yield from doubts_about(stage.motion, "horizontal")
        if isinstance(stage, TimeHistory) and stage.vertical_motion:
            yield from doubts_about(stage.vertical_motion, "vertical")
