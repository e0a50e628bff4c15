"""The small frame in OpenSees: six displacement-based fibre beams to a member, on the centre lines."""

import math
import os
from collections import Counter
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import openseespy.opensees as ops

from aem._base.constants import GRAVITY

from .frames import SMALL_SECONDS, frame, piece_of
from .opensees import run_steps, settle_under_gravity

_COVER, _CORE, _BAR = 1, 2, 3
_COLUMN, _BEAM = 1, 2
_ELEMENTS, _STEP = 6, 0.005

Place = tuple[float, float]


def shake(record: str) -> dict[str, Any]:
    """Newton's method at every step, and damping in proportion to the committed stiffness."""
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    roof = _build(frame())
    ops.constraints("Plain")
    settle_under_gravity(1e-3)
    motion = piece_of(record, SMALL_SECONDS)
    ops.rayleigh(0.0, 0.0, 0.0, 2 * 0.05 / math.sqrt(ops.eigen(1)[0]))
    ops.timeSeries("Path", 2, "-dt", motion.dt, "-values", *motion.acceleration.tolist())
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return run_steps(lambda share: int(ops.analyze(1, share * _STEP)), round(SMALL_SECONDS / _STEP), [], roof)


def _build(given: Any) -> int:
    """Return the node of the roof."""
    ops.uniaxialMaterial("Concrete02", _COVER, -30.0, -0.002, 0.0, -0.006, 0.1, 1.8, 2500.0)
    ops.uniaxialMaterial("Concrete02", _CORE, -37.0, -0.004, -7.0, -0.05, 0.1, 1.8, 2500.0)
    ops.uniaxialMaterial("Steel02", _BAR, 400.0, 2e5, 0.01, 18, 0.925, 0.15)
    ops.geomTransf("Corotational", 1)
    line_mass = {_COLUMN: _section(_COLUMN, given.columns[0]), _BEAM: _section(_BEAM, given.beams[0])}
    line_mass[_BEAM] += given.floor_mass[0]
    xs, ys = ([0.0, *accumulate(lengths)] for lengths in (given.bays, given.storeys))
    members = [((x, low), (x, high), _COLUMN) for x in xs for low, high in pairwise(ys)]
    members += [((left, y), (right, y), _BEAM) for y in ys[1:] for left, right in pairwise(xs)]
    pieces = [(*ends, kind) for start, end, kind in members for ends in pairwise(_divided(start, end))]
    masses: Any = Counter()
    for start, end, kind in pieces:
        masses.update(dict.fromkeys((start, end), line_mass[kind] * math.dist(start, end) / 2))
    nodes = {place: tag for tag, place in enumerate(masses, 1)}
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for place, tag in nodes.items():
        ops.node(tag, *place, "-mass", masses[place], masses[place], 0.0)
        ops.load(tag, 0.0, -GRAVITY * masses[place], 0.0)
    for tag, (start, end, kind) in enumerate(pieces, 1):
        ops.element("dispBeamColumn", tag, nodes[start], nodes[end], 1, kind)
    for x in xs:
        ops.fix(nodes[x, 0.0], 1, 1, 1)
    return nodes[0.0, ys[-1]]


def _divided(start: Place, end: Place) -> list[Place]:
    return [(x, y) for x, y in np.linspace(start, end, _ELEMENTS + 1).round(3).tolist()]


def _section(tag: int, member: Any) -> float:
    """Define it, and return its mass for each millimetre."""
    width, half, ties = member.section.width, member.section.depth / 2, member.ties[0].diameter
    shell = member.cover + ties / 2
    ops.section("Fiber", tag)
    for law, strip in ((_CORE, width - 2 * shell), (_COVER, 2 * shell)):
        ops.patch("rect", law, 20, 1, shell - half, 0.0, half - shell, strip)
    for low in (-half, half - shell):
        ops.patch("rect", _COVER, 2, 1, low, 0.0, low + shell, width)
    for group in member.bars:
        for offset, count in group.layers(member.section, member.cover + ties).items():
            ops.fiber(offset, 0.0, count * math.pi * group.diameter**2 / 4, _BAR)
    ops.beamIntegration("Legendre", tag, tag, 2)
    return float(member.concrete.density * width * 2 * half)
