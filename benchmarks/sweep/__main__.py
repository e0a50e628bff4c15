"""Take seeded columns, beams, walls and frames to failure, a fifth of them by shaking, and count what goes wrong.

usage: python -m benchmarks.sweep [--seeds FIRST END] [--rows FILE] [--workers N] [--patience SECONDS]
       python -m benchmarks.sweep --seed N [--out DIR]

The exit status is 1 if any run failed, crashed, hung or was refused, or if over 1% did not close their energy.
"""

import argparse
import os
import sys
from pathlib import Path

import aem

from . import table
from .cases import SEVERITIES, draw, run_seed, take_to_failure
from .pool import run_watched

_TOLD_EVERY = 50


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--seeds", type=int, nargs=2, default=(0, 1000), metavar=("FIRST", "END"), help="END is left out"
    )
    parser.add_argument("--rows", type=Path, metavar="FILE", help="keep each row here, and skip the seeds that it has")
    parser.add_argument("--workers", type=int, default=os.cpu_count() or 1, metavar="N")
    parser.add_argument("--patience", type=float, default=300.0, metavar="SECONDS", help="after which a run has hung")
    parser.add_argument("--seed", type=int, metavar="N", help="run this one alone, in this process")
    parser.add_argument("--out", type=Path, metavar="DIR", help="for that one's results and report")
    args = parser.parse_args()
    if args.workers < 1 or not args.patience > 0 or not 0 <= args.seeds[0] < args.seeds[1]:
        parser.error("give at least one worker, some patience, and seeds that rise from 0 or more")
    if args.out and args.seed is None:
        parser.error("--out is for one --seed")
    return args


def _compile() -> None:
    """Once, and before any run is timed."""
    stages = (aem.TimeHistory(duration=1e-3, step=5e-4, integrator=name) for name in ("implicit", "explicit"))
    aem.run(aem.load_model("column").structure, aem.Pushover(to=1), *stages, progress=False)


def main() -> int:
    args = _arguments()
    if args.out:
        severity = SEVERITIES[len(take_to_failure(args.seed)) - 1]
        print(aem.run(*draw(args.seed, severity), out=args.out).reason)
        return 0
    if args.seed is not None:
        print(table.line(row := run_seed(args.seed)))
        return int(not table.passes([row]))
    seeds, rows = range(*args.seeds), table.read_kept(args.rows) if args.rows else {}
    if left := [seed for seed in seeds if seed not in rows]:
        _compile()
    for done, row in enumerate(run_watched(run_seed, left, args.workers, args.patience), 1):
        rows[row.seed] = row
        if args.rows:
            table.keep(args.rows, row)
        if done % _TOLD_EVERY == 0:
            print(f"{done} of {len(left)}", file=sys.stderr)
    asked = [rows[seed] for seed in seeds]
    print(*table.summary(asked), sep="\n")
    return int(not table.passes(asked))


if __name__ == "__main__":
    raise SystemExit(main())
