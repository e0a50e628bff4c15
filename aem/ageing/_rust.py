"""The steel that a bar loses, and the room that its rust takes. A loss is a share of the bar's area, from 0 to 1."""

import math

import numpy as np
from numpy.typing import ArrayLike

from aem._model.corrosion import FIRST_LOSS, LOSS_RATE

from ._numbers import Numbers, within

# Faraday's law for iron (55.845 g/mol, two electrons, 7.86 g/cm3): mm a year, for each uA/cm2.
_PENETRATION = 10 * 55.845 / (2 * 96485.33 * 7.86) * 1e-6 * 365.25 * 86400
_STRENGTH_SLOPE, _DUCTILITY_SLOPE = 0.5, 5.0  # Du, Clark and Chan (2005), for bars that rusted in concrete
_LEAST_DUCTILITY = 0.2  # where tests level off
_TIED_BOND = 0.6  # about the least that the fib Model Code 2010 leaves a ribbed bar inside sound ties


def loss_from_exposure(
    exposure: ArrayLike, *, time_unit: float = 1.0, loss_rate: float = LOSS_RATE, first_loss: float = FIRST_LOSS
) -> Numbers:
    """Kashima's loss after an exposure in kg/m3 years.

    The paper gives the exposure no time unit. A year is a guess: `time_unit=1/12` makes the loss about 11 times larger.
    """
    held = within(exposure, "exposure") / within(time_unit, "time_unit", above=True)
    loss = within(first_loss, "first_loss", high=1) + within(loss_rate, "loss_rate", high=1) * held
    return np.minimum(loss, 1.0) * (held > 0)


def loss_from_current(diameter: ArrayLike, current: ArrayLike, years: ArrayLike) -> Numbers:
    """The loss of a bar that has rusted evenly for some years, at a current in uA/cm2."""
    eaten = 2 * _PENETRATION * within(current, "current") * within(years, "years")
    return 1 - np.maximum(1 - eaten / within(diameter, "diameter", above=True), 0.0) ** 2


def strength_left(loss: float) -> float:
    """The share of its strength that a pitted bar keeps, on the mean area that is left."""
    return 1 - _STRENGTH_SLOPE * loss


def ductility_left(loss: float) -> float:
    """The share of its ultimate strain that a pitted bar keeps."""
    return max(1 - _DUCTILITY_SLOPE * loss, _LEAST_DUCTILITY)


def bond_left(mass_loss: float, tied: float) -> float:
    """The share of its bond that a bar keeps. `tied` is the share that is left of the ties around it, or 0 for none.

    Without ties it is Bhargava and others' (2007), which begins to fall at a loss of 1.5%. Ties hold the split cover
    shut, and so keep a part of the bond whatever the loss.
    """
    untied = min(1.192 * math.exp(-11.7 * mass_loss), 1.0)
    return 1 - (1 - _TIED_BOND * tied) * (1 - untied)


def rust_expansion(diameter: ArrayLike, loss: ArrayLike, ratio: ArrayLike = 2.0, *, published: bool = False) -> Numbers:
    """How far rust of `ratio` times the lost steel's volume moves a bar's surface outwards.

    The `published` formula lets the rust swell in three directions, which a ring cannot, and gives a third as much.
    """
    radius, lost = within(diameter, "diameter", above=True) / 2, within(loss, "loss", high=1)
    swelling = within(ratio, "ratio", 1.0)
    if published:
        return (np.cbrt(swelling) - 1) * radius * (1 - np.sqrt(1 - lost))
    return radius * (np.sqrt(1 + (swelling - 1) * lost) - 1)


def flexural_capacity(
    *, width: float, depth: float, area: float, fc: float, fy: float, loss: ArrayLike = 0.0
) -> Numbers:
    """The ultimate moment of a singly reinforced rectangle whose bars yield. `depth` is to the bars."""
    for name, value in {"width": width, "depth": depth, "area": area, "fc": fc, "fy": fy}.items():
        within(value, name, above=True)
    tension = area * (1 - within(loss, "loss", high=1)) * fy
    return tension * (depth - tension / (1.7 * fc * width))
