"""Tabulate and draw the predictions that benchmarks.columns wrote.

usage: python -m benchmarks.validation DATA_DIR PREDICTIONS_DIR IMAGES_DIR
"""

import argparse
import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from . import scores
from .columns import read_history
from .specimens import HELD_OUT, Row, build_column, read_rows, series_of


@dataclass(frozen=True)
class Specimen:
    row: Row
    measured: NDArray[np.float64]
    predicted: NDArray[np.float64]
    score: scores.Score

    @property
    def failed_in_shear(self) -> bool:
        return self.row["failure_mode"] != "flexure"


def read_specimen(data: Path, predictions: Path, row: Row) -> Specimen:
    measured, predicted = (read_history(folder / f"{row['id']}.csv") for folder in (data / "histories", predictions))
    return Specimen(
        row, measured, predicted, scores.score(build_column(row), measured * (1, 1e3), predicted[:, 1] * 1e3)
    )


def draw_agreement(specimens: list[Specimen], path: Path) -> None:
    figure = Figure(figsize=(10, 4.8), layout="constrained")
    for ax, name in zip(figure.subplots(1, 2), ("Peak force, kN", "Dissipated energy, kJ"), strict=True):
        for shear, label in ((False, "Failed in flexure"), (True, "Failed in shear or flexure-shear")):
            pairs = [(one.measured.T, one.predicted.T) for one in specimens if one.failed_in_shear == shear]
            values = [
                [abs(f).max() if "Peak" in name else np.diff(d) @ (f[1:] + f[:-1]) / 2e3 for d, f in pair]
                for pair in pairs
            ]
            ax.loglog(*np.transpose(values), "^" if shear else "o", markersize=4, label=label)
        limits = ax.get_xlim()
        ax.plot(limits, limits, color="0.4", linewidth=0.8)
        ax.set(title=name, xlabel="Measured", ylabel="Predicted", xlim=limits, ylim=limits)
        ax.legend()
    figure.savefig(path, dpi=90)


def draw_loops(rows: list[list[Specimen]], path: Path) -> None:
    figure = Figure(figsize=(4.6 * len(rows[0]), 3.4 * len(rows)), layout="constrained")
    for number, one in enumerate((one for row in rows for one in row), 1):
        ax = figure.add_subplot(len(rows), len(rows[0]), number)
        ax.plot(*one.measured.T, color="0.35", linewidth=0.7, label="Measured")
        ax.plot(*one.predicted.T, color="tab:red", linewidth=0.7, label="Predicted")
        ax.set(title=f"{one.row['id']}: loop error {one.score['loop']:.0%}", xlabel="mm", ylabel="kN")
    figure.axes[0].legend()
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("data", "predictions", "images"):
        parser.add_argument(name, type=Path, metavar=f"{name.upper()}_DIR")
    args = parser.parse_args()
    specimens = [read_specimen(args.data, args.predictions, row) for row in read_rows(args.data / "specimens.csv")]
    groups = {
        "all": specimens,
        "flexure": [one for one in specimens if not one.failed_in_shear],
        "shear": [one for one in specimens if one.failed_in_shear],
        "held out": [one for one in specimens if series_of(one.row) in HELD_OUT],
    }
    for one in specimens:
        groups.setdefault(series_of(one.row), []).append(one)
    for name, group in groups.items():
        print(scores.line(name, [one.score for one in group]))
    runs = json.loads((args.predictions / "runs.json").read_text(encoding="utf-8"))
    modes = Counter((one.row["failure_mode"], run["failure_mode"]) for one, run in zip(specimens, runs, strict=True))
    print("(labelled, reported):", dict(modes))

    args.images.mkdir(parents=True, exist_ok=True)
    flexure, shear, every = (
        sorted(groups[name], key=lambda one: one.score["loop"]) for name in ("flexure", "shear", "all")
    )
    typical = [flexure[len(flexure) // 2], flexure[len(flexure) // 2 + 1], shear[len(shear) // 2]]
    worst = list({series_of(one.row): one for one in every}.values())
    worst.sort(key=lambda one: -one.score["loop"])
    draw_agreement(specimens, args.images / "agreement.png")
    draw_loops([typical, worst[:3]], args.images / "loops.png")
    draw_loops([typical[-1:]], args.images / "loop.png")


if __name__ == "__main__":
    main()
