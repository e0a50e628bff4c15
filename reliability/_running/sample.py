"""A sample as it is read back."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sample:
    """One stored call of a limit-state function."""

    number: int
    """Counted from 1 in the order that they were asked for, which does not depend on the workers."""
    case: str
    """Empty, but for a study file that has cases."""
    inputs: dict[str, float]
    """A choice is given by its index, from 0."""
    status: str
    """completed, collapsed, failed (the solve), invalid (the input) or pending."""
    margins: dict[str, float]
    responses: dict[str, float]
    message: str
    warnings: tuple[str, ...] = ()
    """Of its run."""
