"""Fit the laws' twelve constants to some series of column tests.

usage: python -m benchmarks.calibrate DATA_DIR [--rounds N] [--jobs N]

Each round probes 16 sets of constants around the best so far, fits a plane through every residual, and steps to the
lowest error that the planes predict. Runs use long steps, to save time. The result is printed,
to be written into materials/_fitted.py.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import hadamard
from scipy.optimize import minimize

from aem._base.arrays import Floats
from aem.materials._fitted import FITTED

from . import scores
from .columns import predict, read_history
from .specimens import HELD_OUT, Row, build_column, read_rows, series_of
from .workers import add_jobs, workers

AIMS = {"all": np.array([8, 24, 19, 25, 15]), "shear": np.array([10, 32, 24, 27, 19])}
FROM_A_SERIES, PROBE, DRIFT_STEP = 4, 0.25, 0.003


def fitted_rows(rows: Sequence[Row]) -> list[Row]:
    """A few columns spread over each series that is not held out, so that no laboratory outweighs the rest."""
    chosen = []
    for name in dict.fromkeys(series_of(row) for row in rows if series_of(row) not in HELD_OUT):
        members = [row for row in rows if series_of(row) == name]
        count = FROM_A_SERIES + 2 * (members[0]["failure_mode"] != "flexure")
        chosen += [members[i] for i in np.unique(np.linspace(0, len(members) - 1, count).round().astype(int))]
    return chosen


def score_row(data: Path, constants: dict[str, float], row: Row) -> scores.Score:
    vars(FITTED).update(constants)
    column, history = build_column(row), read_history(data / "histories" / f"{row['id']}.csv")
    forces, _ = predict(column, history[:, 0], DRIFT_STEP * column.height)
    return scores.score(column, history * (1, 1e3), forces)


def cost(residuals: Floats, shear: NDArray[np.bool_]) -> float:
    """The mean of each error over its aim, with the shear failures counted again at half weight."""
    every, some = (100 * np.nanmean(np.abs(group), axis=0) for group in (residuals, residuals[shear]))
    return float((2 * (every / AIMS["all"]).mean() + (some / AIMS["shear"]).mean()) / 3)


def improve(evaluate: Callable[[Floats], Floats], centre: Floats, shear: NDArray[np.bool_], round_: int) -> Floats:
    """One round, in the logarithms of the constants."""
    signs = np.random.default_rng(round_).permutation(hadamard(16)[:, 1:], axis=1)[:, : len(centre)]
    probes = np.array([evaluate(centre + PROBE * row) for row in signs])
    here = evaluate(centre)
    slopes = np.einsum("pc,pij->ijc", signs, np.nan_to_num(probes - here)) / (16 * PROBE)
    move = minimize(
        lambda x: cost(here + slopes @ x, shear) + 0.02 * x @ x,
        np.zeros(len(centre)),
        method="Powell",
        bounds=[(-2 * PROBE, 2 * PROBE)] * len(centre),
    ).x
    tried = [(cost(here, shear), 0.0), *((cost(evaluate(centre + share * move), shear), share) for share in (0.5, 1.0))]
    print("cost and share of the step:", np.round(tried, 3).tolist(), flush=True)
    return centre + min(tried)[1] * move


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("--rounds", type=int, default=2, metavar="N")
    args = add_jobs(parser).parse_args()
    rows = fitted_rows(read_rows(args.data / "specimens.csv"))
    shear, start = np.array([row["failure_mode"] != "flexure" for row in rows]), asdict(FITTED)
    with workers(args.jobs) as pool:

        def evaluate(logarithms: Floats) -> Floats:
            constants = dict(zip(start, np.exp(logarithms).tolist(), strict=True))
            return scores.residuals(pool.map(partial(score_row, args.data, constants), rows))

        best = np.log(list(start.values()))
        for round_ in range(args.rounds):
            best = improve(evaluate, best, shear, round_)
            print(", ".join(f"{name}={value:.3g}" for name, value in zip(start, np.exp(best), strict=True)), flush=True)


if __name__ == "__main__":
    main()
