import pytest

import aem
from aem.materials import Concrete, Rebar


@pytest.fixture(scope="session")
def column():
    steel = Rebar(fy=400)
    return aem.Column(
        section=aem.Rectangle(width=300, depth=300),
        height=900,
        concrete=Concrete(fc=30),
        cover=25,
        bars=aem.PerimeterBars(across=2, along=2, diameter=16, material=steel),
        ties=aem.TieZone(diameter=8, spacing=150, material=steel),
        axial_load=200e3,
        footing=aem.Footing(rigid=True),
        block_size=100,
    )


@pytest.fixture(scope="session")
def results(column):
    path = [0, 2, 4, 0, -4, 0, 12, 0, -12, 0]
    measured = aem.Curve(path, [0, 50e3, 70e3, 0, -70e3, 0, 60e3, -20e3, -60e3, 20e3])
    return aem.run(column, aem.Cyclic(history=path), measured=measured)
