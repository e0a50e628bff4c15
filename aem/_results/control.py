"""What a run's `displacement` and `force` stand for, and the sag that leads after a removal."""

from typing import Any, NamedTuple

from .records import Results


class Quantity(NamedTuple):
    """As a reader sees it."""

    name: str
    unit: str
    size: float
    """Of the unit, in N, mm and radians."""

    @property
    def label(self) -> str:
        return f"{self.name.capitalize()}, {self.unit}"

    @property
    def key(self) -> str:
        return f"{self.name}_{self.unit.replace(' ', '')}"


def turns(given: dict[str, Any]) -> bool:
    """Whether the control of a `Results.input` is a rotation. If that of one stage is, those of all are."""
    tables = (*given["stages"], given.get("model", {}))
    return next((table["control"]["direction"] == "rotation" for table in tables if "control" in table), False)


def quantities(rotation: bool) -> tuple[Quantity, Quantity]:
    """The control's displacement and its force."""
    if rotation:
        return Quantity("rotation", "rad", 1.0), Quantity("moment", "kN m", 1e6)
    return Quantity("displacement", "mm", 1.0), Quantity("force", "kN", 1e3)


def quantities_of(results: Results) -> tuple[Quantity, Quantity]:
    """Those of a run."""
    return quantities(turns(results.input))


def sag_sentence(results: Results) -> str:
    """What a run with a removal leads with, or nothing."""
    sag = results.history.sag[results._standing]
    if not sag.any():
        return ""
    if results.event("collapse"):
        return f"The sag above the lost member was {sag[-1]:.4g} mm when the structure collapsed."
    last = "" if sag[-1] == sag.max() else f", and ended at {sag[-1]:.4g} mm"
    return f"The sag above the lost member reached {sag.max():.4g} mm{last}."
