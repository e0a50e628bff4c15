"""The errors of some outcomes, as lines of text."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from aem._base.arrays import Floats

from ..specimens import number
from .catalogue import Outcome

_UNSAFE = 1.5


def residuals(outcomes: Sequence[Outcome], measure: str) -> Floats:
    """The logarithm of each ratio, capped at that of 3; or the loop error. NaN where nothing was measured."""
    values = np.array([outcome.found[measure] for outcome in outcomes])
    return values if measure == "loop" else np.log(np.clip(values, 1 / 3, 3))


def lines(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """For each set: the errors in percent with their median ratios, and the share that is over 1.5 times the test."""
    for name in dict.fromkeys(outcome.set_name for outcome in outcomes):
        own = [outcome for outcome in outcomes if outcome.set_name == name]
        statuses = ", ".join(f"{count} {status}" for status, count in Counter(one.status for one in own).items())
        yield f"{_line(name, own)}  [{statuses}; {sum(one.elapsed for one in own):.0f} s]"
        held_out = [one for one in own if one.held_out]
        in_shear = [one for one in own if "shear" in one.row.get("failure_mode", "")]
        for label, group in (("  held out", held_out), ("  failed in shear", in_shear)):
            if 0 < len(group) < len(own):
                yield _line(label, group)
        if name == "slender-beams":
            depths = np.log([number(one.row, "effective_depth_mm") for one in own])
            yield f"  the ratio goes as the depth to the power {np.polyfit(depths, residuals(own, 'shear'), 1)[0]:.2f}"


def _line(label: str, outcomes: Sequence[Outcome]) -> str:
    cells = []
    for measure in outcomes[0].found:
        values = residuals(outcomes, measure)
        if not (values := values[~np.isnan(values)]).size:
            continue
        cell = f"{measure} {100 * np.abs(values).mean():.1f}"
        if measure != "loop":
            cell += f" ({math.exp(np.median(values)):.2f}, {(values > math.log(_UNSAFE)).mean():.0%})"
        cells.append(cell)
    return f"{label:18}{len(outcomes):4}  " + "  ".join(cells)


def each(outcome: Outcome) -> str:
    found = " ".join(f"{measure} {value:.2f}" for measure, value in outcome.found.items() if not math.isnan(value))
    return f"{outcome.row['id']:28} {outcome.status:10} {outcome.failure_mode:14} {outcome.elapsed:5.1f} s  {found}"
