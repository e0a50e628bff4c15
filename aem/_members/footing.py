"""The block that a column or wall stands on."""

from aem._base.errors import InputError
from aem._base.spec import Length, Spec
from aem._model.actions import Support
from aem._model.parts import Plate, Region
from aem._model.sections import Section
from aem.materials import Elastic, Law


def uncracked(concrete: Law) -> Elastic:
    """The same concrete, kept elastic."""
    return Elastic(modulus=concrete.modulus, poisson=concrete.poisson, density=concrete.density)


class Footing(Spec):
    """A footing on rigid ground. By default it stays elastic, and the member's bars pull out of it."""

    length: Length | None = None
    """In the plane; twice the member's depth if not given."""
    height: Length | None = None
    """The member's depth if not given."""
    thickness: Length | None = None
    """Twice the member's width if not given."""
    block_size: Length | None = None
    """A quarter of the member's depth if not given."""
    material: Law | None = None
    """Give a concrete to let the footing crack and the bars stretch in it, in place of the pull-out formula."""
    rigid: bool = False
    """A fixed plate in place of any blocks."""

    def _check(self) -> None:
        if self.rigid and any(value is not None for name, value in self if name != "rigid"):
            raise InputError("leaves no blocks to size; give either this or the footing's sizes and material", "rigid")

    def _parts(self, section: Section, concrete: Law) -> tuple[list[Region], Plate, Support]:
        """The footing under a member centred on x = 0 whose base is at y = 0."""
        half, height = (self.length or 2 * section.depth) / 2, 0.0 if self.rigid else self.height or section.depth
        if half < section.depth / 2:
            raise InputError(f"is shorter than the member is deep ({section.depth:g} mm); lengthen it", "footing")
        ground = Plate(name="ground", x=(-half, half), y=(-height, -height), anchorage=self.rigid)
        if self.rigid:
            return [], ground, Support(at="ground")
        block = Region(
            name="footing",
            x=(-half, half),
            y=(-height, 0.0),
            thickness=self.thickness or 2 * section.width,
            material=self.material or uncracked(concrete),
            block_size=self.block_size or section.depth / 4,
            anchorage=self.material is None,
        )
        return [block], ground, Support(at="ground")
