"""Results as the sentences and table rows that a reader sees."""

import math
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from aem._results.control import quantities_of, sag_sentence
from aem._results.export import peak_drifts
from aem._results.measures import Comparison
from aem._results.records import Event, Results

from .course import in_time, only_in_time, watches_vertically

NOTHING = "\N{EN DASH}"
_LONGEST_LIST = 24
_MODES = {
    "none": "No bar yielded and no concrete crushed.",
    "flexure": "The damage is flexural.",
    "flexure-shear": "It failed in shear after its bars had yielded.",
    "shear": "It failed in shear before its bars yielded.",
    "axial": "It failed under axial load.",
    "unseating": "It lost its support at a bearing.",
}
_PAIRINGS = {
    "rows": "The run followed the measured history, and is compared with it row for row.",
    "path": "The run turned where the test turned, and is compared with it branch by branch.",
}


def number(value: float | None, unit: float = 1.0) -> str:
    """Four significant figures, with no exponent for anything of an engineer's size."""
    if value is None or not math.isfinite(value):
        return NOTHING
    value = round(value / unit, 8) + 0.0  # a return to zero leaves rounding error
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:.4g}"


def event_name(event: Event) -> str:
    kind = event.kind.replace("_", " ")
    return (f"{event.part} {kind}" if event.part in ("bar", "tie") else kind).capitalize()


def position(results: Results, step: int) -> str:
    """Where a run stood at a step. Once it has fallen, only the time means anything."""
    way, push = quantities_of(results)
    moved = f"{number(results.displacement[step])} {way.unit}, {number(results.force[step], push.size)} {push.unit}"
    if not (in_time(results)[step] or only_in_time(results)):
        return moved if results.displacement.any() else f"step {step}"
    standing = step < len(results.time[results._standing]) and results.displacement.any()
    return f"{results.time[step]:.{2 if results.time[-1] >= 1 else 4}f} s" + f", {moved}" * bool(standing)


def force_name(results: Results) -> str:
    """What the force of a time history is."""
    if quantities_of(results)[1].name == "moment":
        return "Moment"
    return "Change in vertical base force since gravity" if watches_vertically(results) else "Base shear"


def magnification(scale: float) -> str:
    return "true scale" if scale == 1 else f"displacements \N{MULTIPLICATION SIGN} {scale:g}"


def outcome(results: Results) -> str:
    """The run's own reason, then its peaks and the manner of its damage."""
    sentences, rows = [*filter(None, [sag_sentence(results)]), results.reason], results._standing
    way, push = quantities_of(results)
    moved, force = np.abs(results.displacement[rows]), np.abs(results.force[rows])
    if only_in_time(results):
        if moved.any() and results.status != "collapsed":
            peak = f"{number(moved.max())} {way.unit}, at {number(results.time[moved.argmax()])} s"
            sentences.append(
                f"The largest relative {way.name} was {peak}; the last was {number(moved[-1])} {way.unit}."
            )
    elif results.peak_force:
        where = f", at {number(results.displacement[force.argmax()])} {way.unit}" if moved.any() else ""
        sentences.append(f"The largest {push.name} was {number(results.peak_force, push.size)} {push.unit}{where}.")
    if results.failure_mode != "none" or results.status == "completed":
        sentences.append(_MODES.get(results.failure_mode, ""))
    return " ".join(sentences)


def warnings(results: Results) -> list[str]:
    found = list(results.warnings)
    if results.status in ("failed", "interrupted"):
        found.append("The run did not finish. Everything below holds only as far as it went, and is not a capacity.")
    return found


