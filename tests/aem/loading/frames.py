"""Small frames, and the strengths of their hinges by hand."""

import math

import numpy as np

import aem
from aem.materials import Bilinear, Concrete
from tests.aem.verification.cases import STEEL

FY, FC, DEPTH, WIDTH, BAY, STOREY = 400.0, 30.0, 300.0, 300.0, 3000.0, 2400.0
FLOORS = [aem.Load(at="floor-1", fx=1), aem.Load(at="floor-2", fx=2)]


def section(bars, diameter=16):
    """With this many bars on each face, which do not harden."""
    return aem.ReinforcedSection(
        section=aem.Rectangle(width=WIDTH, depth=DEPTH),
        concrete=Concrete(fc=FC, tension="brittle", confinement=False),
        cover=20,
        bars=aem.PerimeterBars(across=bars, along=2, diameter=diameter, material=Bilinear(fy=FY, hardening=0)),
        ties=aem.TieZone(diameter=10, spacing=75, material=STEEL),
    )


def plastic_moment(bars, diameter=16):
    """With Whitney's block. The other face's bars lie at about the neutral axis."""
    pull = bars * math.pi * diameter**2 / 4 * FY
    return pull * (DEPTH - 30 - diameter / 2 - pull / (0.85 * FC * WIDTH) / 2)


def frame(columns, beams, **fields):
    usual = {"bays": BAY, "storeys": [STOREY, STOREY], "block_size": 100, "self_weight": False}
    return aem.Frame(columns=columns, beams=beams, **(usual | fields))


def move_of(results, x, y, frame=-1):
    """The mean x, y and rotation, since gravity, of the blocks in the joint around a point."""
    near = (np.abs(results.geometry.block_centre - (x, y)) < DEPTH / 2).all(axis=1)
    rest = np.flatnonzero(results.history.stage[results.frames.step] == 0)[-1]
    return (results.frames.displacement[frame] - results.frames.displacement[rest])[near].mean(axis=0)
