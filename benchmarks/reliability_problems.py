"""Eight standard problems of structural reliability, with reference answers.

The RP problems are from the TNO Black-box Reliability Challenge. References are closed forms, quadrature, or Monte
Carlo with 1e8 samples. The indices and calls are those of OpenTURNS 1.28: Abdo-Rackwitz from the means, with central
differences. Where it fails, the index is from a direct search.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from aem.reliability import gumbel, lognormal, normal


@dataclass(frozen=True)
class Problem:
    g: Callable[..., Any]
    variables: dict[str, Any]
    pf: float
    beta: float
    peer_calls: int | None
    """None where OpenTURNS does not find the design point."""


def _four_branch(x1: Any, x2: Any) -> Any:
    return np.minimum(3 + 0.1 * (x1 - x2) ** 2 - abs(x1 + x2) / np.sqrt(2), 7 / np.sqrt(2) - abs(x1 - x2))


def _rp14(x1: Any, x2: Any, x3: Any, x4: Any, x5: Any) -> Any:
    return x1 - 32 / (np.pi * x2**3) * np.sqrt(x3**2 * x4**2 / 16 + x5**2)


def _rp38(x1: Any, x2: Any, x3: Any, x4: Any, x5: Any, x6: Any, x7: Any) -> Any:
    above = x4**2 - 4 * x5 * x6 * x7**2 + x4 * (x6 + 4 * x5 + 2 * x6 * x7)
    return 155900 - x1 * x2**3 / (2 * x3**3) * above / (x4 * x5 * (x4 + x6 + 2 * x6 * x7))


def _numbered(*variables: Any) -> dict[str, Any]:
    return {f"x{number}": variable for number, variable in enumerate(variables, 1)}


_STANDARD = _numbered(stats.norm(), stats.norm())

PROBLEMS = {
    "R-S": Problem(lambda r, s: r - s, {"r": stats.norm(4), "s": stats.norm(2)}, 7.864960e-2, 1.41421, 7),
    "Axial beam": Problem(
        lambda r, f: r - f / (100 * np.pi),
        {"r": lognormal(300, sd=30), "f": normal(75000, sd=5000)},
        2.919819e-2,
        1.88105,
        17,
    ),
    "Four-branch": Problem(_four_branch, _STANDARD, 2.222795e-3, 3.0, None),
    "RP8": Problem(
        lambda x1, x2, x3, x4, x5, x6: x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6,
        _numbered(*[lognormal(120, sd=12)] * 4, lognormal(50, sd=10), lognormal(40, sd=8)),
        7.910e-4,
        3.21164,
        93,
    ),
    "RP14": Problem(
        _rp14,
        _numbered(
            stats.uniform(70, 10),
            stats.norm(39, 0.1),
            gumbel(1500, sd=350),
            stats.norm(400, 0.1),
            normal(25e4, sd=35e3),
        ),
        7.729e-4,
        3.19455,
        145,
    ),
    "RP22": Problem(
        lambda x1, x2: 2.5 - (x1 + x2) / np.sqrt(2) + 0.1 * (x1 - x2) ** 2, _STANDARD, 4.207306e-3, 2.5, 13
    ),
    "RP38": Problem(
        _rp38,
        _numbered(*(normal(mean, 0.1) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036))),
        8.054e-3,
        2.41340,
        78,
    ),
    "RP53": Problem(
        lambda x1, x2: np.sin(5 * x1 / 2) + 2 - (x1**2 + 4) * (x2 - 1) / 20,
        _numbered(stats.norm(1.5), stats.norm(2.5)),
        3.132049e-2,
        1.18517,
        None,
    ),
}
