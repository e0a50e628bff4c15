import pytest

import aem
from aem.materials import Concrete, Elastic, Rebar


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


@pytest.fixture(scope="session")
def fallen():
    """A shaken lintel on two posts, which loses one of them and falls."""

    def stone(name, x, y):
        return aem.Region(name=name, body=name, x=x, y=y, thickness=100, material=Elastic(modulus=2e3), block_size=200)

    model = aem.Model(
        regions=[
            stone("left", (0, 200), (0, 400)),
            stone("right", (600, 800), (0, 400)),
            stone("lintel", (0, 800), (400, 600)),
        ],
        plates=[
            aem.Plate(name="ground", x=(-400, -200), y=(0, 0)),
            aem.Plate(name="end", body="lintel", x=(0, 0), y=(400, 600)),
        ],
        supports=[aem.Support(at="ground")],
        control=aem.Control(at="end"),
    )
    motion = aem.Motion(values=[0, 500, -500] * 17, step=0.01, factor=2)
    return aem.run(model, aem.TimeHistory(motion=motion, remove="right", after_collapse="continue"), title="Lintel")
