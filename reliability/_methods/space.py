"""The map from independent standard normals to the variables: Nataf's model, a normal copula."""

from collections.abc import Mapping
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import suggestion

from .marginals import marginal_of
from .variables import Choice

Variables = Mapping[str, Any]
Correlation = Mapping[tuple[str, str], float] | ArrayLike | None

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Space:
    """Checked variables and their correlation."""

    def __init__(self, variables: Variables, correlation: Correlation = None) -> None:
        if not isinstance(variables, Mapping) or not variables:
            raise InputError(
                "should map at least one name to a distribution, as in {'fc': normal(30, 0.1)}", "variables"
            )
        self.names = tuple(variables)
        self.marginals = [marginal_of(name, variable) for name, variable in variables.items()]
        self.choices = {name: each.options for name, each in variables.items() if isinstance(each, Choice)}
        named = dict(zip(self.names, self.marginals, strict=True))
        self.discrete = tuple(name for name, marginal in named.items() if marginal.discrete)
        self.whole = tuple(name for name, marginal in named.items() if marginal.whole)
        """The variables that g gets as integers, and the choices."""
        self.size = len(self.names)
        self.correlation = self._matrix(correlation)
        self.correlated = bool(np.triu(self.correlation, 1).any())
        normals = np.eye(self.size)
        for i, j in combinations(range(self.size), 2):
            if self.correlation[i, j]:
                normals[i, j] = normals[j, i] = self._normal_correlation(i, j)
        try:
            self.factor = np.linalg.cholesky(normals)
        except np.linalg.LinAlgError:
            raise InputError(
                "cannot all hold at once (it is not positive definite); weaken some", "correlation"
            ) from None

    @property
    def meanings(self) -> dict[str, Any]:
        """What g gets for a stored number, where that is not plain. Samples can be reused only if this is the same."""
        return self.choices | {name: "fraction" for name in self.discrete if name not in self.whole}

    def values(self, points: Floats) -> Floats:
        """(points, variables) the variables at points of the standard space."""
        # Not a matrix product, whose last digits can change with the number of rows and threads.
        normals = [sum(weight * points[:, j] for j, weight in enumerate(row) if weight) for row in self.factor]
        return np.column_stack([each.quantile(np.asarray(z)) for each, z in zip(self.marginals, normals, strict=True)])

    def mean_point(self) -> Floats:
        """Where the means lie in the standard space. The median stands in for a mean that does not exist."""
        normals = np.array([marginal.normal_at(marginal.mean()) for marginal in self.marginals])
        return linalg.solve_triangular(self.factor, np.where(np.isfinite(normals), normals, 0.0), lower=True)

    def sensitivities(self, direction: Floats) -> dict[str, float]:
        """A direction towards failure as a unit vector over the variables, which does not depend on their order."""
        slopes = linalg.solve_triangular(self.factor.T, direction, lower=False)
        length = np.linalg.norm(slopes)
        return dict(zip(self.names, (slopes / length + 0.0).tolist(), strict=True)) if length else {}

    def require_continuous(self, method: str) -> None:
        if self.discrete:
            problem = f"'{self.discrete[0]}' is discrete, and {method} needs slopes; use a sampling method"
            raise InputError(problem, "variables")

    def _matrix(self, given: Any) -> Floats:
        matrix = np.eye(self.size)
        if given is None:
            return matrix
        if not isinstance(given, Mapping):
            return correlation_matrix(given, self.size)
        for pair, value in given.items():
            if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
                raise InputError(f"{pair!r} is not two different names; write {{('fc', 'ft'): 0.8}}", "correlation")
            for name in pair:
                if name not in self.names:
                    raise InputError(
                        f"no variable is named '{name}'; {suggestion(str(name), self.names)}", "correlation"
                    )
            if not isinstance(value, Real) or not abs(float(value)) < 1:
                raise InputError(f"of {pair} should lie between -1 and 1, but is {value!r}", "correlation")
            if given.get(pair[::-1], value) != value:
                raise InputError(f"of {pair} is given twice; keep one", "correlation")
            i, j = map(self.names.index, pair)
            matrix[i, j] = matrix[j, i] = value
        return matrix

    def _normal_correlation(self, i: int, j: int) -> float:
        """That of two normals which gives the variables theirs, by Gauss-Hermite quadrature."""
        pair, one, other = (self.names[i], self.names[j]), self.marginals[i], self.marginals[j]
        if set(pair) & set(self.discrete) or not np.isfinite([one.std(), other.std()]).all():
            raise InputError(f"of {pair} needs continuous variables of finite variance; leave it out", "correlation")
        first = (one.quantile(_NODES) - one.mean()) / one.std()

        def pearson(rho: float) -> float:
            second = other.quantile(rho * _NODES[:, None] + np.sqrt(1 - rho**2) * _NODES)
            return float((_WEIGHTS * first) @ (second - other.mean()) @ _WEIGHTS / other.std())

        low, high, wanted = pearson(-1), pearson(1), self.correlation[i, j]
        if not low < wanted < high:
            problem = f"of {pair} is {wanted:g}, but these distributions allow only {low:.3f} to {high:.3f}"
            raise InputError(problem, "correlation")
        return float(optimize.brentq(lambda rho: pearson(rho) - wanted, -1, 1, xtol=1e-12))


def correlation_matrix(given: Any, size: int) -> Floats:
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (size, size) or not np.allclose(matrix, matrix.T) or not np.allclose(matrix.diagonal(), 1):
        raise InputError(f"should be a symmetric {size} by {size} matrix with ones on its diagonal", "correlation")
    if np.linalg.eigvalsh(matrix).min() < -1e-9:
        raise InputError("cannot all hold at once (it is not positive semi-definite); weaken some", "correlation")
    return np.clip((matrix + matrix.T) / 2, -1, 1)
