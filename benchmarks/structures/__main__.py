"""Predict tests of whole structures, and score them. Each module states its assumptions.

usage: python -m benchmarks.structures DATA_DIR [NAME ...] [--plots DIR] [--blocks N] [--earthquakes N] [--impact ID]

DATA_DIR holds a folder for each test. The exit status is 1 if a solve failed, and 0 whatever the scores.
"""

import argparse
import time
from pathlib import Path

from matplotlib.figure import Figure

from . import calvi, saatci, ucsd, vecchio_emara, yi
from .trial import Choices, Outcome

TESTS = {
    "ucsd-column": ucsd.predict,
    "yi-frame": yi.predict,
    "vecchio-emara-frame": vecchio_emara.predict,
    "saatci-impact": saatci.predict,
    "calvi-frame": calvi.predict,
}
_VERDICTS = {True: "met", False: "MISSED", None: ""}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(TESTS))
    parser.add_argument("--plots", type=Path, metavar="DIR", help="draw each prediction over its test")
    parser.add_argument("--blocks", type=int, metavar="N", help="across the shallowest member")
    parser.add_argument("--earthquakes", type=int, metavar="N", help="shake the column with the first N alone")
    parser.add_argument("--impact", action="append", default=[], metavar="ID", help="strike this beam alone")
    args = parser.parse_args()
    if (args.data / "structures").is_dir():
        args.data /= "structures"
    for name in args.names or TESTS:
        if name not in TESTS:
            parser.error(f"no test is named '{name}'; choose from {', '.join(TESTS)}")
        if not (args.data / name).is_dir():
            parser.error(f"{args.data} has no folder {name}")
    if any(count is not None and count < 1 for count in (args.blocks, args.earthquakes)):
        parser.error("--blocks and --earthquakes must be at least 1")
    return args


def _report(name: str, outcome: Outcome, seconds: float) -> None:
    runs = outcome.runs
    statuses = ", ".join(sorted({run.status for run in runs}))
    steps = f"{sum(run.unconverged_steps for run in runs)} of {sum(len(run.force) - 1 for run in runs)} steps"
    energy = max(run.energy_error for run in runs)
    print(f"{name}: {statuses}; {steps} unconverged; energy error {energy:.2%}; {seconds:.0f} s of processor time")
    for line in outcome.lines:
        print(f"  {_VERDICTS[line.met]:7}{line.text}", flush=True)


def main() -> int:
    args = _arguments()
    choices, failed = Choices(args.blocks, args.earthquakes, tuple(args.impact)), False
    for name in args.names or TESTS:
        figure, start = Figure(figsize=(11, 5.5), layout="constrained"), time.process_time()
        outcome = TESTS[name](args.data / name, choices, figure)
        _report(name, outcome, time.process_time() - start)
        failed |= any(run.status == "failed" for run in outcome.runs)
        if args.plots:
            args.plots.mkdir(parents=True, exist_ok=True)
            figure.suptitle(name)
            figure.savefig(args.plots / f"{name}.png", dpi=90)
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
