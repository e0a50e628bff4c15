"""A lognormal capacity, by maximum likelihood, from observations that each place a capacity between two intensities.

A run that fails puts it in (0, intensity], one that survives in (intensity, inf), and an incremental analysis between
two runs. The model is P = Phi(a + b ln(intensity)), whose log-likelihood is concave in a and b.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from aem._base.arrays import Floats


@dataclass(frozen=True)
class Fit:
    """The line a + b ln(intensity), and its uncertainty."""

    a: float
    b: float
    covariance: tuple[tuple[float, float], tuple[float, float]]
    quantile: float
    """Of Student's t, for 95%."""

    def probability(self, intensity: Floats, side: int = 0) -> Floats:
        """On the curve, or with a side of -1 or 1 on an edge of its band."""
        log = np.log(np.maximum(intensity, 1e-300))
        (aa, ab), (_, bb) = self.covariance
        return special.ndtr(self.a + self.b * log + side * self.quantile * np.sqrt(aa + 2 * ab * log + bb * log**2))

    def median_limits(self) -> tuple[float, float]:
        """Where the band crosses one half (Fieller's interval). It never does if the slope may be zero."""
        (aa, ab), (_, bb) = np.array(self.covariance) * self.quantile**2
        if self.b**2 <= bb:
            return 0.0, math.inf
        roots = np.roots([self.b**2 - bb, 2 * (self.a * self.b - ab), self.a**2 - aa]).real
        low, high = np.exp(np.clip(np.sort(roots), -700, 700))
        return float(low), float(high)


def fit_lognormal(above: Floats, up_to: Floats, groups: NDArray[np.intp]) -> Fit | None:
    """None if the observations leave the curve open. Those of one group share a sample, and are not independent."""
    with np.errstate(divide="ignore"):
        edges = np.log([above, up_to])
    # With an intensity that every observation admits, a step there is likelier than any lognormal.
    if not edges[0].max() > edges[1].min():
        return None
    finite = np.isfinite(edges)
    centre, spread = edges[finite].mean(), edges[finite].std()
    logs = np.where(finite, (edges - centre) / spread, 0.0)
    basis = np.stack([np.ones_like(logs), logs], axis=-1)  # (edge, observation, parameter)

    def terms(line: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood and score of each observation, and the information of all."""
        z = np.where(finite, basis @ line, edges)
        near, far = np.where(z[0] > 0, -z, z[::-1])  # in the tail that keeps its digits
        with np.errstate(divide="ignore", invalid="ignore"):
            log = special.log_ndtr(near) + np.log1p(-np.exp(special.log_ndtr(far) - special.log_ndtr(near)))
        ratios = np.exp(stats.norm.logpdf(z) - log) * [[-1], [1]]
        scores = (ratios[..., None] * basis).sum(axis=0)
        return (
            log,
            scores,
            np.einsum("eo,eoi,eoj->ij", ratios * np.where(finite, z, 0), basis, basis) + scores.T @ scores,
        )

    def cost(line: Floats) -> tuple[float, Floats]:
        log, scores, _ = terms(line)
        return -float(log.mean()), -scores.mean(axis=0)

    limits = {"ftol": 1e-15, "gtol": 1e-10}
    line = optimize.minimize(cost, [0.0, 1.0], jac=True, bounds=[(None, None), (1e-4, 1e4)], options=limits).x
    _, scores, information = terms(line)
    if not 1e-3 < line[1] < 1e3 or not np.abs(scores.mean(axis=0)).max() < 1e-5:
        return None
    covariance, count = np.linalg.inv(information), len(np.unique(groups))
    if count < len(groups):
        # A record that is strong at one stripe is strong at the next. The sandwich estimate allows for that; it can
        # come out too small by chance, so it only ever adds to the plain one.
        by_group = np.column_stack([np.bincount(groups, score) for score in scores.T])
        excess = covariance @ by_group.T @ by_group @ covariance * count / max(count - 1, 1) - covariance
        sizes, axes = np.linalg.eigh(excess)
        covariance = covariance + axes * np.maximum(sizes, 0) @ axes.T
    unscale = np.array([[1, -centre / spread], [0, 1 / spread]])
    (a, b), ((aa, ab), (_, bb)) = (unscale @ line).tolist(), (unscale @ covariance @ unscale.T).tolist()
    return Fit(a, b, ((aa, ab), (ab, bb)), float(stats.t.ppf(0.975, max(count - 1, 1))))