def key_figures(results: Results) -> list[tuple[str, str]]:
    """Peaks are those up to any collapse."""
    history, rows, timed = results.history, results._standing, only_in_time(results)
    acceleration = "m/s\N{SUPERSCRIPT TWO}"
    way, push = quantities_of(results)
    peaks = (
        ("Sag above the lost member", history.sag[rows].clip(0.0), "mm", 1.0),
        ("Peak ground acceleration", history.ground_acceleration, acceleration, 1e3),
        ("Peak absolute acceleration", history.absolute_acceleration[rows] * (way.unit == "mm"), acceleration, 1e3),
        (
            f"Peak {force_name(results).lower()}" if timed else f"Peak {push.name}",
            history.force[rows],
            push.unit,
            push.size,
        ),
        (f"Peak relative {way.name}" if timed else f"Largest {way.name}", history.displacement[rows], way.unit, 1.0),
    )
    figures = [(name, f"{number(np.abs(of).max(), size)} {unit}") for name, of, unit, size in peaks if of.any()]
    if results._has_storeys and (drifts := peak_drifts(results)).any():
        figures.append(("Largest storey drift", f"{100 * drifts.max():.2f}% in storey {drifts.argmax() + 1}"))
    if (collapse := results.event("collapse")) and in_time(results)[collapse.step]:
        figures.append(("Time of collapse", f"{number(collapse.time)} s"))
    if (first := results.event("yield", "bar")) and first.displacement:
        figures.append(("First bar yield", f"{number(abs(first.displacement))} {way.unit}"))
    return [
        *figures,
        ("Failure mode", results.failure_mode),
        ("Blocks", f"{(~results.geometry.block_rigid).sum():,}"),
        ("Unconverged steps", f"{results.unconverged_steps:,} of {len(results.force) - 1:,}"),
        ("Energy error", f"{results.energy_error:.2%}"),
        ("Time to solve", f"{results.elapsed:,.1f} s"),
    ]


def event_table(results: Results) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The headings and the rows."""
    timed = bool(in_time(results).any())
    (way, push), named = quantities_of(results), any(event.member for event in results.events)
    heads = ("First", *["Member"] * named, "Step", *["Time, s"] * timed, way.label, push.label, "At x, mm", "At y, mm")
    return heads, [
        (
            event_name(event),
            *[event.member or NOTHING] * named,
            str(event.step),
            *map(number, (*[event.time] * timed, event.displacement, event.force / push.size, event.x, event.y)),
        )
        for event in results.events
    ]


def comparison_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    return [
        (
            name,
            number(measure.predicted, unit),
            number(measure.measured, unit),
            NOTHING if measure.ratio is None else f"{measure.ratio:.2f}",
        )
        for name, measure, unit in (
            ("Peak force, kN", comparison.peak, 1e3),
            ("Energy, kN m", comparison.energy, 1e6),
            ("Secant stiffness, kN/mm", comparison.stiffness, 1e3),
            ("Drift capacity, mm", comparison.drift_capacity, 1.0),
        )
    ]


def comparison_notes(comparison: Comparison) -> list[str]:
    force = "Forces are compared as recorded, with no correction for P-delta."
    if comparison.p_delta is not None:
        force = (
            f"This table uses the effective force F + P d / L, with P / L = {number(comparison.p_delta, 1e3)} kN/mm. "
            "The plots show F itself."
        )
    return [note for note in (force, _PAIRINGS.get(comparison.pairing), *comparison.notes) if note]


class InputRow(NamedTuple):
    key: str
    value: str
    whole: str
    """The whole value, if it was shortened."""
    default: bool


def input_tables(
    table: dict[str, Any], defaults: Collection[str] = (), path: str = "", by_default: bool = False
) -> Iterator[tuple[str, list[InputRow]]]:
    """Each table of the input under its path. `defaults` are the paths of the keys and tables that were not given."""
    rows, inner = [], []
    for key, value in table.items():
        name = f"{path}.{key}" if path else key
        default = by_default or name in defaults
        if isinstance(value, dict):
            inner.append((value, name, default))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            inner += [(item, f"{name}[{index}]", default) for index, item in enumerate(value)]
        elif isinstance(value, list) and len(value) > _LONGEST_LIST:
            rows.append(InputRow(key, f"{len(value):,} values", _value(value), default))
        else:
            rows.append(InputRow(key, _value(value), "", default))
    if rows:
        yield path, rows
    for item, name, default in inner:
        yield from input_tables(item, defaults, name, default)


def _value(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
