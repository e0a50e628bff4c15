"""The law of a bar that rust has pitted."""

from aem.ageing._rust import ductility_left, strength_left
from aem.materials import Bilinear, Law, Rebar

_WEAKEST = 50.0  # MPa: the least fy that `Rebar` takes


def takes_pits(law: Law) -> bool:
    """Whether `pitted` knows how to weaken a law."""
    return isinstance(law, Rebar | Bilinear)


def pitted(law: Law, loss: float) -> Law:
    """The law on the mean area that is left.

    The bar follows its sound curve at lower stresses, and breaks sooner, so that its ultimate strain falls too. A
    curve that was squeezed into the shorter strain would harden faster than a sound bar's, and give back at a beam's
    failure most of the strength that rust took. Coffin and Manson's ductility falls as that of a single pull does.
    """
    strength, ductility = strength_left(loss), ductility_left(loss)
    if loss and isinstance(law, Rebar):
        return law.replace(
            fy=max(strength * law.fy, _WEAKEST),
            fu=max(strength * law._fu, _WEAKEST),
            fracture_strain=ductility * law.fracture_strain,
            fatigue_ductility=ductility * law.fatigue_ductility,
        )
    if loss and isinstance(law, Bilinear):
        return law.replace(fy=strength * law.fy)
    return law
