"""Score the sets of laboratory tests.

usage: python -m benchmarks.sets DATA_DIR [SET ...] [--quick] [--blocks SHAPE] [--each] [--jobs N]

DATA_DIR holds a folder for each set. Each error is the mean of |ln(predicted / measured)| in percent, capped at a
factor of 3. Beside it are the median ratio, and the share of predictions that are over 1.5 times the test.
"""

import argparse
from pathlib import Path

from ..workers import add_jobs, workers
from . import table
from .catalogue import SETS, run_sets
from .runs import Choices


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"all of {', '.join(SETS)} if not given")
    parser.add_argument("--quick", action="store_true", help="only the subset that the constants are fitted to")
    parser.add_argument("--blocks", choices=("square", "irregular"))
    parser.add_argument("--each", action="store_true", help="also print every specimen")
    args = add_jobs(parser).parse_args()
    for name in args.sets or SETS:
        if name not in SETS or not (args.data / name / "specimens.csv").is_file():
            parser.error(f"{args.data} holds no set named '{name}'; choose from {', '.join(SETS)}")
    choices, failed = Choices({"blocks": args.blocks} if args.blocks else {}, hasty=args.quick), False
    with workers(args.jobs) as pool:
        for name in args.sets or SETS:
            outcomes = run_sets(pool, args.data, [name], args.quick, choices)
            for line in (*map(table.each, outcomes if args.each else ()), *table.lines(outcomes)):
                print(line, flush=True)
            failed |= any(outcome.status == "failed" for outcome in outcomes)
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
