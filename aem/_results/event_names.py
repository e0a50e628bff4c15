"""The kinds of event and of part, so that a misspelt one is not taken for one that never happened."""

from collections.abc import Iterable

from aem._base.errors import InputError
from aem._base.spec import suggestion

KINDS = (
    *("cracking", "yield", "spalling", "buckling", "fracture", "pull_out"),
    *("shear_failure", "unseating", "local_collapse", "collapse"),
)
PARTS = ("concrete", "bar", "tie", "bearing", "structure")


def check_event_names(kind: str, part: str | None, happened: Iterable[tuple[str, str]]) -> None:
    """The kinds and parts of events that `happened` are known too, since a later release may have stored them."""
    seen = list(happened)
    _check(kind, "kind", [*KINDS, *(each for each, _ in seen)])
    if part is not None:
        _check(part, "part", [*PARTS, *(each for _, each in seen)])


def _check(name: str, field: str, known: list[str]) -> None:
    if name not in known:
        near = suggestion(str(name).lower(), known)
        guess = f" ({near})" if near.endswith("?") else ""
        raise InputError(f"{name!r:.60} is not known{guess}; choose from {', '.join(dict.fromkeys(known))}", field)
