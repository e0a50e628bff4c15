"""Finds the blocks, faces and springs that probes, storeys and supports stand for. No compiled code runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Ints, Records
from aem._base.errors import InputError
from aem._mesh.inertia import inertia_of
from aem._mesh.mesh import Mesh
from aem._model.links import link_names
from aem._model.model import TOUCH, check_name
from aem._results.cutting import Crossing, crossing_of, extent_of
from aem._results.frames import Geometry
from aem._results.probes import BarGauge, Cut, Point, Probe

from .sensing import TERM
from .storeys import Storey, distances_outside

_ON_EDGE = 0.01  # mm by which a point may lie outside its block
_GAUGE_REACH = 2.0  # diameters from a bar's axis


class Placement:
    """Points, cuts and gauges, with those of the storeys first: a sway and an acceleration for each, and one cut.

    The base of the storeys is one more point.
    """

    def __init__(self, mesh: Mesh, geometry: Geometry, probes: Sequence[Probe], storeys: Sequence[Storey]) -> None:
        self._mesh, self._geometry, self.probes, self.storeys = mesh, geometry, probes, storeys
        mass = inertia_of(mesh)[:, 0] if storeys else mesh.mass
        self.points = [_terms(storey.joints, mesh.blocks.volume[storey.joints]) for storey in storeys]
        for storey in storeys:
            massive = storey.floor[mass[storey.floor] > 0]
            self.points.append(_terms(massive, mass[massive]) if massive.size else _terms(storey.floor, 1.0))
        self.points += [_terms(*mesh.blocks.shares("ground"))] if storeys else []  # which links may let move
        self.cuts: list[Crossing] = [crossing_of(geometry, storey.cut) for storey in storeys]
        self.gauges: list[Records] = []
        self.pull_outs: list[float] = []
        """For each gauge, the strain of its piece, per unit of stress, that is really the bar's slip in a footing."""
        for probe in probes:
            try:
                self._place(probe)
            except InputError as error:
                raise InputError(f"for '{probe.name}', {error.problem}", "probes") from None
        held = sorted({support.at for support in mesh.model.supports})
        self.supports = {name: _terms(*mesh.blocks.shares(name)) for name in held}
        self.reactions = [*held, *link_names(mesh.model.links)]

    @property
    def cut_faces(self) -> list[Records]:
        return [_terms(cut.faces, cut.weights) for cut in self.cuts]

    @property
    def cut_middles(self) -> list[Records]:
        centres = self._mesh.blocks.centre
        return [_terms(cut.carriers, cut.shares, cut.points - centres[cut.carriers]) for cut in self.cuts]

    def _place(self, probe: Probe) -> None:
        if isinstance(probe, Cut):
            self.cuts.append(crossing_of(self._geometry, probe))
        elif isinstance(probe, BarGauge):
            self.gauges.append(fibres := self._gauge(probe))
            law, site = self._mesh.uses[self._mesh.springs.use[fibres["index"][0]]]
            modulus = law.constants(site).get("modulus", law.modulus) if site.leaves_footing else law.modulus
            self.pull_outs.append(1 / modulus - 1 / law.modulus)
        elif isinstance(probe, Point) and isinstance(probe.at, str):
            check_name(self._mesh.model, probe.at, "probes")
            self.points.append(_terms(*self._mesh.blocks.shares(probe.at)))
        elif isinstance(probe, Point):
            self.points.append(self._point(np.array(probe.at)))

    def _point(self, point: Floats) -> Records:
        """On a plate it goes with the plate, and between blocks it is their mean."""
        blocks, distance = self._mesh.blocks, distances_outside(self._mesh, point)
        if distance.min() > _ON_EDGE:
            where = "({:g}, {:g}) lies in no block".format(*point)
            nearest = "the nearest is centred on ({:.0f}, {:.0f})".format(*blocks.centre[distance.argmin()])
            raise InputError(f"{where}; move it on to one ({nearest}, and {extent_of(self._geometry)})")
        holders = np.flatnonzero(distance <= distance.min() + TOUCH)
        holders = holders[blocks.rigid[holders]] if blocks.rigid[holders].any() else holders
        return _terms(holders, 1.0, point - blocks.centre[holders])

    def _gauge(self, gauge: BarGauge) -> Records:
        """The fibres of the nearest piece."""
        springs, pieces = self._mesh.springs, np.flatnonzero(self._geometry.bar_is_tie == (gauge.part == "tie"))
        if not pieces.size:
            other = "tie" if gauge.part == "bar" else "bar"
            raise InputError(f'the model has no {gauge.part}; give part="{other}", or leave the gauge out')
        steel = np.flatnonzero(springs.line >= 0)[pieces]
        piece = np.unique(springs.line[steel] * len(self._mesh.faces) + springs.face[steel], return_inverse=True)[1]
        ends = np.zeros((piece.max() + 1, 2, 2))
        np.add.at(ends, piece, self._geometry.bar_ends[pieces] / np.bincount(piece)[piece, None, None])
        start, run = ends[:, 0], ends[:, 1] - ends[:, 0]
        along = ((gauge.at - start) * run).sum(axis=1) / np.maximum(np.square(run).sum(axis=1), TOUCH**2)
        nearest = start + along.clip(0, 1)[:, None] * run
        distance = np.linalg.norm(nearest - gauge.at, axis=1)
        fibres = steel[piece == distance.argmin()]
        diameter = self._mesh.uses[springs.use[fibres[0]]][1].diameter or 0.0
        if distance.min() > max(_GAUGE_REACH * diameter, _ON_EDGE):
            where = "no {} passes ({:g}, {:g})".format(gauge.part, *gauge.at)
            raise InputError(
                "{}; move it on to one, such as the nearest at ({:.0f}, {:.0f})".format(
                    where, *nearest[distance.argmin()]
                )
            )
        return _terms(fibres, springs.area[fibres])


def _terms(index: Ints, weight: Any, arms: Floats | None = None) -> Records:
    terms = np.zeros(len(index), TERM)
    terms["index"], terms["weight"] = index, weight
    if arms is not None:
        terms["arm_x"], terms["arm_y"] = arms.T
    return terms
