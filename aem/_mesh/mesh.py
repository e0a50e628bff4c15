"""From a model to blocks, faces, springs and loads."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from aem._base.arrays import Floats, Ints, Records
from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._model.actions import Load
from aem._model.links import supports_left
from aem._model.model import Model

from .bar_springs import lay_bar_springs
from .blocks import Blocks, cut_blocks
from .body_springs import lay_body_springs
from .bond import check_bond
from .cautions import cautions
from .chains import Chains, link_chains
from .faces import Faces, find_faces
from .gauges import Gauges, link_springs
from .mounts import check_linked, lay_mounts
from .shapes import lay_seats, lay_shapes
from .springs import Springs, Use, Uses, join, kinds_of


@dataclass(frozen=True)
class Mesh:
    """A model made ready for the solver. Springs that share a class of law lie together."""

    model: Model
    blocks: Blocks
    faces: Faces
    springs: Springs
    uses: list[Use]
    gauges: Gauges
    chains: Chains
    fixed: NDArray[np.bool_]
    """(blocks, 3)"""
    mass: Floats
    """(blocks,)"""
    dead_load: Floats
    """(blocks, 3) the model's loads and weights."""
    shapes: NDArray[np.void]
    sides: NDArray[np.void]
    seats: NDArray[np.void]
    mounts: NDArray[np.void]
    past_strain: Floats | None = None
    """(springs, 2) the normal and lateral strains that rust has put each spring through."""
    notes: tuple[str, ...] = ()
    """What the results must tell their reader."""

    @property
    def size(self) -> float:
        """The longer side of the box around the model."""
        return float((self.blocks.box[:, :, 1].max(axis=0) - self.blocks.box[:, :, 0].min(axis=0)).max())


def build_mesh(model: Model) -> Mesh:
    """Mesh a model, or say why it cannot stand."""
    model = _in_order(model._resolved())
    if model.links:
        model = model.replace(supports=supports_left(model.supports, model.links))
    blocks = cut_blocks(model)
    faces = find_faces(model, blocks)
    fixed = np.zeros((len(blocks.part), 3), bool)
    for support in model.supports:
        fixed[blocks.shares(support.at)[0]] |= [name in support.fix for name in ("x", "y", "rotation")]
    mounts = lay_mounts(model, blocks, faces, fixed)
    _check_supported(model, blocks, faces, fixed, mounts)
    uses = Uses()
    springs = join([lay_body_springs(model, blocks, faces, uses), *lay_bar_springs(model, blocks, faces, uses)])
    springs = springs.take(np.lexsort((springs.face, kinds_of(springs, list(uses.index)))))
    mass, weight = _masses(model, blocks)
    dead_load = load_vector(blocks, model.loads)
    dead_load[:, 1] -= weight
    laws, past_strain, notes = list(uses.index), None, tuple[str, ...]()
    check_bond(model, blocks, faces, springs, laws)
    if model.corrosion:
        from .corroded import corrode

        springs, laws, past_strain, notes = corrode(model, blocks, faces, springs, laws)
    gauges = link_springs(model, blocks, faces, springs, laws)
    chains = link_chains(model, blocks, faces, springs, laws)
    shapes, sides = lay_shapes(model, blocks, faces, fixed)
    seats = lay_seats(model, blocks, shapes)
    notes += cautions(model)
    weights, meeting = (mass, dead_load), (shapes, sides, seats, mounts)
    return Mesh(model, blocks, faces, springs, laws, gauges, chains, fixed, *weights, *meeting, past_strain, notes)


def load_vector(blocks: Blocks, loads: Iterable[Load]) -> Floats:
    """(blocks, 3) forces and moments."""
    vector = np.zeros((len(blocks.part), 3))
    for load in loads:
        members, shares = blocks.shares(load.at)
        vector[members] += shares[:, None] * (load.fx, load.fy, load.moment)
    return vector


def groups_of(count: int, pairs: Ints) -> Ints:
    """A label for each block, shared by all that are joined to it through these pairs."""
    links = coo_array((np.ones(len(pairs)), pairs.T), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _in_order(model: Model) -> Model:
    """Cracking amplifies rounding, so the parts are sorted: the order of the input then changes nothing at all."""
    fields = ("regions", "plates", "bars", "ties", "loads", "masses")
    return model.replace(**{field: sorted(getattr(model, field), key=repr) for field in fields})


def _masses(model: Model, blocks: Blocks) -> tuple[Floats, Floats]:
    density = np.array([region.material.density for region in model.regions] + [0.0] * len(model.plates))
    mass = density[blocks.part] * blocks.volume
    weight = GRAVITY * mass * model.self_weight
    for added in model.masses:
        members, shares = blocks.shares(added.at)
        mass[members] += added.mass * shares
        weight[members] += GRAVITY * added.mass * shares * added.weight
    return mass, weight


def _check_supported(model: Model, blocks: Blocks, faces: Faces, fixed: NDArray[np.bool_], mounts: Records) -> None:
    if not (model.supports or any(link.on is None for link in model.links)):
        raise InputError("there are none; add a plate where the structure stands, and a support at it", "supports")
    for plate, index in zip(model.plates, np.flatnonzero(blocks.rigid), strict=True):
        if index not in np.r_[faces.blocks.ravel(), mounts["at"], mounts["on"]] and not fixed[index].all():
            raise InputError(f"'{plate.name}' touches no region; move it on to an edge of one", "plates")
    group, centre = groups_of(len(fixed), faces.blocks), blocks.centre
    if fixed.all():
        raise InputError("hold every block, so nothing can move; hold only the parts that stand still", "supports")
    linked = check_linked(blocks, group, fixed, mounts)
    for label in np.unique(group[(blocks.body == 0) & ~fixed.all(axis=1) & ~linked]):
        members = np.flatnonzero(group == label)
        offset = centre[members] - centre[members].mean(axis=0)
        rigid_modes = np.tile(np.eye(3), (len(members), 1, 1))
        rigid_modes[:, :2, 2] = offset[:, ::-1] * (-1, 1) / max(np.abs(offset).max(), 1.0)
        if np.linalg.matrix_rank(np.vstack([np.zeros(3), rigid_modes[fixed[members]]]), tol=1e-9) < 3:
            x, y = centre[members[0]]
            problem = f"the part of the model at x = {x:g}, y = {y:g} is free to move or turn"
            raise InputError(f"{problem}; support it, make it touch the rest, or give it a body of its own", "supports")
