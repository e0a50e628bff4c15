"""What a structure has been exposed to, or what a survey found."""

from typing import Annotated, Literal

from pydantic import Field

from aem._base.errors import InputError
from aem._base.lists import OneOrListed
from aem._base.spec import Distance, Fraction, Spec, Unit

from .parts import Name, Span

DIFFUSIVITY, LOSS_RATE, FIRST_LOSS = 372.0, 6.6e-5, 7.4e-4  # Kashima and others
POROUS_ZONE = 0.015  # mm: Liu and Weyers give 10 to 20 micrometres
_WIDEST_POROUS_ZONE = 0.5

Face = Literal["left", "right", "bottom", "top", "front", "back", "inner"]
Faces = OneOrListed[Face]
Chloride = Annotated[float, Field(ge=0, le=200), Unit("kg_m3")]
Diffusivity = Annotated[float, Field(ge=1e-2, le=1e5), Unit("mm2_year")]


class Corrosion(Spec):
    """Rusting of bars and ties: give `age` and `surface_chloride`, or the measured `bar_loss` and `tie_loss`.

    Without a `current`, the loss follows Kashima's rate, whose time unit is a guess that dominates the result.
    """

    age: Annotated[float, Field(ge=0, le=1000), Unit("years")] | None = None
    surface_chloride: Chloride | None = None
    """In a cubic metre of concrete at the exposed faces."""
    diffusivity: Diffusivity = DIFFUSIVITY
    """1e-12 m2/s is 31.6 mm2 a year."""

    current: Annotated[float, Field(ge=0, le=1000), Unit("uA_cm2")] | None = None
    """The corrosion current, which starts when the chloride at a bar reaches `threshold`."""
    threshold: Chloride | None = None
    """1.2 if not given."""

    loss_rate: Fraction = LOSS_RATE
    """Kashima's share of a bar's area lost for each kg/m3 of chloride held for one `time_unit`."""
    first_loss: Fraction = FIRST_LOSS
    """The share that his fit loses as soon as any chloride arrives."""
    time_unit: Annotated[float, Field(gt=0), Unit("years")] = 1.0

    bar_loss: Fraction | None = None
    """The measured share of the area lost, by each bar that lies next to an exposed face."""
    tie_loss: Fraction | None = None

    expansion_ratio: Annotated[float, Field(ge=1, le=7)] = 2.0
    """The volume of rust over that of the steel that it was. At 1 the concrete is unharmed."""
    expansion: Literal["volume", "published"] = "volume"
    porous_zone: Distance = POROUS_ZONE
    """The thickness around a bar that rust fills before it presses on the concrete. Kashima has none."""
    pitting: bool = True
    """Whether the steel that is left is weaker and less ductile. Kashima's is not."""
    bond_loss: bool = True
    """Whether rusted bars lose bond. Kashima's do not."""

    faces: Annotated[Faces, Field(min_length=1)] | None = None
    """Every outer face if not given. Front and back are the two that lie in the plane of the model."""
    washed_faces: Faces = ()
    """Faces kept free of chloride. All others are sealed."""
    x: Span | None = None
    y: Span | None = None
    """The part of the model that is exposed; all of it if not given."""
    regions: Annotated[OneOrListed[Name], Field(min_length=1)] | None = None
    cover: Distance | None = None
    """Clear cover from the front and back, to bars that lie in no ties and have no `through`: a wall's web bars."""

    def _check(self) -> None:
        for name in ("age", "surface_chloride", "current", "threshold"):
            if self.measured and getattr(self, name) is not None:
                raise InputError("does not apply to a measured loss; leave it out, or bar_loss and tie_loss", name)
            if not self.measured and name in ("age", "surface_chloride") and getattr(self, name) is None:
                raise InputError("is missing; give the age and the surface chloride, or a measured bar_loss", name)
        if self.threshold is not None and self.current is None:
            raise InputError("is where a corrosion current starts; give the current too, or leave it out", "threshold")
        if self.porous_zone > _WIDEST_POROUS_ZONE:
            problem = f"is {self.porous_zone:g} mm; give it in mm, so that 15 micrometres is 0.015"
            raise InputError(problem, "porous_zone")
        if both := set(self.faces or ()) & set(self.washed_faces):
            raise InputError(f"'{min(both)}' is also exposed; name it in one list only", "washed_faces")
        for name, span in (("x", self.x), ("y", self.y)):
            if span and span[1] <= span[0]:
                raise InputError(f"runs from {span[0]:g} to {span[1]:g}; give the smaller value first", name)

    @property
    def measured(self) -> bool:
        """Whether the loss is given, and not computed."""
        return self.bar_loss is not None or self.tie_loss is not None
