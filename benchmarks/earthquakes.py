"""Run both example piers under real records, scaled so that many collapse.

usage: python -m benchmarks.earthquakes MOTIONS_DIR OUT_DIR [--follow SECONDS] [--jobs N]

MOTIONS_DIR holds fema_p695_far_field/*.txt, peer_at2/RSN1106_KOBE_KJM000.AT2 and text/TAK-000. OUT_DIR gets a JSON
file for each run, and a run that has one is not repeated.
"""

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import aem
from aem._base.constants import GRAVITY

from .workers import add_jobs, workers

INTENSITIES = {"pier-1964": 1.8 * GRAVITY, "pier-1996": 3.0 * GRAVITY}
"""The spectral acceleration at 1 s of the far-field records. Those from Kobe are left as they were recorded."""
FOLLOWED = 2.5
"""Seconds after a collapse, which take the deck through its landing."""


def motions(folder: Path, intensity: float) -> list[aem.Motion]:
    far = sorted((folder / "fema_p695_far_field").glob("*.txt"))
    return [
        aem.Motion(file=folder / "peer_at2" / "RSN1106_KOBE_KJM000.AT2"),
        aem.Motion(file=folder / "text" / "TAK-000", unit="g", step=0.01),
        *(aem.Motion(file=file, unit="g", spectral_acceleration=intensity, period=1.0) for file in far),
    ]


def energy_errors(results: aem.Results) -> tuple[float, float]:
    """The largest gap up to the collapse, and the largest growth of it after, each over the work done in that time."""
    collapse, gap, work = results.event("collapse"), results.history.energy_gap, results.history.external_work
    last = collapse.step if collapse else len(gap) - 1
    before = np.abs(gap[: last + 1]).max() / np.abs(work[: last + 1]).max()
    return float(before), float(np.abs(gap[last:] - gap[last]).max() / (np.abs(work[last:] - work[last]).max() or 1.0))


def run_one(out: Path, follow: float, case: tuple[str, aem.Motion]) -> dict[str, Any]:
    name, motion = case
    record = Path(str(motion.file)).name
    if not (file := out / f"{name}-{record}.json").exists():
        stage = aem.TimeHistory(motion=motion, after_collapse="rest", longest_wait=follow)
        try:
            results = aem.run(aem.load_model(name).structure, stage, progress=False)
        except aem.SolveError as error:
            results = error.results
        run = {
            "pier": name,
            "record": record,
            **{key: getattr(results, key) for key in ("status", "reason", "failure_mode", "unconverged_steps")},
            "peak_displacement_mm": results.peak_displacement,
            "energy_errors": energy_errors(results),
            "numerical_share": results.history.numerical_work[-1] / results.history.external_work.max(),
            "elapsed_s": results.elapsed,
        }
        file.write_text(json.dumps(run), encoding="utf-8")
    return dict(json.loads(file.read_text(encoding="utf-8")))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("motions", type=Path, metavar="MOTIONS_DIR")
    parser.add_argument("out", type=Path, metavar="OUT_DIR")
    parser.add_argument("--follow", type=float, default=FOLLOWED, metavar="SECONDS", help="after each collapse")
    args = add_jobs(parser).parse_args()
    cases = [(name, motion) for name, intensity in INTENSITIES.items() for motion in motions(args.motions, intensity)]
    args.out.mkdir(parents=True, exist_ok=True)
    with workers(args.jobs) as pool:
        runs = list(pool.map(partial(run_one, args.out, args.follow), cases))
    for name in INTENSITIES:
        own = [run for run in runs if run["pier"] == name]
        counts = [f"{sum(run['status'] == end for run in own)} {end}" for end in ("completed", "collapsed", "failed")]
        before, after = np.max([run["energy_errors"] for run in own], axis=0)
        print(f"{name}: {', '.join(counts)}; {sum(run['unconverged_steps'] for run in own)} steps unconverged")
        print(f"  largest energy error {before:.3%} up to collapse, and {after:.3%} after it")
        print(f"  largest share of the work damped by the scheme {max(run['numerical_share'] for run in own):.2%}")
        for run in own[:2]:
            print(f"  {run['record']}: {run['status']}, {run['failure_mode']}, {run['peak_displacement_mm']:.0f} mm")
    return int(any(run["status"] == "failed" for run in runs))


if __name__ == "__main__":
    raise SystemExit(main())
