"""What a run took for granted, in sentences drawn from its input."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from aem._results.records import Results

from .course import ground_level, structure_table, time_histories
from .looks import block_size_of
from .words import number

_INTEGRATORS = {
    "auto": "implicit, and explicit through impacts and wherever an implicit step fails",
    "implicit": "implicit throughout",
    "explicit": "explicit throughout",
}
_ENDINGS = {"stop": "stops", "continue": "goes on to its end", "rest": "goes on until the debris rests"}


def assumptions(results: Results) -> Iterator[str]:
    structure = structure_table(results)
    yield "The model is plane: nothing moves, twists or fails out of it."
    yield (
        f"Rigid blocks of about {number(block_size_of(results.geometry))} mm are joined by springs. "
        "Cracks follow the faces between them."
    )
    if structure.get("blocks") == "irregular":
        yield f'The preset is "{structure["preset"]}", on irregular blocks from the seed {structure["mesh_seed"]}.'
    else:
        yield f'The preset is "{structure["preset"]}", with shear springs of {structure["shear_spring"]}.'
    weight = "The structure's own weight acts" if structure["self_weight"] else "The structure's own weight is left out"
    yield f"{weight}. Loads keep their direction as it moves, so P-delta is included."
    contact, ground = structure["contact"], ground_level(results)
    yield (
        f"Blocks that meet have a friction of {contact['friction']:g} and a restitution of {contact['restitution']:g}."
        + ("" if ground is None else f" The ground is rigid, at y = {number(ground)} mm.")
    )
    for stage in time_histories(results):
        yield from _of_time_history(stage)


def _of_time_history(stage: dict[str, Any]) -> Iterator[str]:
    for key, direction in (("motion", "horizontal"), ("vertical_motion", "vertical")):
        if key in stage:
            yield f"The {direction} ground motion is {_motion(stage[key])}. It is the same at every support."
    if stage["remove"]:
        yield f"Removed at once, at the start: {', '.join(stage['remove'])}."
    period = f"{stage['damping_period_s']:g} s" if "damping_period_s" in stage else "the longest undamaged period"
    yield f"Damping is {100 * stage['damping']:g}% at {period}, in proportion to the stiffness that each face has left."
    yield f"Integration in time is {_INTEGRATORS[stage['integrator']]}."
    drift = f", or a drift of {stage['collapse_drift']:g}" if "collapse_drift" in stage else ""
    yield f"Collapse is a fall, or a bearing off its seat{drift}. The run then {_ENDINGS[stage['after_collapse']]}."


def _motion(motion: dict[str, Any]) -> str:
    if made := motion.get("synthetic"):
        target = f"the {made['spectrum']} spectrum for ground {made['ground']}" if "spectrum" in made else "a spectrum"
        parts = [f"synthetic, fitted to {target} with seed {made['seed']}"]
        if made["boost"] != 1:
            parts.append("boosted by {:g} between {:g} and {:g} s".format(made["boost"], *made["boost_periods_s"]))
    else:
        parts = [f"the record {PurePath(motion['file']).name}" if "file" in motion else "a list of values"]
    if "component" in motion:
        parts.append(f"channel {motion['component']}")
    if "window_s" in motion:
        parts.append("cut to {:g} to {:g} s".format(*motion["window_s"]))
    if "peak_m_s2" in motion:
        parts.append(f"scaled to a peak of {motion['peak_m_s2']:.4g} m/s\N{SUPERSCRIPT TWO}")
    if "period_s" in motion:
        target = f"{motion['spectral_acceleration_m_s2']:.4g} m/s\N{SUPERSCRIPT TWO}"
        parts.append(f"scaled to {target} at a period of {motion['period_s']:g} s")
    if motion["factor"] != 1:
        parts.append(f"multiplied by {motion['factor']:g}")
    return ", ".join(parts)
