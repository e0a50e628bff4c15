"""Spares most steps a search. One survey of shapes grown by a skin holds until some shape has moved that far."""

from dataclasses import dataclass

from aem._base.arrays import Flags, Floats, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel

CLEAR, CROWDED, STALE = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Survey(Bundle):
    """The arrays of `Contacts` that tell whether its survey holds."""

    arms: Floats
    """No corner of a shape is further than this from its block's centre."""
    joints: Records
    present: Flags
    last: Floats
    origin: Floats
    """The displacement at the time of the survey, followed by `count_loose`."""
    crowded: Flags
    skin: float


@bare_kernel
def check_survey(survey: Survey, displacement: Floats) -> int:
    """Whether it no longer holds on the way to a displacement, or else whether any shape was near another."""
    moved = furthest_move(survey, survey.origin, survey.last, displacement)
    if count_loose(survey) != survey.origin[-1] or moved > survey.skin:
        return STALE
    crowded = False
    for k in range(survey.crowded.size):
        crowded |= survey.crowded[k]
    return CROWDED if crowded else CLEAR


@bare_kernel
def furthest_move(survey: Survey, origin: Floats, one: Floats, other: Floats) -> float:
    """No point of a block that is present has gone further than this from one displacement to either of two others."""
    furthest = 0.0
    for b in range(survey.present.size):
        for end in (one, other):
            move = abs(end[3 * b] - origin[3 * b]) + abs(end[3 * b + 1] - origin[3 * b + 1])
            swing = min(abs(end[3 * b + 2] - origin[3 * b + 2]), 2.0) * survey.arms[b]
            furthest = max(furthest, (move + swing) * survey.present[b])
    return furthest


@bare_kernel
def count_loose(survey: Survey) -> int:
    """A count that grows whenever a joint or a block changes in a way that may give new pairs."""
    count = 0
    for f in range(survey.joints.size):
        count += survey.joints[f].ajar + (survey.joints[f].body < 1.0)
    for b in range(survey.present.size):
        count += not survey.present[b]
    return count
