"""A beam of one span."""

from typing import Any, ClassVar, Literal

from aem._base.errors import InputError
from aem._base.spec import Length
from aem._model.actions import Control, Load, Support
from aem._model.model import Model, Structure
from aem._model.parts import Plate, Region
from aem.materials import Elastic

from .reinforcement import LineLoad, Placed, Reinforced

BLOCKS_DEEP = 8
_LINK_WIDTH = 5e-4  # of the beam's depth: so narrow that the link's ends are hinges
_LINK_STIFFNESS = 50.0  # times that of a square piece of the beam


class Beam(Structure, Reinforced):
    """A beam, pushed at a rigid plate named "load". Downward is positive, and the force is the total load.

    Its left end is at x = 0, from where cut-offs and stirrup zones are measured, and its soffit is at y = 0.
    """

    kind: ClassVar[str] = "beam"

    span: Length
    """Between the centres of the bearings or the faces of fixed ends, or from a cantilever's root to its load."""
    supports: Literal["simple", "cantilever", "fixed"] = "simple"
    """A pin on the left and a roller on the right; built in on the left; or built in at both ends."""
    overhang: Length | None = None
    """Beyond the centre of each bearing of a simple beam; half the depth if not given."""
    loading: Literal["three-point", "four-point"] = "three-point"
    """One load, or two equal loads through a spreader. A cantilever has one, at its tip."""
    shear_span: Length | None = None
    """From the left support to the load, and from the right to a second; a half or a third of the span if not given."""
    bearing_length: Length | None = None
    """Of the plates at supports and loads; a quarter of the depth if not given."""
    distributed_load: LineLoad = 0.0
    """Presses down along the whole length, overhangs included, along with the self-weight."""
    block_size: Length | None = None
    """An eighth of the depth if not given."""

    def _check(self) -> None:
        Reinforced._check(self)
        if self.span < self.section.depth / 10:
            raise InputError(f"is far less than the depth ({self.section.depth:g} mm); give it in mm", "span")
        if self.overhang and self.supports != "simple":
            raise InputError("applies only to simple supports; leave it out", "overhang")
        if self.supports == "cantilever":
            if self.loading == "four-point":
                raise InputError("a cantilever has one load, at its tip; leave this out", "loading")
            for name in ("shear_span", "bearing_length"):
                if getattr(self, name):
                    raise InputError("does not apply to a cantilever, which is loaded at its tip; leave it out", name)
        else:
            self._check_plates()
        self.to_model()

    def _check_plates(self) -> None:
        bearing, points = self._bearing, self._load_points()
        if self.supports == "simple" and self._overhang < bearing / 2:
            raise InputError(f"is less than half a bearing ({bearing:g} mm long); lengthen it", "overhang")
        if min(points) - self._overhang < bearing or self._overhang + self.span - max(points) < bearing:
            problem = f"puts a load within a bearing's length ({bearing:g} mm) of a support, or beyond it"
            raise InputError(f"{problem}; move the load, or shorten the bearings", "shear_span")
        if len(points) == 2 and points[1] - points[0] < bearing:
            limit = (self.span - bearing) / 2
            raise InputError(f"leaves no room between the two loads; give at most {limit:g} mm", "shear_span")

    def to_model(self) -> Model:
        depth, length = self.section.depth, self.span + 2 * self._overhang
        beam = Placed(self, "x", (0.0, length), depth / 2)
        ends, supports = self._ends()
        plates, links = self._rig()
        return Model(
            regions=(beam.region(self.block_size or depth / BLOCKS_DEEP, "beam"), *links),
            plates=(*ends, *plates),
            bars=tuple(beam.bars()),
            ties=tuple(beam.ties()),
            supports=(*supports, *([Support(at="load", fix=("x",))] if links else [])),
            loads=(Load(at="beam", fy=-self.distributed_load * length),),
            control=Control(at="load", direction="-y"),
            **self._options(),
        )

    @property
    def _overhang(self) -> float:
        return (self.overhang or self.section.depth / 2) if self.supports == "simple" else 0.0

    @property
    def _bearing(self) -> float:
        return self.bearing_length or self.section.depth / 4

    def _load_points(self) -> list[float]:
        if self.loading == "three-point":
            return [self._overhang + (self.shear_span or self.span / 2)]
        shear_span = self.shear_span or self.span / 3
        return [self._overhang + shear_span, self._overhang + self.span - shear_span]

    def _plate(self, name: str, x: float, y: float, depth: float = 0.0) -> Plate:
        return Plate(name=name, x=(x - self._bearing / 2, x + self._bearing / 2), y=(y, y + depth))

    def _ends(self) -> tuple[list[Plate], list[Support]]:
        if self.supports == "simple":
            plates = [self._plate("left", self._overhang, 0.0), self._plate("right", self._overhang + self.span, 0.0)]
            if any(group.prestress for group in self.bars):  # without them, a tendon would split the beam's ends
                for name, x in (("left-anchor", 0.0), ("right-anchor", self.span + 2 * self._overhang)):
                    plates.append(Plate(name=name, x=(x, x), y=(0.0, self.section.depth)))
            return plates, [Support(at="left", fix=("x", "y")), Support(at="right", fix=("y",))]
        ends = {"left": 0.0, "right": self.span} if self.supports == "fixed" else {"left": 0.0}
        plates = [Plate(name=name, x=(x, x), y=(0.0, self.section.depth), anchorage=True) for name, x in ends.items()]
        return plates, [Support(at=name) for name in ends]

    def _rig(self) -> tuple[list[Plate], list[Region]]:
        """What brings the load to the beam.

        A spreader is free to turn and stands on two links, so its two loads stay equal whatever the beam does. Each
        link is a single block, which cannot buckle, and passes on neither moment nor restraint along the beam.
        """
        depth = self.section.depth
        if self.supports == "cantilever":
            return [Plate(name="load", x=(self.span, self.span), y=(0.0, depth))], []
        points = self._load_points()
        if len(points) == 1:
            return [self._plate("load", points[0], depth)], []
        pad, half = self._bearing / 10, _LINK_WIDTH * depth / 2
        foot, head = depth + pad, 2 * depth + pad
        stiff = Elastic(modulus=self.concrete.modulus * _LINK_STIFFNESS / _LINK_WIDTH, density=0.0)
        link: dict[str, Any] = {
            "y": (foot, head),
            "thickness": self.section.width,
            "material": stiff,
            "block_size": depth,
        }
        pads = [self._plate(name, x, depth, pad) for name, x in zip(("left-load", "right-load"), points, strict=True)]
        spreader = Plate(name="load", x=(pads[0].x[0], pads[1].x[1]), y=(head, head))
        return [*pads, spreader], [Region(x=(x - half, x + half), **link) for x in points]
