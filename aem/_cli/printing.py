"""What the commands say about a model and its results, in plain text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from aem._analysis.analysis import Analysis
from aem._base.constants import GRAVITY
from aem._files.model_file import ModelFile
from aem._motions.motion import Motion
from aem._report.words import warnings
from aem._results.control import quantities, quantities_of, sag_sentence
from aem._results.records import Results
from aem._run import REPORT
from aem._stages.time_history import TimeHistory

from .shell import command_line


def describe_model(file: ModelFile, analysis: Analysis) -> str:
    """The figures by which a slip in the input shows: size, mass, load and reach."""
    mesh, geometry = analysis.mesh, analysis.geometry
    width, height = np.ptp(geometry.block_box, axis=(0, 2))
    lines = [
        f"The {file.structure.kind} is valid: {width:g} mm wide and {height:g} mm high overall.",
        f"Mesh: {(~geometry.block_rigid).sum()} blocks, {len(mesh.springs.face)} springs",
        f"Mass: {mesh.mass.sum():.4g} t",
        f"Downward load, with weights: {0.0 - mesh.dead_load[:, 1].sum() / 1e3:.5g} kN",
        "Stages:",
    ]
    for stage, leg in zip(analysis.stages, analysis.legs, strict=True):
        unit = "s" if leg.timed else quantities(leg.axis == 2)[0].unit
        reach = f", to {np.abs(leg.goals).max():g} {unit}" if leg.load is None else ""
        lines.append(f"  {stage.kind}: {len(leg.goals)} steps{reach}")
        if isinstance(stage, TimeHistory):
            motions = {"motion": stage.motion, "vertical motion": stage.vertical_motion}
            lines += [f"    {name}: {_describe_motion(motion)}" for name, motion in motions.items() if motion]
    if curve := file.measured:
        peaks = f"{np.abs(curve.displacement).max():.4g} mm and {np.abs(curve.force).max() / 1e3:.4g} kN"
        lines.append(f"Measured curve: {len(curve.force)} points, to {peaks}")
    lines += [f"Warning: {note}" for note in mesh.notes]
    return "\n".join([file.title, *lines] if file.title else lines)


def _describe_motion(motion: Motion) -> str:
    peak = np.abs(motion.acceleration).max()
    size = f"{motion.duration:g} s, with a peak of {peak / 1e3:.4g} m/s2 ({peak / GRAVITY:.3g} g)"
    return f"{size}, from {_record(motion.file, motion._source.name)}" if motion.file and motion._source else size


def _record(file: str, channel: int | str | None) -> str:
    return Path(file).name if channel is None else f"channel {channel} of {Path(file).name}"


def _records_used(results: Results) -> Iterator[str]:
    for stage in results.input["stages"]:
        for key, direction in (("motion", "Horizontal"), ("vertical_motion", "Vertical")):
            if "file" in stage.get(key, ()):
                yield f"{direction} motion: {_record(stage[key]['file'], stage[key].get('component'))}"


def describe_results(results: Results, folder: Path) -> str:
    """The outcome, the events, the warnings and where the report is."""
    moved, force = quantities_of(results)
    lines = [
        results.title,
        *filter(None, [sag_sentence(results)]),
        *_records_used(results),
        f"Outcome: {results.status}. {results.reason.rstrip('.')}.",
        f"Peak {force.name}: {results.peak_force / force.size:.5g} {force.unit}. "
        f"Largest {moved.name}: {results.peak_displacement:.4g} {moved.unit}. Failure mode: {results.failure_mode}.",
        f"Steps: {len(results.force) - 1} in {results.elapsed:.1f} s, {results.unconverged_steps} unconverged. "
        f"Energy error: {results.energy_error:.2%}.",
        "Events:" if results.events else "Events: none",
    ]
    for event in results.events:
        what = f"{event.kind.replace('_', ' ')} ({event.part})"
        when = f"step {event.step:<6}" + f" {event.time:7.3f} s" * bool(results.time.any())
        where = f"{event.displacement:8.{2 if moved.unit == 'mm' else 5}f} {moved.unit}"
        line = f"  {what:26} {when} {where} {event.force / force.size:9.1f} {force.unit}  {event.member}"
        lines.append(line.rstrip())
    lines += [f"Warning: {warning}" for warning in warnings(results)]
    return "\n".join([*lines, f"Report: {folder / REPORT}"])


def describe_stop(folder: Path, command: list[str]) -> str:
    """What can be done with a run that was cut short."""
    return (
        f"The steps up to the last checkpoint are in {folder}.\n"
        f"  To go on:    {command_line([*command, '--resume'])}\n"
        f"  To see them: {command_line(['aem', 'report', str(folder)])}"
    )
