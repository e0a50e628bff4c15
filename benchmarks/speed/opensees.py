"""The examples' columns in OpenSees: as plane-stress meshes of the same blocks, and as a fibre beam.

The meshes have one-point quads of ASDConcrete3D, whose IMPL-EX integration needs the fewest iterations, and trusses.
"""

import itertools
import math
import os
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import openseespy.opensees as ops

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.static import TOLERANCE
from aem._base.arrays import Floats
from aem._base.constants import GRAVITY

from .members import CYCLIC, DYNAMIC, outcome

_BAR, _TIE, _SOLID, _CONCRETE, _CAP = range(1, 6)
_STRESSES, _PEAK_STRAIN = (0.0754, 0.5028, 1.0, 0.493, 0.2113), 2.8e-3  # the corners of the concrete's curve, over fc
_STIFF_TIE = 5e3  # mm2 along the loaded edge, in place of a plate


def cyclic() -> dict[str, Any]:
    """The reference column, with the same steps."""
    file = aem.load_model(CYCLIC)
    column: Any = file.structure
    path = Analysis(column, file.stages).legs[-1].goals
    nodes = _mesh(column, damage=(0.95, 0.999))
    ops.constraints("Penalty", 1e13, 1e13)
    _apply_gravity(nodes[-1], column.axial_load)
    ops.timeSeries("Path", 2, "-dt", 1.0, "-values", 0.0, *path.tolist(), "-useLast")
    ops.pattern("Plain", 2, 2)
    for node in nodes[-1]:
        ops.sp(node, 1, 1.0)

    def push(share: float) -> int:
        ops.integrator("LoadControl", share)
        return int(ops.analyze(1))

    return run_steps(push, len(path), nodes[0], nodes[-1][0])


def dynamic(step: float) -> dict[str, Any]:
    """The pier, under its motion. Its cap is one row of stiff elastic quads, which carries the top mass."""
    file = aem.load_model(DYNAMIC)
    column: Any = file.structure
    # With less damage the cracks never close, and the pier sways a tenth as far as the fibre beam does.
    nodes = _mesh(column, damage=(1.0, 1.0))
    ops.nDMaterial("ElasticIsotropic", _CAP, 100 * column.concrete.modulus, 0.2)
    above = [node + len(nodes[-1]) for node in nodes[-1]]
    for node, below in zip(above, nodes[-1], strict=True):
        ops.node(node, ops.nodeCoord(below, 1), column.height + column.cap.height / 2)
    for i in range(len(above) - 1):
        corners = (nodes[-1][i], nodes[-1][i + 1], above[i + 1], above[i])
        ops.element("SSPquad", max(ops.getEleTags()) + 1, *corners, _CAP, "PlaneStress", column.section.width)
    shaft = column.concrete.density * column.section.width * column.section.depth * column.height
    for group, mass in ((nodes[-1] + above, column.top_mass), (np.ravel(nodes[1:-1]).tolist(), shaft)):
        for node in group:
            ops.mass(node, mass / len(group), mass / len(group))
    ops.constraints("Plain")
    _apply_gravity(nodes[-1] + above, GRAVITY * column.top_mass + column.axial_load)
    return _shake(file.stages[-1], GRAVITY * column.top_mass, step, nodes[0], above[0])


def fibre(step: float) -> dict[str, Any]:
    """The pier as five displacement-based beams. They can neither fail in shear nor come apart."""
    file = aem.load_model(DYNAMIC)
    column: Any = file.structure
    _start(column, freedoms=3)
    fc, strain = column.concrete.fc, 2 * column.concrete.fc / column.concrete.modulus
    ops.uniaxialMaterial("Concrete02", _CONCRETE, -fc, -strain, -0.2 * fc, -0.03, 0.1, 0.4 * math.sqrt(fc), 2000.0)
    y, z = column.section.depth / 2, column.section.width / 2
    ops.section("Fiber", 1)
    ops.patch("rect", _CONCRETE, 30, 1, -y, -z, y, z)
    for bar in column.to_model().bars:
        ops.fiber(bar.start[0], 0.0, bar.total_area, _BAR)
    ops.geomTransf("PDelta", 1)
    ops.beamIntegration("Legendre", 1, 1, 2)
    for node, level in enumerate(np.linspace(0, column.height, 6).tolist(), 1):
        ops.node(node, 0.0, level)
    for node in range(1, 6):
        ops.element("dispBeamColumn", node, node, node + 1, 1, 1, "-mass", column.concrete.density * 4 * y * z)
    ops.fix(1, 1, 1, 1)
    ops.mass(6, column.top_mass, column.top_mass, 0.0)
    ops.constraints("Plain")
    _apply_gravity([6], GRAVITY * column.top_mass + column.axial_load)
    return _shake(file.stages[-1], GRAVITY * column.top_mass, step, [1], 6)


def _start(column: Any, freedoms: int) -> None:
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", freedoms)
    for tag, steel in ((_BAR, column.bars[0].material), (_TIE, column.ties[0].material)):
        ops.uniaxialMaterial("Steel02", tag, steel.fy, steel.modulus, 0.01, 18, 0.925, 0.15)


