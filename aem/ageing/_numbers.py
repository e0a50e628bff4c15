"""The check on arguments that may be one number or an array of them."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aem._base.arrays import Floats
from aem._base.errors import InputError

Numbers = Any
"""A float where the arguments were single numbers, and otherwise an array."""


def within(value: ArrayLike, name: str, low: float = 0.0, high: float = math.inf, *, above: bool = False) -> Floats:
    """The value as an array of finite numbers from `low`, or from just `above` it, to `high`."""
    try:
        numbers = np.asarray(value, float)
    except (TypeError, ValueError):
        raise InputError(f"should be a number or an array of numbers, but is {value!r:.60}", name) from None
    good = np.isfinite(numbers) & (numbers > low if above else numbers >= low) & (numbers <= high)
    if not good.all():
        limits = [f"{'greater than' if above else 'at least'} {low:g}"] * math.isfinite(low)
        limits += [f"at most {high:g}"] * math.isfinite(high)
        raise InputError(f"should be {' and '.join(limits) or 'finite'}, but is {numbers[~good][0]:g}", name)
    return numbers
