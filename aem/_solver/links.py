"""Between a face and the springs of its concrete. Each function takes windows on eight springs."""

from dataclasses import dataclass

from aem._base.arrays import Floats, Integers
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import inner_kernel
from aem._compiled.lanes import Value
from aem._compiled.tables import Tile

from .kinematics import Triple
from .stiffness import Terms, about_middle


@dataclass(frozen=True, eq=False)
class Links(Bundle):
    """Where the springs sit. Each array is (springs,), and padded."""

    face: Integers
    slot: Integers
    """That face's place among the tiles."""
    role: Integers
    offset: Floats
    """Along the normal turned a quarter anticlockwise."""
    area: Floats
    length: Floats
    inverse_length: Floats
    body_share: Floats
    """Of its face's built area, or zero for a bar."""
    left: Floats
    """The share that the parting of its face has spared."""
    last_force: Floats
    last_opening: Floats
    last_shear: Floats
    last_slip: Floats
    """At the end of the last step."""


@inner_kernel
def strain_spring(link: Tile, spring: Tile, opening: Value, slip: Value, turn: Value) -> None:
    """From its face's deformation."""
    spring.strain = (opening - link.offset * turn) * link.inverse_length
    spring.shear_strain = slip * link.inverse_length


@inner_kernel
def spring_resultants(link: Tile, spring: Tile) -> Triple:
    force = spring.stress * link.area
    return force, spring.shear_stress * link.area, -force * link.offset


@inner_kernel
def spring_stiffness(link: Tile, spring: Tile) -> Terms:
    """No tangent counts below zero."""
    size = link.area * link.inverse_length
    normal, shear = max(spring.tangent, 0.0) * size, max(spring.shear_tangent, 0.0) * size
    return about_middle(normal, spring.cross_tangent * size, shear, link.offset)
