"""history.csv and summary.json."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from .records import ENERGIES, Results
from .store import FORMAT_VERSION


def summary(results: Results) -> dict[str, Any]:
    """The contents of summary.json."""
    return {
        "format_version": FORMAT_VERSION,
        "title": results.title,
        "status": results.status,
        "reason": results.reason,
        "failure_mode": results.failure_mode,
        "peak_force_kN": results.peak_force / 1e3,
        "peak_displacement_mm": results.peak_displacement,
        "events": [
            {
                "kind": event.kind,
                "part": event.part,
                "step": event.step,
                "displacement_mm": event.displacement,
                "force_kN": event.force / 1e3,
                "time_s": event.time,
                "x_mm": event.x,
                "y_mm": event.y,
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


def write_tables(results: Results, folder: Path) -> None:
    """Write history.csv and summary.json."""
    history = results.history
    columns = {
        "displacement_mm": history.displacement,
        "force_kN": history.force / 1e3,
        "step": np.arange(len(history.force)),
        "stage": history.stage,
        "target": history.target,
        "load_factor": history.load_factor,
        "shear_displacement_mm": history.shear_displacement,
        "vertical_displacement_mm": history.vertical_displacement,
        "time_s": history.time,
        "ground_acceleration_m_s2": history.ground_acceleration / 1e3,
        "relative_velocity_m_s": history.relative_velocity / 1e3,
        "absolute_acceleration_m_s2": history.absolute_acceleration / 1e3,
        **{f"{name}_kNm": getattr(history, name) / 1e6 for name in ("external_work", *ENERGIES)},
        "residual": history.residual,
        "converged": history.converged,
    }
    table = np.column_stack(list(columns.values()))
    np.savetxt(folder / "history.csv", table + 0.0, "%.9g", ",", header=",".join(columns), comments="")
    (folder / "summary.json").write_text(json.dumps(summary(results), indent=2) + "\n", encoding="utf-8")
