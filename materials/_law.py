"""The one interface of every law, built in or a user's own."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from aem._base.arrays import Record
from aem._base.spec import Density, Spec, Stress

from ._bond import Bond
from ._site import Site


class Law(Spec):
    """Immutable parameters, a declared state, and one function from strain to stress.

    A subclass adds its parameters as fields, names its history variables in `state`, and defines `update`.
    """

    kind_key: ClassVar[str] = "law"
    state: ClassVar[Mapping[str, float]] = {}
    """Each history variable, with its value before any loading."""
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    """For each named set of choices, the values that it gives to fields that the user left alone."""

    modulus: Stress
    poisson: Annotated[float, Field(ge=0, le=0.5)] = 0.2
    """Sets the shear modulus only: the blocks do not widen under compression."""
    density: Density = 2.4e-9

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "kind" not in vars(cls):
            cls.kind = cls.__name__.lower()

    @staticmethod
    def update(law: Record, state: Record, spring: Record) -> None:
        """Set `spring.stress` and `spring.tangent` from `spring.strain`, and bring `state` up to date.

        This is compiled. `law` holds the `constants`, and `state` is a copy of the state at the end of the last step,
        so a trial that the solver rejects leaves no trace. Shear is elastic unless the law sets it.
        """
        raise NotImplementedError

    @property
    def nominal_strength(self) -> float:
        """fc of a concrete or fy of a steel. Where two materials meet, the joint follows the weaker."""
        return math.inf

    def constants(self, site: Site) -> dict[str, float]:
        """The numbers that `update` reads from `law`: every numeric field, and `shear_modulus`."""
        numbers = {name: float(value) for name, value in self if isinstance(value, int | float)}
        return numbers | {"shear_modulus": site.shear_factor * self.modulus / (2 * (1 + self.poisson))}

    def gauge_length(self, site: Site) -> float:
        """For a bar, the length over which `spring.mean_strain` is averaged and the cover spalls."""
        return 0.0

    def penetration_length(self, site: Site) -> float:
        """For a bar, the length that stretches inside a footing when the bar is pulled."""
        return 0.0

    def _bond(self, site: Site) -> Bond | None:
        """For a bar, its grip on the concrete; or None if it does not slip."""
        return None

    def with_preset(self, name: str) -> Self:
        """This law under a named set of choices. Fields that were given keep their values."""
        chosen = {key: value for key, value in self.presets.get(name, {}).items() if key not in self.model_fields_set}
        return self.replace(**chosen) if chosen else self


Law.update.__dict__["missing"] = True  # a batch refuses a law that has none of its own
