"""Check that columns run, and that their answers do not belong to the mesh or to rounding.

usage: python -m benchmarks.robustness DATA_DIR {blind,mesh,rounding} [--jobs N]

blind     runs every column of blind-specimens.csv through FEMA 461's protocol to 6% drift.
mesh      runs six varied columns of specimens.csv with 6, 8 and 12 blocks across their depth.
rounding  scores the columns of specimens.csv that failed in shear four times, with fc changed by millionths.
"""

import argparse
from collections import Counter
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

import numpy as np

import aem

from . import scores
from .columns import predict, read_history
from .specimens import Row, build_column, read_rows
from .workers import add_jobs, workers

MESHES = (6, 8, 12)
VARIED = (
    *("watson1989_6", "saatcioglu1999_bg_8", "galeota1996_bb4"),
    *("matamoros1999_c10_10n", "wight1973_40_033_east", "lynn1998_3clh18"),
)
"""Little and much axial load, ordinary and strong concrete, and flexure and shear."""
NUDGES = (0.0, 1e-6, 2e-6, 3e-6)  # of fc


def run_blind(row: Row) -> tuple[str, int, int]:
    column = build_column(row)
    try:
        results = aem.run(column, aem.Cyclic(protocol="fema-461", to=0.06 * column.height), progress=False)
    except aem.SolveError as error:
        results = error.results
    return results.status, results.unconverged_steps, len(results.force) - 1


def score_column(data: Path, row: Row, blocks: int | None = None) -> scores.Score:
    column, history = build_column(row, blocks), read_history(data / "histories" / f"{row['id']}.csv")
    return scores.score(column, history * (1, 1e3), predict(column, history[:, 0])[0])


def check_blind(data: Path, pool: Executor) -> int:
    statuses, misses, steps = zip(*pool.map(run_blind, read_rows(data / "blind-specimens.csv")), strict=True)
    print(f"{dict(Counter(statuses))}; {sum(misses)} of {sum(steps)} steps unconverged")
    return int("failed" in statuses)


def check_mesh(data: Path, pool: Executor) -> int:
    for row in (row for row in read_rows(data / "specimens.csv") if row["id"] in VARIED):
        found = pool.map(partial(score_column, data, row), MESHES)
        # There is no drift capacity if neither lost strength, so that both reach the end.
        table = np.array([(one["peak"], np.nan_to_num(one["drift"], nan=1.0)) for one in found])
        peak, drift = (f"{values.round(3)} moves {np.ptp(values) / values[1]:.1%}" for values in table.T)
        print(f"{row['id']:28} peak {peak}; drift capacity {drift}")
    return 0


def check_rounding(data: Path, pool: Executor) -> int:
    rows = [row for row in read_rows(data / "specimens.csv") if row["failure_mode"] != "flexure"]
    nudged = ([row | {"fc_MPa": repr(float(row["fc_MPa"]) * (1 + nudge))} for row in rows] for nudge in NUDGES)
    errors = np.array([scores.errors(list(pool.map(partial(score_column, data), each))) for each in nudged])
    for measure, values in zip(scores.MEASURES, errors.T, strict=True):
        print(f"{measure:10} mean {values.mean():4.1f}, from {values.min():4.1f} to {values.max():4.1f}")
    return 0


CHECKS = {"blind": check_blind, "mesh": check_mesh, "rounding": check_rounding}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("check", choices=CHECKS)
    args = add_jobs(parser).parse_args()
    with workers(args.jobs) as pool:
        return CHECKS[args.check](args.data, pool)


if __name__ == "__main__":
    raise SystemExit(main())
