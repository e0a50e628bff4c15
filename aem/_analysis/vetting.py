"""Meshes a structure once it is known to fit in memory, and notes whatever in its input looks like a slip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from aem._base.errors import InputError
from aem._mesh.memory import check_memory, memory_explained
from aem._mesh.mesh import Mesh, build_mesh
from aem._model.gaps import hairline_gaps
from aem._model.model import Model, Structure
from aem._model.slips import load_slips, unit_slips
from aem._motions.doubts import doubts_about
from aem._stages.static import Stage
from aem._stages.time_history import TimeHistory


def vetted_mesh(structure: Structure, stages: Sequence[Stage]) -> Mesh:
    """The mesh, whose notes become the warnings of a run."""
    model = structure.to_model()
    check_memory(model)
    gaps = hairline_gaps(model)
    try:
        with memory_explained():
            mesh = build_mesh(model)
    except InputError as error:
        if gaps and error.field in ("supports", "plates", "bars"):  # a part is loose, or a bar passes through the air
            raise InputError(f"{error.problem}. {gaps[0]}", error.field) from None
        raise
    doubts = (*gaps, *unit_slips(structure, model), *_of_stages(model, stages))
    return replace(mesh, notes=(*mesh.notes, *dict.fromkeys(doubts)))


def _of_stages(model: Model, stages: Sequence[Stage]) -> Iterator[str]:
    for number, stage in enumerate(stages):
        yield from load_slips(model, getattr(stage, "loads", ()), f"The loads of stage {number} ({stage.kind})")
        if isinstance(stage, TimeHistory) and stage.motion:
            yield from doubts_about(stage.motion, "horizontal")
        if isinstance(stage, TimeHistory) and stage.vertical_motion:
            yield from doubts_about(stage.vertical_motion, "vertical")
