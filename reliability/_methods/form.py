"""The first-order reliability method."""

import math
from typing import Annotated, Unpack

from pydantic import Field

from .._running.runner import Running
from .estimate import Estimate, probability_of
from .problem import LimitStateFunction, posed
from .scouting import search_for_nearer, search_from_afar
from .search import FIRST_STEP, Search, Surface
from .settings import Precision, Step, checked
from .space import Correlation, Variables
from .system import SystemMethod, combine


@checked
def form(
    g: LimitStateFunction,
    variables: Variables,
    *,
    correlation: Correlation = None,
    step: Step = FIRST_STEP,
    tolerance: Precision | None = None,
    max_iterations: Annotated[int, Field(ge=1)] = 50,
    system: SystemMethod = "exact",
    vectorized: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """The index as the distance to the most likely point of failure, which is sought from the means.

    `step` is that of the differences, in standard deviations; it widens by itself if g proves rough. `tolerance` is in
    the index, and by default follows the step. A search that gets lost starts again from widely spread points. If
    that does not converge either, `pf` and `beta` are NaN.
    """
    with posed(g, variables, correlation, vectorized, running) as problem:
        problem.space.require_continuous("FORM")
        surface, start = Surface(problem), problem.space.mean_point()
        surface.at(start[None], None)  # which tells the names of the limit states
        searches = {}
        for mode in problem.modes or (None,):
            search = Search(surface, mode, start, step, tolerance).run(max_iterations)
            if search.trouble and search.history:  # it had a slope to follow, which may have led the wrong way
                search = search_from_afar(search, step, max_iterations)
            if not search.trouble and problem.space.correlated:
                search = search_for_nearer(search, step, max_iterations)
            searches[mode or ""] = search
        modes = {mode: _estimate(search, step) for mode, search in searches.items()}
        directions = {mode: search.direction for mode, search in searches.items()}
        return problem.finish(combine(modes, directions, system) if problem.modes else modes[""])


def _estimate(search: Search, first_step: float) -> Estimate:
    history, space = tuple(search.history), search.surface.problem.space
    if search.trouble:
        warning = f"FORM has not converged: {search.trouble}. Use a sampling method."
        return Estimate(method="form", pf=math.nan, calls=0, converged=False, history=history, warnings=(warning,))
    widened = (
        f"g is rough or sharply curved, so the difference step was widened to {search.step:g} sd, "
        "and the index is that of its trend. Check it by sampling."
    )
    point = space.values(search.beta * search.direction[None])[0]
    return Estimate(
        method="form",
        pf=probability_of(search.beta),
        beta=search.beta,
        calls=0,
        converged=True,
        sensitivities=space.sensitivities(search.direction),
        design_point=dict(zip(space.names, point.tolist(), strict=True)),
        history=history,
        warnings=(widened,) * (search.step > first_step),
    )
