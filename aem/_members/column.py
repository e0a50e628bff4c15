"""A column or bridge pier."""

from typing import ClassVar, Literal

from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._base.spec import Force, Length, Spec, Tonnes
from aem._model.actions import Control, Load, Mass, Support
from aem._model.model import Model, Structure
from aem._model.parts import Plate

from .footing import Footing
from .grading import Duty, coarse_stretches, is_graded
from .reinforcement import Placed, Reinforced

BLOCKS_ACROSS = 8
_ROWS_IN_BENDING = 6  # in a depth of its hinge


class Cap(Spec):
    """A rigid block on top of a column, centred on the lateral load. The top mass is spread over it."""

    length: Length
    height: Length


class Column(Structure, Reinforced):
    """A column on a footing, pushed sideways at a rigid plate named "top". Its base is centred on x = y = 0."""

    kind: ClassVar[str] = "column"

    height: Length
    """From the top of the footing to the lateral load."""
    axial_load: Force = 0.0
    """Presses down on the top, and stays vertical. Give a negative value to pull."""
    top_mass: Tonnes = 0.0
    """Its weight acts as well as the axial load."""
    top: Literal["free", "guided"] = "free"
    """A guided top cannot turn, so the column bends in double curvature. It ends in a mirror image of the footing."""
    cap: Cap | None = None
    footing: Footing = Footing()
    block_size: Length | None = None
    """If not given: an eighth of the depth, and larger if nothing but bending can happen."""

    def _check(self) -> None:
        Reinforced._check(self)
        if self.height < self.section.depth / 10:
            raise InputError(f"is far less than the depth ({self.section.depth:g} mm); give it in mm", "height")
        if self.cap and (self.top == "guided" or self.cap.length < self.section.depth or self.cap.height > self.height):
            raise InputError("must cover the column, be lower than it, and be free to turn; change or omit it", "cap")
        self.to_model()

    def to_model(self) -> Model:
        half, rise = (self.cap.length / 2, self.cap.height / 2) if self.cap else (self.section.depth / 2, 0.0)
        shaft = Placed(self, "y", (0.0, self.height - rise), 0.0)
        footing, ground, support = self.footing._parts(self.section, self.concrete)
        guided, top = (
            self.top == "guided",
            Plate(name="top", x=(-half, half), y=(self.height - rise, self.height + rise)),
        )
        if guided:
            level = self.height - ground.y[0]
            top = ground.replace(name="top", y=(level, level))
            footing += [block.replace(name="cap", y=(self.height, level)) for block in footing]
        duty = Duty((True, guided), axial_load=self.axial_load + GRAVITY * self.top_mass)
        coarse = coarse_stretches(shaft, duty) if is_graded(self, self.block_size) else []
        rows = _ROWS_IN_BENDING if coarse and shaft.closely_tied else BLOCKS_ACROSS
        size = self.block_size or self.section.depth / rows
        return Model(
            regions=(shaft.region(size, "column", coarse), *footing),
            plates=(ground, top),
            bars=tuple(shaft.bars((ground.y[0], top.y[0]))),
            ties=tuple(shaft.ties()),
            supports=(support, *([Support(at="top", fix=("rotation",))] if guided else [])),
            loads=(Load(at="top", fy=-self.axial_load),),
            masses=(Mass(at="top", mass=self.top_mass),),
            control=Control(at="top"),
            **self._options(),
        )
