import pytest

import aem
from aem.materials import Elastic


@pytest.fixture(scope="session")
def post():
    """Four elastic blocks, one above another."""
    return aem.Model(
        regions=[aem.Region(x=(0, 100), y=(0, 400), thickness=100, material=Elastic(modulus=30e3), block_size=100)],
        plates=[aem.Plate(name="base", x=(0, 100), y=(0, 0)), aem.Plate(name="top", x=(0, 100), y=(400, 400))],
        supports=[aem.Support(at="base")],
        control=aem.Control(at="top"),
    )
