"""A method repeated along an age, a count of cycles or any other number."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, cast

from aem._base.errors import InputError

from .._running.runner import Running
from .estimate import Estimate
from .problem import LimitStateFunction, Shared, open_runner
from .space import Space, Variables


def sweep(
    method: Callable[..., Estimate],
    g: LimitStateFunction,
    variables: Variables,
    over: Mapping[str, Iterable[float]],
    **options: Any,
) -> dict[float, Estimate]:
    """The estimate at each value of one more keyword of g, as in `over={"age": [0, 25, 50]}`.

    `options` are the method's. Every value has the same seed, so that a curve from sampling is smooth.
    """
    if not isinstance(over, Mapping) or len(over) != 1 or not isinstance(next(iter(over.values())), Iterable):
        raise InputError("should give one keyword of g and its values, as in {'age': [0, 25, 50]}", "over")
    ((name, given),) = over.items()
    values = list(given)
    if not values or not all(isinstance(value, Real) and math.isfinite(value) for value in values):
        raise InputError(f"should give finite numbers for '{name}', but gives {values!r:.60}", "over")
    running = cast(Running, {key: options.pop(key) for key in Running.__annotations__ if key in options})
    space = Space(variables, options.get("correlation"))
    with open_runner(g, space, options.get("vectorized", False), running, (name,)) as runner:
        return {value: method(Shared(g, runner, fixed={name: float(value)}), variables, **options) for value in values}