def _mesh(column: Any, damage: tuple[float, float]) -> list[list[int]]:
    """The nodes of the shaft, row by row from its fixed base. `damage` is that of a narrow and of a wide crack."""
    _start(column, freedoms=2)
    fc, modulus, model, tags = column.concrete.fc, column.concrete.modulus, column.to_model(), itertools.count(1)
    shaft, ties, (ft, elastic, peak, crushed, dust) = model.regions[0], column.ties[0], (fc * s for s in _STRESSES)
    tension = ("-Te", 0, ft / modulus, 2e-3, 0.1, "-Ts", 0, ft, 0.1, 0.02, "-Td", 0, 0, *damage)
    strains = ("-Ce", 0, elastic / modulus, _PEAK_STRAIN, 0.03, 0.1)
    crushing = ("-Cs", 0, elastic, peak, crushed, dust, "-Cd", 0, 0, 0.2, 0.7, 0.9)
    ops.nDMaterial("ASDConcrete3D", _SOLID, modulus, 0.2, *tension, *strains, *crushing, "-implex")
    ops.nDMaterial("PlaneStress", _CONCRETE, _SOLID)
    xs, ys = (np.linspace(low, high, round((high - low) / shaft.block_size) + 1) for low, high in (shaft.x, shaft.y))
    nodes = np.arange(1, xs.size * ys.size + 1).reshape(ys.size, xs.size).tolist()
    for (j, y), (i, x) in itertools.product(enumerate(ys.tolist()), enumerate(xs.tolist())):
        ops.node(nodes[j][i], x, y)
    tie = ties.legs * math.pi * ties.diameter**2 / 4 * shaft.block_size / ties.spacing
    for low, high in itertools.pairwise(nodes):
        for i in range(xs.size - 1):
            corners = (low[i], low[i + 1], high[i + 1], high[i])
            ops.element("SSPquad", next(tags), *corners, _CONCRETE, "PlaneStress", column.section.width)
            ops.element("Truss", next(tags), high[i], high[i + 1], _STIFF_TIE if high is nodes[-1] else tie, _TIE)
        for i, area in _bars_on_lines(model, xs).items():
            ops.element("Truss", next(tags), low[i], high[i], area, _BAR)
    for node in nodes[0]:
        ops.fix(node, 1, 1)
    return list(nodes)


def _bars_on_lines(model: aem.Model, xs: Floats) -> dict[int, float]:
    """Each layer is shared between the two nearest lines of nodes, so that its moment is kept."""
    areas: Any = Counter()
    for bar in model.bars:
        line, share = divmod(round(float(np.interp(bar.start[0], xs, np.arange(xs.size))), 6), 1)
        areas.update({int(line): (1 - share) * bar.total_area, int(line) + 1: share * bar.total_area})
    return dict(+areas)


def _apply_gravity(nodes: list[int], load: float) -> None:
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node in nodes:
        ops.load(node, *(0.0, -load / len(nodes), 0.0)[: ops.getNDF()[0]])
    settle_under_gravity(1e-2)


def settle_under_gravity(tolerance: float) -> None:
    """Apply the first pattern, and hold it. The tolerance is on the displacements, and stays for later steps."""
    ops.system("BandGeneral")  # IMPL-EX has a matrix that is not symmetric, and the symmetric solvers stall
    ops.numberer("RCM")
    ops.test("NormDispIncr", tolerance, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.25)
    ops.analysis("Static")
    ops.analyze(4)
    ops.loadConst("-time", 0.0)


def _shake(stage: Any, weight: float, step: float, base: list[int], top: int) -> dict[str, Any]:
    """Damping is in proportion to the committed stiffness, and HHT damps the modes that the step cannot follow.

    A test on the forces passes most steps after one iteration, where one on the displacements needs two.
    """
    ops.test("NormUnbalance", TOLERANCE * weight, 50)
    ops.rayleigh(0.0, 0.0, 0.0, 2 * stage.damping / math.sqrt(ops.eigen(1)[0]))
    ops.timeSeries("Path", 2, "-dt", stage.motion.dt, "-values", *stage.motion.acceleration.tolist())
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.integrator("HHT", 0.9)
    ops.analysis("Transient")
    return run_steps(lambda share: int(ops.analyze(1, share * step)), round(stage.motion.duration / step), base, top)


def run_steps(take: Callable[[float], int], steps: int, base: list[int], top: int) -> dict[str, Any]:
    """Only the steps are timed, and not the building of the model. With no `base`, no time goes on reactions."""
    rows: list[tuple[float, float]] = []
    start = time.process_time()
    while len(rows) < steps and _advance(take, 1.0):
        if base:
            ops.reactions()
        rows.append((ops.nodeDisp(top, 1), -sum(ops.nodeReaction(node, 1) for node in base)))
    seconds, (displacement, force) = time.process_time() - start, np.transpose(rows)
    return outcome(seconds, displacement, force, finished=len(rows) == steps)


def _advance(take: Callable[[float], int], share: float) -> bool:
    for algorithm in ("Newton", "KrylovNewton"):
        ops.algorithm(algorithm)
        if take(share) == 0:
            return True
    return share > 1 / 8 and _advance(take, share / 2) and _advance(take, share / 2)
