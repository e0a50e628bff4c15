"""From what a user has to the springs on one cut across a member."""

from typing import Any

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._members.beam import Beam
from aem._members.column import Column
from aem._members.footing import Footing
from aem._members.reinforcement import Reinforced
from aem._members.wall import Wall
from aem._mesh.mesh import Mesh, build_mesh
from aem._mesh.springs import Role
from aem._model.model import TOUCH
from aem._model.sections import Circle, Rectangle

Member = Column | Beam | Wall

_FIBRES_A_BLOCK = 15  # with the eight blocks or more that a member has across it by default


def member_of(section: Any, at: float, details: dict[str, Any]) -> Member:
    """A member as it is, or a column that is made of a section and is long enough to be cut `at` some distance."""
    if isinstance(section, Rectangle | Circle):
        section = Reinforced(section=section, **details)
    elif details:
        raise InputError("is already part of what was given; change it there, with replace", next(iter(details)))
    if isinstance(section, Member):
        return section
    if not isinstance(section, Reinforced):
        choices = "a Column, Beam or Wall, one of a frame's columns or beams, or a Rectangle or Circle"
        raise InputError(f"is {section!r:.60}; give {choices}", "section")
    ties = list(section.ties)
    if ties and all(zone.length for zone in ties):
        ties[-1] = ties[-1].replace(length=None)
    ends = [max(bars.start or 0, bars.end or 0, bars.lap_start + (bars.lap or 0)) for bars in section.bars]
    height = max([at, *ends, sum(zone.length or 0 for zone in ties)]) + section.section.depth
    fields: dict[str, Any] = dict(section) | {"ties": ties}
    return Column(**fields, height=height, footing=Footing(rigid=True))


def depth_of(member: Member) -> float:
    return member.length if isinstance(member, Wall) else member.section.depth


def own_load(member: Member) -> float:
    """The compression from the loads and masses on its top."""
    return 0.0 if isinstance(member, Beam) else member.axial_load + GRAVITY * member.top_mass


def critical_place(member: Member) -> float:
    """The base, the root of a cantilever, or the place of a beam's load."""
    return member._load_points()[0] if isinstance(member, Beam) and member.supports != "cantilever" else 0.0


def cut_across(member: Member, at: float) -> tuple[Mesh, Ints, Floats]:
    """A finely layered mesh; its springs on the cut nearest to a distance along the member; and their depths from its
    middle, away from the top of a beam or the left face of an upright member."""
    layered = {"springs_per_face": _FIBRES_A_BLOCK, "spring_layout": "even", "block_size": None}
    model = member.replace(blocks="square", links=(), **layered)._resolved().to_model()
    # A plane section has no slip, so a cut end takes up its force over its development.
    model = model.replace(bars=[bar.replace(straight=(False, False)) for bar in model.bars])
    model = model.replace(regions=[region.replace(coarse=()) for region in model.regions])
    mesh, along = build_mesh(model), int(not isinstance(member, Beam))
    blocks, faces, springs = mesh.blocks, mesh.faces, mesh.springs
    own = blocks.part == blocks.names[member.kind]
    if at > (end := blocks.box[own, along].max()) + TOUCH:
        raise InputError(f"is {at:g} mm, beyond the member's end at {end:g} mm; give a place within it", "at")
    # A face on the footing would not do: there the bars pull out.
    within = (faces.axis == along) & own[faces.blocks].all(axis=1)
    if not within.any():
        raise InputError("is too short to be cut; give its section, concrete, cover, bars and ties", "section")
    level = min(faces.centre[within, along], key=lambda place: abs(place - at))
    on_cut = (faces.axis == along) & (np.abs(faces.centre[:, along] - level) < TOUCH)
    chosen = np.flatnonzero(on_cut[springs.face] & (springs.role != Role.TIE))
    across = faces.points(springs.face[chosen], springs.offset[chosen])[:, 1 - along]
    return mesh, chosen, across if along else depth_of(member) / 2 - across
