"""Keeps a row of readings for each step, and sorts them into the tables of the results."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from aem._base.arrays import Floats, Records
from aem._results.probes import BarGauge, Cut, Point, quantities_of
from aem._results.store import key_of
from aem._solver.newmark import Masses, Three
from aem._solver.system import System
from aem._stages.fatigue import Fatigue
from aem._stages.static import Stage

from .leg import Leg
from .placing import Placement
from .sensing import CUT, CUT_WIDTH, GAUGE_WIDTH, POINT_WIDTH, SUPPORT_WIDTH, TERM, Sensors, Sums, sense

_NOTHING, _STILL = np.empty(0), (0.0, 0.0, 0.0)
_DX, _AX, _SHEAR = (
    quantities_of(kind).index(name) for kind, name in (("point", "dx"), ("point", "ax"), ("cut", "shear"))
)


class Instruments:
    """Nothing in it need survive a restart, since its rows are written before every checkpoint."""

    def __init__(self, system: System, placement: Placement, stages: Sequence[Stage], legs: Sequence[Leg]) -> None:
        self._system, self._placement, mesh, cuts = system, placement, system.mesh, placement.cuts
        supports = _sums(placement.supports.values())
        self.sensors = Sensors(
            points=_sums(placement.points),
            cuts=np.array([tuple(cut.along) for cut in cuts], CUT),
            cut_faces=_sums(placement.cut_faces),
            cut_middles=_sums(placement.cut_middles),
            beyond=np.array([cut.beyond for cut in cuts]).reshape(-1, len(mesh.mass)),
            within=np.array([cut.within for cut in cuts]).reshape(-1, len(mesh.mass)),
            gauges=_sums(placement.gauges),
            supports=supports,
            held_loads=np.zeros((len(supports.terms), 3)),
            centres=np.ascontiguousarray(mesh.blocks.centre),
            inertia=system.inertia,
            fixed=mesh.fixed,
            present=system.contacts.present,
            left=system.left,
        )
        self._loads = np.zeros((len(legs), *self.sensors.held_loads.shape))
        """What each stage puts straight on the supports."""
        for load, leg in zip(self._loads, legs, strict=True):
            load[:] = 0.0 if leg.load is None else leg.load.reshape(-1, 3)[supports.terms["index"]]
        self._lasting = np.array([not isinstance(stage, Fatigue) for stage in stages], float)
        self._earlier = self._loads[0] * 0.0
        self._added: Floats | None = None
        counts = len(placement.points), len(cuts), len(placement.gauges), len(placement.reactions)
        self._ends = np.cumsum(np.multiply(counts, (POINT_WIDTH, CUT_WIDTH, GAUGE_WIDTH, SUPPORT_WIDTH)))
        self._rows, self.count = np.empty((0, self._ends[-1])), 0

    def begin(self, stage: int) -> None:
        self._earlier = np.tensordot(self._lasting[:stage], self._loads[:stage], 1)
        self._added = self._loads[stage] if self._loads[stage].any() else None
        self.sensors.held_loads[:] = self._earlier

    def read_static(self, displacement: Floats, forces: Floats, load_factor: float) -> None:
        """`forces` need only be right at the supports."""
        if self._added is not None:
            self.sensors.held_loads[:] = self._earlier + load_factor * self._added
        sense(self._system.body, self.sensors, displacement, forces, _NOTHING, _NOTHING, _STILL, self.room(1)[0])
        self.count += 1

    def read_moving(self, displacement: Floats, forces: Floats, masses: Masses, ground: Three) -> None:
        row = self.room(1)[0]
        sense(self._system.body, self.sensors, displacement, forces, masses.velocity, masses.inertial, ground, row)
        self.count += 1

    def room(self, rows: int) -> Floats:
        """The next rows. Whoever fills some adds their number to `count`."""
        if self.count + rows > len(self._rows):
            self._rows = np.concatenate([self._rows, np.empty((len(self._rows) + rows, self._rows.shape[1]))])
        return self._rows[self.count : self.count + rows]

    def drain(self) -> dict[str, Floats]:
        """The rows since the last call, under their keys in the results' file."""
        count, self.count = self.count, 0
        return {key: values.copy() for key, values in self._tables(self._rows[:count])} if count else {}

    def _tables(self, rows: Floats) -> Iterator[tuple[str, Floats]]:
        widths, storeys = (POINT_WIDTH, CUT_WIDTH, GAUGE_WIDTH, SUPPORT_WIDTH), self._placement.storeys
        parts = zip(np.split(rows, self._ends[:-1], axis=1), widths, strict=True)
        points, cuts, gauges, supports = (part.reshape(len(rows), -1, width) for part, width in parts)
        yield f"supports/{key_of('reactions')}", supports
        strain, stress = gauges.transpose(2, 0, 1)
        gauges = np.stack([strain - stress * self._placement.pull_outs, stress], axis=2)
        if count := len(storeys):
            heights = [storey.height for storey in storeys]
            base = points[:, [2 * count], _DX]
            yield f"storeys/{key_of('drift')}", np.diff(points[:, :count, _DX], axis=1, prepend=base) / heights
            yield f"storeys/{key_of('shear')}", cuts[:, :count, _SHEAR]
            yield f"storeys/{key_of('acceleration')}", points[:, count : 2 * count, _AX]
        for kind, table in ((Point, points[:, 2 * count + bool(count) :]), (Cut, cuts[:, count:]), (BarGauge, gauges)):
            for n, probe in enumerate(probe for probe in self._placement.probes if isinstance(probe, kind)):
                for column, quantity in enumerate(quantities_of(kind.kind)):
                    yield f"probes/{probe.name}/{key_of(quantity)}", table[:, n, column]


def _sums(groups: Iterable[Records]) -> Sums:
    listed = [np.zeros(0, TERM), *groups]
    return Sums(np.concatenate(listed), np.cumsum([len(group) for group in listed]))
