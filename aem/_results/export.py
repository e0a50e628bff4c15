"""history.csv and summary.json."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from aem._base.arrays import Floats

from .control import quantities, turns
from .probes import UNITS, as_word, column_name
from .records import ENERGIES, Results
from .store import FORMAT_VERSION


def summary(results: Results) -> dict[str, Any]:
    """The contents of summary.json."""
    moved, force = quantities(turns(results.input))
    return {
        "format_version": FORMAT_VERSION,
        "title": results.title,
        "status": results.status,
        "reason": results.reason,
        "failure_mode": results.failure_mode,
        f"peak_{force.key}": results.peak_force / force.size,
        f"peak_{moved.key}": results.peak_displacement,
        **({"peak_sag_mm": float(results.history.sag[results._standing].max())} if results.history.sag.any() else {}),
        **({"peak_storey_drifts": peak_drifts(results).tolist()} if results._has_storeys else {}),
        "events": [
            {
                "kind": event.kind,
                "part": event.part,
                "step": event.step,
                moved.key: event.displacement,
                force.key: event.force / force.size,
                "time_s": event.time,
                "x_mm": event.x,
                "y_mm": event.y,
                "member": event.member,
            }
            for event in results.events
        ],
        "warnings": list(results.warnings),
        "blocks": int((~results.geometry.block_rigid).sum()),
        "steps": len(results.force) - 1,
        "unconverged_steps": results.unconverged_steps,
        "largest_residual": float(results.history.residual.max()),
        "energy_error": results.energy_error,
        "elapsed_s": results.elapsed,
    }


def peak_drifts(results: Results) -> Floats:
    """(storeys,) the largest of each in either direction, up to any collapse."""
    return np.nan_to_num(np.abs(results.storey_drifts[results._standing])).max(axis=0)


def write_tables(results: Results, folder: Path) -> None:
    """Write history.csv and summary.json."""
    history = results.history
    moved, force = quantities(turning := turns(results.input))
    length, size = ("rad", 1.0) if turning else ("m", 1e3)
    columns = {
        moved.key: history.displacement,
        force.key: history.force / force.size,
        "step": np.arange(len(history.force)),
        "stage": history.stage,
        "target": history.target,
        "load_factor": history.load_factor,
        f"shear_{moved.key}": history.shear_displacement,
        "vertical_displacement_mm": history.vertical_displacement,
        "time_s": history.time,
        "ground_acceleration_m_s2": history.ground_acceleration / 1e3,
        f"relative_velocity_{length}_s": history.relative_velocity / size,
        f"absolute_acceleration_{length}_s2": history.absolute_acceleration / size,
        **{f"{name}_kNm": getattr(history, name) / 1e6 for name in ("external_work", *ENERGIES)},
        "residual": history.residual,
        "converged": history.converged,
        **({"sag_mm": history.sag} if history.sag.any() else {}),
    }
    heads, values = zip(*columns.items(), *_reading_columns(results), strict=True)
    table = np.column_stack(values) + 0.0
    np.savetxt(folder / "history.csv", table, "%.9g", ",", header=",".join(heads), comments="", encoding="utf-8")
    (folder / "summary.json").write_text(json.dumps(summary(results), indent=2) + "\n", encoding="utf-8")


def _reading_columns(results: Results) -> Iterator[tuple[str, Floats]]:
    """A user's name is never first in a heading, and keeps only its letters and digits."""
    if results._readings is None:
        return
    for name, reaction in results.reactions.items():
        for head, values in zip(("x_kN", "y_kN", "moment_kNm"), (reaction / (1e3, 1e3, 1e6)).T, strict=True):
            yield f"reaction_{as_word(name)}_{head}", values
    if results._has_storeys:
        for head, table in (
            ("storey_{}_drift", results.storey_drifts),
            ("storey_{}_shear_kN", results.storey_shears / 1e3),
            ("floor_{}_acceleration_m_s2", results.floor_accelerations / 1e3),
        ):
            yield from ((head.format(storey), values) for storey, values in enumerate(table.T, 1))
    for name, reading in results.probes.items():
        for quantity, values in vars(reading).items():
            yield f"probe_{column_name(name, quantity)}", values / UNITS[quantity].size
