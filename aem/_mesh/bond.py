"""The check that `EmbeddedBar` and `TensionStiffening` are used as a pair.

The first leaves out of the bar the very force that the second puts in the concrete.
"""

import math
from collections.abc import Sequence

import numpy as np

from aem._base.errors import InputError
from aem._model.model import Model
from aem.materials import EmbeddedBar, Law, Site, TensionStiffening

from .blocks import Blocks
from .faces import Faces
from .springs import Springs, Use

_ALIKE = 0.02


def check_bond(model: Model, blocks: Blocks, faces: Faces, springs: Springs, uses: Sequence[Use]) -> None:
    """Refuse steel and concrete that would count their bond twice, or take it off the bar and give it to nothing."""
    if not any(isinstance(law, EmbeddedBar | TensionStiffening) for law, _ in uses):
        return
    steel = springs.line >= 0
    hosts = [region.material for region in model.regions]
    reinforced = set()
    for use, *parts in np.unique(np.c_[springs.use[steel], blocks.part[faces.blocks[springs.face[steel]]]], axis=0):
        inside = [part for part in parts if part < len(hosts) and not model.regions[part].anchorage]
        if inside:
            law, site = uses[use]
            _check_pair(law, site, [hosts[part] for part in inside])
        reinforced.update(inside)
    for index, region in enumerate(model.regions):
        if isinstance(region.material, TensionStiffening) and index not in reinforced and not region.anchorage:
            problem = f"the tension-stiffening region at x = {region.x}, y = {region.y} has no bar to stiffen"
            raise InputError(f"{problem}; add an embedded bar, or give it the law of plain concrete", "regions")


def _check_pair(steel: Law, site: Site, hosts: list[Law]) -> None:
    stiffening = [host for host in hosts if isinstance(host, TensionStiffening)]
    if not isinstance(steel, EmbeddedBar):
        if len(stiffening) == len(hosts) and math.isfinite(steel.nominal_strength):
            problem = f"steel of law '{steel.kind}' in tension-stiffening concrete would count its bond twice"
            raise InputError(f"{problem}; give it the law 'embedded-bar'", "bars")
        return
    if not stiffening:
        problem = f"an embedded bar lies in a region of law '{hosts[0].kind}', which does not carry its bond"
        raise InputError(f"{problem}; give the region the law 'tension-stiffening', or use a 'bare-bar'", "bars")
    for name, own, found in (
        ("diameter", steel.diameter, [site.diameter or 0.0]),
        ("fc", steel.fc, [host.fc for host in stiffening]),
    ):
        if not any(math.isclose(own, value, rel_tol=_ALIKE) for value in found):
            problem = f"the {name} of an embedded bar's law is {own:g}, but {found[0]:g} where it is used"
            raise InputError(f"{problem}; make them equal", "bars")
