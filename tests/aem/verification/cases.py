"""Small models, and the textbook answers that they are compared with."""

import numpy as np

import aem
from aem.materials import Bilinear, Concrete, Elastic

E, NU = 20400.0, 0.2
G = E / (2 * (1 + NU))
ELASTIC = Elastic(modulus=E, poisson=NU)
STEEL = Bilinear(fy=400)


def post(depth, height, block_size, thickness=100.0, material=ELASTIC, **fields):
    """A weightless upright cantilever between the plates "base" and "top". Fields replace those of the model."""
    x = (-depth / 2, depth / 2)
    region = aem.Region(name="post", x=x, y=(0, height), thickness=thickness, material=material, block_size=block_size)
    parts = {
        "regions": [region],
        "plates": [aem.Plate(name="base", x=x, y=(0, 0)), aem.Plate(name="top", x=x, y=(height, height))],
        "supports": [aem.Support(at="base")],
        "control": aem.Control(at="top"),
        "self_weight": False,
    }
    return aem.Model(**(parts | fields))


def column(**fields):
    """A small reinforced column."""
    usual = {
        "section": aem.Rectangle(width=300, depth=300),
        "height": 1200,
        "concrete": Concrete(fc=30),
        "cover": 20,
        "bars": aem.PerimeterBars(across=3, along=3, diameter=16, material=STEEL),
        "ties": aem.TieZone(diameter=10, spacing=100, material=STEEL),
        "footing": aem.Footing(rigid=True),
        "block_size": 60,
    }
    return aem.Column(**(usual | fields))


def timoshenko(length, depth, thickness, bending=3.0, shear=1.0):
    """The flexibility L^3 / (bending E I) + L / (shear 5/6 G A) of a rectangular member; a cantilever by default."""
    area = depth * thickness
    return length**3 / (bending * E * area * depth**2 / 12) + length / (shear * 5 / 6 * G * area)


def flexibility(structure, to=0.01, control=None):
    """Displacement over force in a small push."""
    results = aem.run(structure, aem.Pushover(to=to, control=control))
    return results.displacement[-1] / results.force[-1]


def motion(results, x, y):
    """The last x, y and rotation of the block or plate whose centre is nearest to a point."""
    centres = results.geometry.block_box.mean(axis=2)
    return results.frames.displacement[-1, np.hypot(*(centres - (x, y)).T).argmin()]
