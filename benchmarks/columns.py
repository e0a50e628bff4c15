"""Predict the cyclic response of laboratory columns.

usage: python -m benchmarks.columns DATA_DIR OUT_DIR [--jobs N]

DATA_DIR holds specimens.csv and histories/<id>.csv. OUT_DIR gets <id>.csv with one row for each row of the history,
runs.json with each run's outcome, and contact sheets of predicted over measured loops.
"""

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import aem

from .specimens import Row, build_column, cantilevers, read_rows
from .workers import add_jobs, workers

SHEET_SHAPE = (5, 6)


def read_history(path: Path) -> NDArray[np.float64]:
    """(rows, 2) displacement in mm and force in kN."""
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), ndmin=2, encoding="utf-8-sig")


def run_to_the_end(structure: Any, stage: Any) -> aem.Results:
    """A failed solve gives what it has, with its status."""
    try:
        return aem.run(structure, stage, progress=False)
    except aem.SolveError as error:
        return error.results


def predict(
    column: aem.Column, displacements: NDArray[np.float64], step: float | None = None
) -> tuple[NDArray[np.float64], aem.Results]:
    """The force in N at each displacement of the equivalent cantilever.

    After a collapse the base moment is zero, and after a failed solve the force is NaN.
    """
    displacements = displacements * cantilevers(column)
    results = run_to_the_end(column, aem.Cyclic(history=displacements, step=step))
    forces = np.full(len(displacements), np.nan)
    if results.status == "collapsed":
        forces = -column.axial_load * displacements / column.height
    reached = results.history.target >= 0
    forces[results.history.target[reached]] = results.force[reached]
    return forces, results


def run_specimen(data: Path, out: Path, row: Row) -> dict[str, Any]:
    displacements = read_history(data / "histories" / f"{row['id']}.csv")[:, 0]
    forces, results = predict(build_column(row), displacements)
    table = np.column_stack([displacements, forces / 1e3])
    np.savetxt(out / f"{row['id']}.csv", table, "%.8g", ",", header="displacement_mm,force_kN", comments="")
    return {
        "id": row["id"],
        "status": results.status,
        "failure_mode": results.failure_mode,
        "steps": len(results.force) - 1,
        "unconverged_steps": results.unconverged_steps,
        "energy_error": results.energy_error,
        "elapsed_s": results.elapsed,
    }


def draw_sheets(data: Path, out: Path, runs: list[dict[str, Any]]) -> None:
    from matplotlib.figure import Figure

    each = SHEET_SHAPE[0] * SHEET_SHAPE[1]
    for first in range(0, len(runs), each):
        figure = Figure(figsize=(20, 13))
        figure.subplots_adjust(0.03, 0.03, 0.99, 0.97, 0.2, 0.3)
        for number, run in enumerate(runs[first : first + each], 1):
            ax = figure.add_subplot(*SHEET_SHAPE, number)
            ax.plot(*read_history(data / "histories" / f"{run['id']}.csv").T, color="0.3", linewidth=0.5)
            ax.plot(*read_history(out / f"{run['id']}.csv").T, color="tab:red", linewidth=0.5)
            ax.set_title(f"{run['id']}: {run['status']}, {run['failure_mode']}", fontsize=9)
        figure.savefig(out / f"sheet-{first // each + 1}.png", dpi=95)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("out", type=Path, metavar="OUT_DIR")
    args = add_jobs(parser).parse_args()
    if not (args.data / "specimens.csv").is_file():
        parser.error(f"{args.data} holds no specimens.csv; give the folder of the column tests")
    if args.out.resolve() == (args.data / "histories").resolve():
        parser.error("OUT_DIR would overwrite the measured histories; choose another folder")
    rows = read_rows(args.data / "specimens.csv")
    args.out.mkdir(parents=True, exist_ok=True)
    with workers(args.jobs) as pool:
        runs = list(pool.map(partial(run_specimen, args.data, args.out), rows))
    (args.out / "runs.json").write_text(json.dumps(runs, indent=1), encoding="utf-8")
    draw_sheets(args.data, args.out, runs)
    counts = {status: sum(run["status"] == status for run in runs) for status in ("completed", "collapsed", "failed")}
    steps, unconverged, elapsed = (sum(run[key] for run in runs) for key in ("steps", "unconverged_steps", "elapsed_s"))
    print(", ".join(f"{count} {status}" for status, count in counts.items()))
    print(
        f"{unconverged} of {steps} steps unconverged ({unconverged / steps:.3%}); {elapsed / len(runs):.1f} s a column"
    )
    print(f"largest energy error {max(run['energy_error'] for run in runs):.2%}")
    return int(counts["failed"] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
