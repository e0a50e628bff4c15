"""Predict the strength and ultimate deflection of corroded beams, over those of the same beams when sound.

usage: python -m benchmarks.corroded DATA_DIR [--quick] [--each] [--out PREDICTIONS.csv] [--jobs N]

The beams are from Matthews, Palermo and Scott's database. What it does not report is assumed:
- The tension bars lose the reported mass evenly over the corroded length, which is centred. The rest is sound.
- They are the fewest of at most 20 mm that fit, and at least two. Unless hooked, they end straight at the beam's ends.
- Stirrups of 400 MPa lie 0.6 effective depths apart. The beam reaches at most 100 mm beyond its supports.
The ultimate deflection is where a fifth of the strength has gone, or else 8% of the span. Beams are six blocks deep.
"""

import argparse
import csv
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import aem
from aem._results.measures import drift_capacity
from aem.materials import Concrete, Rebar

from .columns import run_to_the_end
from .specimens import Row, number, read_rows
from .structures.trial import diameter_of
from .workers import add_jobs, workers

QUICK_EVERY = 4
DEFLECTIONS = {(0, 10): 0.95, (10, 15): 0.83, (15, 20): 0.78, (20, 30): 0.77, (30, 100): 0.57}
"""The median over the whole database, by the loss of mass in percent. The quartiles lie about 0.18 to each side."""
_LARGEST_BAR, _BAR_PITCH = 20.0, 60.0
_REACH, _STEPS, _BLOCKS = 0.08, 80, 6


class Capacity(NamedTuple):
    strength: float
    deflection: float
    status: str


def _bars(row: Row, face: str, depth: float) -> aem.BarLayer:
    area = number(row, f"{face}_steel_mm2")
    count = max(min(math.ceil((diameter_of(area) / _LARGEST_BAR) ** 2), int(number(row, "width_mm") / _BAR_PITCH)), 2)
    steel = Rebar(fy=number(row, "fy_MPa"))
    return aem.BarLayer(count=count, diameter=diameter_of(area / count), depth=depth, material=steel)


def build(row: Row) -> aem.Beam:
    """The sound beam."""
    width, depth, effective = (number(row, f"{key}_mm") for key in ("width", "depth", "effective_depth"))
    length, shear_span = number(row, "length_mm"), number(row, "shear_span_mm")
    overhang = max(min(100.0, (length - 2 * shear_span) / (2 * number(row, "loads"))), depth / 4)
    two_loads = number(row, "loads") == 2
    span = length - 2 * overhang if two_loads else 2 * shear_span
    spacing = 0.6 * effective
    wire = diameter_of(number(row, "stirrup_volume_ratio") * width * spacing / 2)
    main = _bars(row, "bottom", effective)
    cover = min(max(depth - effective - main.diameter / 2 - wire, 1.0), width / 5)
    if not number(row, "hooked"):
        main = main.replace(start=10.0, end=span + 2 * overhang - 10.0)
    top = [_bars(row, "top", cover + wire + main.diameter / 2)] if number(row, "top_steel_mm2") else []
    rig: dict[str, Any] = {"loading": "four-point", "shear_span": shear_span} if two_loads else {}
    return aem.Beam(
        section=aem.Rectangle(width=width, depth=depth),
        span=span,
        overhang=overhang,
        concrete=Concrete(fc=number(row, "fc_MPa")),
        cover=cover,
        bars=[main, *top],
        ties=[aem.TieZone(diameter=wire, spacing=spacing, material=Rebar(fy=400))] if wire else [],
        block_size=depth / _BLOCKS,
        **rig,
    )


def corrode(beam: aem.Beam, row: Row) -> aem.Beam:
    middle, half = beam.span / 2 + (beam.overhang or 0.0), number(row, "corroded_length_mm") / 2
    if 2 * half >= number(row, "length_mm"):
        half = middle
    zone: dict[str, Any] = {"x": (middle - half, middle + half), "y": (0.0, beam.section.depth / 2)}
    return beam.replace(corrosion=aem.Corrosion(bar_loss=number(row, "mass_loss_pct") / 100, **zone))


def capacity(beam: aem.Beam) -> Capacity:
    reach = _REACH * beam.span
    results = run_to_the_end(beam, aem.Pushover(to=reach, step=reach / _STEPS))
    lost = drift_capacity(results.displacement, results.force)
    return Capacity(results.peak_force, results.peak_displacement if lost is None else lost, results.status)


def error_line(name: str, predicted: list[float], measured: list[float]) -> str:
    """The error is the mean size of the logarithm of each ratio, capped at that of 3."""
    ratios = np.divide(predicted, measured)
    error = np.abs(np.log(np.clip(ratios, 1 / 3, 3))).mean()
    unsafe = np.mean(ratios > 1.5)
    return f"{name:20}{len(ratios):3}  error {error:5.1%}  median ratio {np.median(ratios):.2f}  over 1.5: {unsafe:.0%}"


def _report(
    data: Path, rows: list[dict[str, str]], strengths: list[float], deflections: list[float], each: bool
) -> None:
    tables = (
        {one["id"]: number(one, "strength_ratio") for one in read_rows(data / name)}
        for name in ("measured.csv", "formulas.csv")
    )
    measured, formula = ([table[row["id"]] for row in rows] for table in tables)
    losses = np.array([number(row, "mass_loss_pct") for row in rows])
    for row, ours, theirs, deflection in zip(rows, strengths, measured, deflections, strict=True) if each else ():
        found = f"strength {ours:.2f}, measured {theirs:.2f}  deflection {deflection:.2f}"
        print(f"{row['id']}  loss {row['mass_loss_pct']:>5}%  {found}")
    print(error_line("strength ratio", strengths, measured))
    print(error_line("loss of area alone", formula, measured))
    for (low, high), seen in DEFLECTIONS.items():
        if (group := np.array(deflections)[(losses > low) & (losses <= high)]).size:
            found = f"median {np.median(group):.2f} of {len(group)}, measured {seen}"
            print(f"ultimate deflection at a loss of {low} to {high}%: {found}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("--quick", action="store_true", help=f"one beam in {QUICK_EVERY}")
    parser.add_argument("--each", action="store_true", help="also print every beam")
    parser.add_argument("--out", type=Path, metavar="PREDICTIONS.csv")
    args = add_jobs(parser).parse_args()
    data = args.data / "corroded-beams" if (args.data / "corroded-beams").is_dir() else args.data
    rows = read_rows(data / "specimens.csv")[:: QUICK_EVERY if args.quick else 1]
    pairs = [(corrode(sound := build(row), row), sound) for row in rows]
    beams = list(dict.fromkeys(beam for pair in pairs for beam in pair))  # many share their control
    with workers(args.jobs) as pool:
        found = dict(zip(beams, pool.map(capacity, beams), strict=True))
    strengths = [found[aged].strength / found[sound].strength for aged, sound in pairs]
    deflections = [found[aged].deflection / found[sound].deflection for aged, sound in pairs]
    _report(data, rows, strengths, deflections, args.each)
    failed = sum(each.status == "failed" for each in found.values())
    print(f"{failed} of {len(found)} runs failed")
    if args.out:
        with args.out.open("w", encoding="utf-8", newline="") as file:
            table = zip((row["id"] for row in rows), strengths, strict=True)
            csv.writer(file).writerows([("id", "strength_ratio"), *table])
    return int(failed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
