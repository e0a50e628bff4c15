"""The list of pairs that may touch, kept up to date as blocks move and faces part."""

import math

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints
from aem._mesh.mesh import Mesh

from . import forces
from .mounts import set_up_mounts
from .parting import JOINT
from .search import Joins, find_pairs
from .survey import CLEAR, STALE, Survey, check_survey, count_loose, furthest_move

_SKIN = 0.35  # of a typical block's shorter side
_HALVINGS = 80


def impact_constant(restitution: float) -> float:
    """The c of a force f(depth) (1 + c speed / speed of impact) that gives a restitution exactly, whatever f is."""
    if restitution > 0.999:
        return 0.0
    low, high = 1e-4, (1 - 1e-12) / restitution
    for _ in range(_HALVINGS):  # scipy's solvers take longer to import than a small model does to run
        c = (low + high) / 2
        low, high = (c, high) if c * (1 + restitution) > math.log((1 + c) / (1 - c * restitution)) else (low, c)
    return c


class Contacts:
    """`touching` is replaced whenever the list changes."""

    def __init__(self, mesh: Mesh, inertia: Floats) -> None:
        faces, seats, count = mesh.faces, mesh.seats, len(mesh.mass)
        self.joints = np.zeros(len(faces), JOINT)
        self.joints["length"], self.joints["body"] = faces.reach.sum(axis=1), 1.0
        widths = np.ptp(np.einsum("fbcx,fx->fbc", mesh.blocks.corners[faces.blocks], faces.tangent), axis=2)
        self.joints["width"] = widths.min(axis=1)
        self.joints["length"] *= 1 + mesh.blocks.rigid[faces.blocks].any(axis=1)
        self.present = np.ones(count, bool)
        self._faces, self._moving = faces.blocks, ~np.all(mesh.fixed, axis=1)
        ends, others = faces.blocks.ravel(), faces.blocks[:, ::-1].ravel()
        order = np.lexsort((others, ends))
        self._joins = np.searchsorted(ends[order], np.arange(count + 1)), others[order], order // 2
        pairs = np.zeros(len(seats), forces.PAIR)
        pairs["one"] = pairs["first"] = seats["lower"]
        pairs["other"] = pairs["second"] = seats["upper"]
        pairs["broken"] = seats["strength"] == 0
        inverse = np.divide(1.0, inertia, out=np.zeros_like(inertia), where=(inertia > 0) & ~mesh.fixed)
        settings = np.array([mesh.model.contact.friction, impact_constant(mesh.model.contact.restitution), 0.0])
        self.mounts = set_up_mounts(mesh.mounts)
        self._seated = bool(np.isfinite(mesh.mounts["left"]).any())
        self.touching = forces.Touching(
            pairs=pairs,
            shapes=mesh.shapes,
            sides=mesh.sides,
            seats=seats,
            last=np.zeros(3 * count),
            mobility=inverse.copy(),
            inverse_inertia=inverse,
            settings=settings,
            work=np.zeros(3),
            mounts=self.mounts,
            present=self.present,
        )
        self.crowded, self.survey = np.zeros(len(mesh.shapes), bool), np.full(3 * count + 1, -1.0)
        """The shapes that were near another; and the displacement at the time, followed by `count_loose`."""
        self._newcomers = np.empty(0, np.intp)
        self.clear = False
        """Whether the last look found no bearing, no link with a seat, and no shape near another."""
        self._ajar, self._grown = -1, mesh.shapes.copy()
        self._skin = _SKIN * float(np.median(np.ptp(mesh.blocks.box[~mesh.blocks.rigid], axis=2).min(axis=1)))
        self._grown["skin"] = self._skin
        arms = np.sum([np.abs(mesh.shapes[name]) for name in ("offset_x", "offset_y", "half_x", "half_y")], axis=0)
        self.lookout = Survey(
            arms, self.joints, self.present, self.touching.last, self.survey, self.crowded, self._skin
        )

    @property
    def keys(self) -> Ints:
        """(pairs,) the first block of each times the number of blocks, plus the second."""
        return np.asarray(self.touching.pairs["first"] * len(self.present) + self.touching.pairs["second"])

    def likely_keys(self) -> Ints:
        """Those, and the keys of all blocks that stand near each other, sorted and each once."""
        last, block = self.touching.last, self._grown["block"]
        one, other = np.divmod(self._find(self._grown, self._exposed(), last, last), len(block))
        return np.union1d(self.keys, block[one] * len(self.present) + block[other])

    @property
    def bearings(self) -> NDArray[np.void]:
        return self.touching.pairs[: len(self.touching.seats)]

    @property
    def unseated(self) -> bool:
        """Whether any bearing or link has slid off its seat."""
        return bool(len(self.touching.seats) and self.bearings["unseated"].any()) or bool(len(self.unseated_links))

    @property
    def unseated_links(self) -> NDArray[np.void]:
        """Their mounts."""
        return self.mounts[self.mounts["unseated"] > 0] if self._seated else self.mounts[:0]

    @property
    def faces_present(self) -> NDArray[np.bool_]:
        """(faces,) false beside a block that has been removed."""
        return np.all(self.present[self._faces], axis=1)

    def look_ahead(self, displacement: Floats, keep: bool = False) -> bool:
        """List the pairs that may touch on the way to a displacement, and say whether the list has changed.

        With `keep`, none is dropped.
        """
        touching, shapes, verdict = self.touching, self.touching.shapes, check_survey(self.lookout, displacement)
        self.clear = verdict == CLEAR and not (len(touching.pairs) or self._seated)
        if verdict == CLEAR and len(touching.pairs) == len(touching.seats):
            return False
        chosen = self._survey_anew(displacement) if verdict == STALE else self.crowded.nonzero()[0]
        if not chosen.size and len(touching.pairs) == len(touching.seats):
            return False
        listed = touching.pairs[len(touching.seats) :]
        known = listed["one"] * len(shapes) + listed["other"]
        keys = self._find(shapes, chosen, touching.last, displacement)
        keys = np.union1d(keys, known) if keep and keys.size else known if keep else keys
        if np.array_equal(keys, known):
            return False
        pairs, old = np.zeros(len(keys), forces.PAIR), np.isin(keys, known, assume_unique=True)
        pairs["one"], pairs["other"] = np.divmod(keys, len(shapes))
        pairs["first"], pairs["second"] = shapes["block"][pairs["one"]], shapes["block"][pairs["other"]]
        fresh = pairs[~old]
        forces.allow_overlaps(fresh, shapes, touching.sides, touching.last)
        pairs[~old], pairs[old] = fresh, listed[np.searchsorted(known, keys[old])]
        self.touching = touching._replace(pairs=np.concatenate([self.bearings, pairs]))
        self._newcomers = len(touching.seats) + np.flatnonzero(~old)
        return True

    def newcomers_stay_apart(self, displacement: Floats) -> bool:
        """Whether the pairs that were listed last do nothing on the way to a displacement."""
        return forces.stay_apart(self.touching, displacement, self._newcomers)

    def could_skip(self, start: Floats, end: Floats) -> bool:
        """Whether a move is long enough to take one block far into another."""
        return not furthest_move(self.lookout, start, end, end) < self._skin

    def _find(self, shapes: NDArray[np.void], chosen: Ints, start: Floats, end: Floats) -> Ints:
        joins = Joins(*self._joins, self.joints["body"] == 1.0)
        return find_pairs(shapes, self.touching.sides, chosen, self._moving, joins, start, end)

    def _survey_anew(self, displacement: Floats) -> Ints:
        """The shapes to search. A step that is too long for any survey takes all that are exposed."""
        count, last, exposed = len(self.crowded), self.touching.last, self._exposed()
        if not furthest_move(self.lookout, displacement, last, last) < 0.5 * self._skin:
            return exposed
        self.survey[:-1], self.survey[-1], self.crowded[:] = displacement, count_loose(self.lookout), False
        near = self._find(self._grown, exposed, displacement, displacement)
        self.crowded[near // count] = self.crowded[near % count] = True
        return self.crowded.nonzero()[0]

    def _exposed(self) -> Ints:
        """The shapes that anything can reach."""
        shapes, ajar = self.touching.shapes, np.count_nonzero(self.joints["ajar"]) + np.count_nonzero(~self.present)
        if ajar != self._ajar:
            exposed = shapes["outer"].copy()
            exposed[self._faces[self.joints["ajar"]]] = True
            exposed[: len(self.present)] &= self.present
            self._ajar, self._chosen = int(ajar), np.flatnonzero(exposed)
        return self._chosen
