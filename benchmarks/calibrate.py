"""Improve some of the laws' constants on the quick subset of every set, which leaves out the held-out series.

usage: python -m benchmarks.calibrate DATA_DIR CONSTANT ... [--rounds N] [--sets SET ...] [--jobs N]

Each round probes sets of constants around the best so far, fits a plane through every residual, and steps to the
lowest error that the planes predict. The result is printed, to be written into materials/_fitted.py.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
from scipy.linalg import hadamard
from scipy.optimize import minimize

from aem._base.arrays import Floats
from aem.materials._fitted import FITTED

from .sets.catalogue import Outcome, run_sets
from .sets.runs import Choices
from .sets.table import residuals
from .workers import add_jobs, workers

SCALES = {
    "old-columns": {"peak": 11, "drift-80": 33, "drift-axial": 42},
    "slender-beams": {"shear": 16},
    "deep-beams": {"shear": 16},
    "walls": {"peak": 13},
    "columns": {"peak": 8, "energy": 18, "stiffness": 22, "drift": 26, "loop": 14},
    "circular-columns": {"peak": 9, "energy": 21, "stiffness": 26, "drift": 24, "loop": 14},
}
"""The errors, in percent, that count alike."""
PROBE = 0.25


def weighted(outcomes: Sequence[Outcome]) -> Floats:
    """Every residual, scaled so that their sizes add up to the sum of each error over its scale."""
    parts = []
    for name in dict.fromkeys(outcome.set_name for outcome in outcomes):
        for measure, scale in SCALES[name].items():
            values = residuals([outcome for outcome in outcomes if outcome.set_name == name], measure)
            parts.append(100 * np.nan_to_num(values) / (scale * max(np.isfinite(values).sum(), 1)))
    return np.concatenate(parts)


def cost(weighted_residuals: Floats) -> float:
    return float(np.abs(weighted_residuals).sum())


def improve(evaluate: Callable[[Floats], Floats], centre: Floats, round_: int) -> Floats:
    """One round, in the logarithms of the constants."""
    count = 1 << len(centre).bit_length()
    signs = np.random.default_rng(round_).permutation(hadamard(count)[:, 1:], axis=1)[:, : len(centre)]
    probes, here = np.array([evaluate(centre + PROBE * row) for row in signs]), evaluate(centre)
    slopes = (probes - here).T @ signs / (count * PROBE)
    move = minimize(
        lambda x: cost(here + slopes @ x) + 0.2 * x @ x,
        np.zeros(len(centre)),
        method="Powell",
        bounds=[(-2 * PROBE, 2 * PROBE)] * len(centre),
    ).x
    tried = [(cost(here), 0.0), *((cost(evaluate(centre + share * move)), share) for share in (0.5, 1.0))]
    print("cost and share of the step:", np.round(tried, 3).tolist(), flush=True)
    return centre + min(tried)[1] * move


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("constants", nargs="+", choices=list(asdict(FITTED)), metavar="CONSTANT")
    parser.add_argument("--rounds", type=int, default=2, metavar="N")
    parser.add_argument("--sets", nargs="+", choices=list(SCALES), default=list(SCALES), metavar="SET")
    args = add_jobs(parser).parse_args()
    with workers(args.jobs) as pool:

        def evaluate(logarithms: Floats) -> Floats:
            constants = dict(zip(args.constants, np.exp(logarithms).tolist(), strict=True))
            return weighted(run_sets(pool, args.data, args.sets, True, Choices(constants=constants, hasty=True)))

        best = np.log([getattr(FITTED, name) for name in args.constants])
        for round_ in range(args.rounds):
            best = improve(evaluate, best, round_)
            found = zip(args.constants, np.exp(best), strict=True)
            print(", ".join(f"{name}={value:.3g}" for name, value in found), flush=True)


if __name__ == "__main__":
    main()
