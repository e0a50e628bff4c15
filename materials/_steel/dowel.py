"""What both steel laws share: the shear that a bar carries across a crack."""

import math

from aem._base.arrays import Record
from aem._compiled.kernels import kernel
from aem._compiled.lanes import where
from aem.materials._fitted import FITTED
from aem.materials._site import Site

_DOWEL_MODULUS = 0.05  # of the steel's: a dowel bends on the concrete, and is far softer than steel in shear
_SHORTEST_DOWEL = 4.0  # bar diameters between the two plastic hinges
_SPLIT_SLIP = 1.0  # mm of further slip, over which a cover that has begun to split comes away

DOWEL_STATE = {"plastic_slip": 0.0, "forward_slack": 0.0, "backward_slack": 0.0}


def dowel_constants(fy: float, modulus: float, site: Site) -> dict[str, float]:
    """The shear modulus and strength of a bar; blocks of solid steel keep their modulus and yield by von Mises."""
    if site.diameter is None:
        return {"shear_strength": fy / math.sqrt(3), "slack_share": 0.0, "splitting_rate": 0.0}
    span = max(site.restraint.spacing / site.diameter if site.restraint else 0.0, _SHORTEST_DOWEL)
    hinges = 4 * fy / (3 * math.pi * span)  # two of moment fy d^3 / 6, a tie spacing apart, over the bar's area
    splitting = splitting_stress(site)
    return {
        "shear_modulus": _DOWEL_MODULUS * modulus,
        "shear_strength": min(hinges, splitting),
        "slack_share": min(FITTED.dowel_slack, 1.0),
        "splitting_rate": (site.length or site.diameter) / _SPLIT_SLIP if splitting < hinges else 0.0,
    }


def splitting_stress(site: Site) -> float:
    """Baumann and Rüsch's dowel force at which the cover splits off along a bar, over the bar's area."""
    if not (site.splitting_width and site.diameter and site.concrete_strength):
        return math.inf
    force = 1.64 * site.splitting_width * site.diameter * site.concrete_strength ** (1 / 3)
    return force / (math.pi * site.diameter**2 / 4)


@kernel
def slide_dowel(law: Record, state: Record, spring: Record) -> None:
    """Elastic-plastic shear. A share of it crushes the concrete around the bar, and must cross that slack again."""
    modulus, strength, slip = law.shear_modulus, law.shear_strength, spring.shear_strain
    reach = strength / modulus
    before = state.plastic_slip, state.forward_slack, state.backward_slack
    state.plastic_slip = min(max(state.plastic_slip, slip - reach), slip + reach)
    state.forward_slack = max(state.forward_slack, slip - reach)
    state.backward_slack = min(state.backward_slack, slip + reach)
    bearing = slip - min(max(slip, state.backward_slack), state.forward_slack)
    share = law.slack_share
    modulus *= max(1.0 - law.splitting_rate * max(state.forward_slack, -state.backward_slack), 0.0)
    spring.shear_stress = modulus * ((1.0 - share) * (slip - state.plastic_slip) + share * bearing)
    forward = (before[1] <= slip) & (slip <= before[1] + reach)
    backward = (before[2] - reach <= slip) & (slip <= before[2])
    elastic = where(state.plastic_slip == before[0], 1.0 - share, 0.0) + where(forward | backward, share, 0.0)
    spring.shear_tangent = modulus * elastic
