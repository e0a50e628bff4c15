"""Design points that the slope at the means does not lead to.

A margin can shrink towards zero without ever failing, as R - S does where both are small, while failure lies the other
way. Widely spread points find it there, since they need only the sign of g.
"""

import numpy as np

from aem._base.arrays import Floats

from .search import Search, Surface

_SPREADS = (2.0, 4.0, 8.0, 16.0)  # standard deviations
_PAIRS, _RESTARTS = 12, 3
_BEYOND = 1.5  # times the index
_HALVINGS = 7
_ITERATIONS = 15


def search_from_afar(lost: Search, step: float, iterations: int) -> Search:
    """Start a search again from where widely spread points cross the surface. If none settles, the lost one stands."""
    surface, mode, size = lost.surface, lost.mode, len(lost.point)
    safe_origin = surface.at(np.zeros((1, size)), mode)[0] > 0
    generator = np.random.default_rng(0)
    for spread in _SPREADS:
        half = spread * generator.standard_normal((_PAIRS, size))
        points = np.concatenate([half, -half])
        margins = surface.at(points, mode)
        beyond = points[margins <= 0 if safe_origin else margins > 0]
        if len(beyond) >= _RESTARTS:
            break
    best = _best_restart(lost, beyond, step, iterations) or lost
    return lost if safe_origin and surface.nearest_failure(mode) < best.beta - best.step else best


def search_for_nearer(settled: Search, step: float, iterations: int) -> Search:
    """Look past a design point of correlated variables. They may fail when all are small, and when all are large."""
    surface, factor = settled.surface, settled.surface.problem.space.factor
    # Each variable moves with the others following it, and then with the others held.
    headings = np.concatenate([factor, np.linalg.inv(factor).T])
    headings /= np.linalg.norm(headings, axis=1, keepdims=True)
    points = _BEYOND * abs(settled.beta) * np.concatenate([headings, -headings])
    side = np.sign(settled.beta)
    points = points[side * (points @ settled.direction) < abs(settled.beta)]  # the rest are expected to cross
    crossed = points[side * surface.at(points, settled.mode) < 0]
    other = _best_restart(settled, crossed, step, iterations)
    return other if other and abs(other.beta) < abs(settled.beta) - settled.accuracy else settled


def _best_restart(first: Search, crossed: Floats, step: float, iterations: int) -> Search | None:
    """Of the searches from the nearest points across the surface, that which settles nearest to the origin."""
    surface, mode = first.surface, first.mode
    starts = np.array([_crossing(surface, mode, point) for point in _nearest(crossed, 2 * _RESTARTS)])
    searches = [Search(surface, mode, start, step, first.tolerance) for start in _nearest(starts, _RESTARTS)]
    settled = [search for search in searches if not search.run(iterations).trouble]
    return min(settled, key=lambda search: abs(search.beta), default=None)


def _nearest(points: Floats, count: int) -> list[Floats]:
    return sorted(points, key=lambda point: float(point @ point))[:count]


def likely_failures(surface: Surface, generator: np.random.Generator, pilot: int, step: float, most: int) -> Floats:
    """(centres, variables) the design point of each limit state, and up to `most` others that a pilot leads to."""
    problem, size = surface.problem, surface.problem.space.size

    def design_point(start: Floats, mode: str | None) -> Floats | None:
        if problem.space.discrete:
            return None
        search = Search(surface, mode, start, step, tolerance=max(0.01, 0.1 * step**2)).run(_ITERATIONS)
        return None if search.trouble else max(search.beta, 0.0) * search.direction

    start = np.zeros(size) if problem.space.discrete else problem.space.mean_point()
    surface.at(start[None], None)
    found = [design_point(start, mode) for mode in problem.modes or (None,)]
    centres = [centre for centre in found if centre is not None]
    failed = _pilot(surface, generator, pilot, centres)
    for _ in range(most):
        if centres:
            # A failure is accounted for if its weight is not much above that of the likeliest design point.
            known = np.array(centres)
            halves = (known**2).sum(axis=1) / 2
            failed = failed[(failed @ known.T - halves).max(axis=1) < halves.min() - 1]
        if not len(failed):
            break
        closest = failed[np.argmin((failed**2).sum(axis=1))]
        centre = design_point(_crossing(surface, None, closest), None)
        if centre is None or any(np.linalg.norm(centre - other) < 0.5 for other in centres):
            # With no slope to follow, the failures on this side show the way, and the nearest of them the distance.
            side = failed[failed @ closest > 0.5 * np.linalg.norm(failed, axis=1) * np.linalg.norm(closest)]
            heading = side.mean(axis=0) / np.linalg.norm(side.mean(axis=0))
            centre = heading * (side @ heading).min()
        centres.append(centre)
        failed = failed[(failed != closest).any(axis=1)]
    return np.reshape(centres, (-1, size))


def _pilot(surface: Surface, generator: np.random.Generator, count: int, centres: list[Floats]) -> Floats:
    """The points that are not safe, of a spread that reaches the known centres; with none known, that reaches any."""
    nearest = min(map(np.linalg.norm, centres), default=3.0)
    spread = max(1.5, 0.8 * float(nearest))
    while True:
        points = spread * generator.standard_normal((count, surface.problem.space.size))
        failed = points[~(surface.at(points, None) > 0)]
        if centres or len(failed) >= _RESTARTS or spread > _SPREADS[-2]:
            return failed
        spread *= 2


def _crossing(surface: Surface, mode: str | None, point: Floats) -> Floats:
    """Where g changes sign between the origin and a point. Only there does its slope show how the surface lies."""
    near, far = np.zeros_like(point), point
    safe_origin = surface.at(near[None], mode)[0] > 0
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        if (surface.at(middle[None], mode)[0] > 0) == safe_origin:
            near = middle
        else:
            far = middle
    return far
