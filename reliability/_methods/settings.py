"""A method's signature is the one definition of its settings, for scripts and for study files."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

from pydantic import Field, create_model

from aem._base.errors import InputError
from aem._base.spec import Spec, suggestion

from .._running.runner import Running

Method = TypeVar("Method", bound=Callable[..., Any])

Seed = Annotated[int, Field(ge=0)]
Samples = Annotated[int, Field(ge=2, le=10**10)]
Precision = Annotated[float, Field(gt=0, lt=1)]
Step = Annotated[float, Field(ge=1e-8, le=2)]
Positive = Annotated[float, Field(gt=0)]

_OF_THE_PROBLEM = ("correlation", "vectorized")


@functools.cache
def settings_of(method: Callable[..., Any]) -> type[Spec]:
    """An input class with a field for each keyword of a method."""
    fields: dict[str, Any] = {
        name: (parameter.annotation, ... if parameter.default is parameter.empty else parameter.default)
        for name, parameter in inspect.signature(method).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in _OF_THE_PROBLEM
    }
    spec = create_model(method.__name__, __base__=Spec, **fields)
    spec.kind = method.__name__.replace("_", "-")
    return spec


def checked(method: Method) -> Method:
    """Check a method's keywords against their annotations before it runs."""

    @functools.wraps(method)
    def call(*arguments: Any, **keywords: Any) -> Any:
        spec = settings_of(call)
        known = {*inspect.signature(method).parameters, *Running.__annotations__} - {"running"}
        for name in keywords.keys() - known:
            raise InputError(f"is not known; {suggestion(name, known)}", name, method.__name__)
        settings = spec(**{name: value for name, value in keywords.items() if name in spec.model_fields})
        return method(*arguments, **(keywords | dict(settings)))

    return cast(Method, call)
