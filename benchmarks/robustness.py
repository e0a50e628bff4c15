"""Check that columns run, and that their answers do not belong to the mesh.

usage: python -m benchmarks.robustness DATA_DIR {blind,mesh} [--jobs N]

blind  runs every column of blind-specimens.csv through FEMA 461's protocol to 6% drift.
mesh   runs six varied columns of specimens.csv with 6, 8 and 12 blocks across their depth.
"""

import argparse
from collections import Counter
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


def run_blind(row: Row) -> tuple[str, int, int]:
    column = build_column(row)
    try:
        results = aem.run(column, aem.Cyclic(protocol="fema-461", to=0.06 * column.height), progress=False)
    except aem.SolveError as error:
        results = error.results
    return results.status, results.unconverged_steps, len(results.force) - 1


def run_mesh(data: Path, case: tuple[Row, int]) -> tuple[float, float]:
    """The peak and the drift capacity, over the measured ones."""
    column, history = build_column(*case), read_history(data / "histories" / f"{case[0]['id']}.csv")
    score = scores.score(column, history * (1, 1e3), predict(column, history[:, 0])[0])
    return score["peak"], np.nan_to_num(score["drift"], nan=1.0)  # neither lost strength, so both reach the end


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("check", choices=("blind", "mesh"))
    args = add_jobs(parser).parse_args()
    with workers(args.jobs) as pool:
        if args.check == "blind":
            rows = read_rows(args.data / "blind-specimens.csv")
            statuses, misses, steps = zip(*pool.map(run_blind, rows), strict=True)
            print(f"{dict(Counter(statuses))}; {sum(misses)} of {sum(steps)} steps unconverged")
            return int("failed" in statuses)
        rows = [row for row in read_rows(args.data / "specimens.csv") if row["id"] in VARIED]
        ratios = list(pool.map(partial(run_mesh, args.data), [(row, count) for row in rows for count in MESHES]))
    for row, table in zip(rows, np.reshape(ratios, (len(rows), len(MESHES), 2)), strict=True):
        peak, drift = (f"{values.round(3)} moves {np.ptp(values) / values[1]:.1%}" for values in table.T)
        print(f"{row['id']:28} peak {peak}; drift capacity {drift}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
