"""Corrosion on a mesh: thin and pitted steel, less bond and confinement, and concrete that rust has strained."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._model.model import Model
from aem.ageing._attack import Attack, Loss
from aem.ageing._rust import bond_left, strength_left

from .blocks import Blocks
from .cages import tie_lines
from .crossings import direction_of
from .faces import Faces
from .pitting import pitted, takes_pits
from .rust_strain import Layer, split_by_rust
from .springs import Role, Springs, Use, Uses

_LEAST = 1e-4  # of a bar's area: laws divide by the diameter
_GUESSED = (
    "The corrosion rate is Kashima's, whose time unit the paper does not give. It is taken as {:g} year, which is a "
    "guess: in months the loss is about 11 times that in years. Give a corrosion current or a measured loss instead."
)
_UNPITTED = (
    "Pitting cannot change the law '{}'. Its loss of strength is taken from the area, and its loss of ductility is "
    "left out: give the law a smaller strain at fracture yourself."
)


class Corroded(NamedTuple):
    """Springs in their old order, with some of the concrete's split in two."""

    springs: Springs
    uses: list[Use]
    past_strain: Floats
    notes: tuple[str, ...]


def corrode(model: Model, blocks: Blocks, faces: Faces, springs: Springs, uses: Sequence[Use]) -> Corroded:
    """Apply the model's corrosion."""
    attack = Attack(model)
    (loss, pits, unbonding), layers = _steel_losses(attack, blocks, faces, springs)
    hoop, hoop_pits, _ = _hoop_losses(attack, blocks, faces, springs)
    attack.check_reached()

    def describe(use: float, loss: float, pits: float, unbonding: float, hoop: float, hoop_pits: float) -> Use:
        law, site = uses[int(use)]
        ties, held = site.restraint, max(1 - hoop, _LEAST)
        return pitted(law, pits), replace(
            site,
            confining_pressure=site.confining_pressure * held * strength_left(hoop_pits),
            bond_left=bond_left(unbonding, held if ties else 0.0),
            diameter=site.diameter and site.diameter * math.sqrt(max(1 - loss, _LEAST)),
            restraint=ties and replace(ties, diameter=ties.diameter * math.sqrt(held)),
        )

    aged = Uses()
    foreign = np.array([not takes_pits(law) for law, _ in uses])[springs.use] & (pits > 0)
    kinds = sorted({uses[use][0].kind for use in np.unique(springs.use[foreign])})
    left = np.maximum(1 - loss, _LEAST)
    left[foreign] *= [strength_left(each) for each in pits[foreign]]
    unbonding = unbonding * (springs.role == Role.BAR)  # ties hold by their corners
    springs = replace(
        springs,
        area=springs.area * left,
        use=aged.number([springs.use, loss, pits, unbonding, hoop, hoop_pits], describe),
    )
    notes = (*_notes(model, springs, loss, hoop), *map(_UNPITTED.format, kinds))
    springs, past_strain = split_by_rust(model, blocks, faces, springs, layers)
    return Corroded(springs, list(aged.index), past_strain, notes)


def _steel_losses(attack: Attack, blocks: Blocks, faces: Faces, springs: Springs) -> tuple[Floats, list[Layer]]:
    """The (3, springs) `Loss` of each spring, the worse of its two halves', and the layers of bars in each block."""
    model, centres = attack.model, blocks.centre.tolist()
    cages = tie_lines(model)
    points = faces.points(springs.face, springs.offset)
    loss, layers = np.zeros((len(springs), len(Loss._fields))), {}
    for k in np.flatnonzero(springs.line >= 0).tolist():
        face, line = springs.face[k], int(springs.line[k])
        bar = model.bars[line] if line < len(model.bars) else cages[line - len(model.bars)][1]
        direction = direction_of(bar)[0]
        axis = int(np.abs(direction).argmax())
        onward = direction[axis] * np.sign(direction @ faces.normal[face])
        for block, reach in zip(faces.blocks[face].tolist(), (-springs.behind[k], springs.ahead[k]), strict=True):
            if blocks.rigid[block]:
                continue
            # On the bar's centre line, beside which its springs may lie.
            region, point = int(blocks.part[block]), bar._point_at(axis, float(points[k, axis] + onward * reach / 2))
            cut = attack.cut(region, axis if springs.role[k] == Role.BAR else 1 - axis, tuple(centres[block]))
            if line >= len(model.bars):
                ties = model.ties[cages[line - len(model.bars)][0]]
                loss[k] = np.maximum(loss[k], attack.legs(ties, region, cut, point))
            elif rusted := attack.bar(bar, region, cut, point):
                loss[k] = np.maximum(loss[k], rusted.mean)
                if not bar.transverse and cut.axis == axis and any(rusted.expansion):
                    layers[line, block] = Layer(line, block, cut, point[1 - axis], bar.diameter, rusted)
    return loss.T, list(layers.values())


def _hoop_losses(attack: Attack, blocks: Blocks, faces: Faces, springs: Springs) -> Floats:
    """For each spring that a cage confines or holds, the (3, springs) worst `Loss` around a tie there."""
    loss, centre = np.zeros((len(springs), len(Loss._fields))), faces.centre[springs.face].round(6)
    pairs = faces.blocks[springs.face]
    buried = (blocks.rigid | blocks.anchorage)[pairs]
    block = np.where(buried[:, 0], pairs[:, 1], pairs[:, 0])
    for index, ties in enumerate(attack.model.ties):
        axis = "xy".index(ties.axis)
        held = (springs.cage == index) & (springs.role != Role.COVER) & ~buried.all(axis=1)
        for level in np.unique(centre[held, axis]):
            rows = np.flatnonzero(held & (centre[:, axis] == level))
            host = block[rows[np.abs(centre[rows, 1 - axis] - np.mean(ties.across)).argmin()]]
            region = int(blocks.part[host])
            loss[rows] = attack.hoop(ties, region, attack.cut(region, axis, tuple(blocks.centre[host])), level)
    return loss.T


def _notes(model: Model, springs: Springs, loss: Floats, hoop: Floats) -> tuple[str, ...]:
    bars, ties = (loss[springs.role == role] for role in (Role.BAR, Role.TIE))
    worst = [f"{bars.max():.1%} of the area of a layer of bars"] if bars.size else []
    worst += [f"{max(ties.max(), hoop.max()):.1%} of that of a tie"] if ties.size else []
    units = [each.time_unit for each in model.corrosion if not each.measured and each.current is None and each.age]
    return f"Corrosion has taken up to {' and '.join(worst)}.", *map(_GUESSED.format, units[:1])
