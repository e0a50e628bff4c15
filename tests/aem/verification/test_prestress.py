"""A beam with one straight tendon, against hand values."""

import numpy as np
import pytest

import aem
from aem._base.errors import InputError
from aem.materials import Concrete, Rebar

WIDTH, DEPTH, SPAN, ARM, STEEL, STRESS, MODULUS, FT = 200.0, 400.0, 6000.0, 60.0, 300.0, 1000.0, 30e3, 3.0
AREA, INERTIA = WIDTH * DEPTH, WIDTH * DEPTH**3 / 12
FORCE = STEEL * STRESS / (1 + 200e3 / MODULUS * STEEL * (1 / AREA + ARM**2 / INERTIA))  # after elastic shortening


def beam(**tendon):
    strand = {"count": 3, "diameter": 12.7, "area": STEEL / 3, "material": Rebar(fy=1600, fu=1860), "prestress": STRESS}
    return aem.Beam(
        section=aem.Rectangle(width=WIDTH, depth=DEPTH),
        span=SPAN,
        concrete=Concrete(fc=40, modulus=MODULUS, ft=FT),
        cover=25,
        bars=aem.BarLayer(depth=DEPTH / 2 + ARM, **strand | tendon),
        loading="four-point",
        self_weight=False,
    )


@pytest.fixture(scope="module", params=[True, False], ids=["bonded", "unbonded"])
def pushed(request):
    return request.param, aem.run(
        beam(bonded=request.param), aem.Pushover(to=7, step=0.02), aem.Pushover(to=30, step=0.5)
    )


def test_the_camber_is_that_of_the_tendons_moment(pushed):
    _, results = pushed
    released = np.flatnonzero(results.history.stage[results.frames.step] == 0)[-1]
    camber = results.frames.displacement[released, :, 1].max()
    assert camber == pytest.approx(FORCE * ARM * SPAN**2 / (8 * MODULUS * INERTIA), rel=0.05)
    assert results.energy_error < 0.01


def test_the_beam_cracks_once_its_precompression_is_spent(pushed):
    _, results = pushed
    modulus = INERTIA / (DEPTH / 2)
    moment = (FT + FORCE / AREA) * modulus + FORCE * ARM
    assert results.event("cracking").force / 2 * SPAN / 3 == pytest.approx(moment, rel=0.05)


def test_only_an_unbonded_tendon_has_one_stress_throughout(pushed):
    bonded, results = pushed
    stress = results.frames.bar_stress[-1]
    assert stress.max() > STRESS
    assert np.ptp(stress) > 100 if bonded else np.ptp(stress) < 3


@pytest.mark.parametrize(
    ("tendon", "words"), [({"prestress": 3e5}, "not the force"), ({"bonded": False, "end": 5000}, "anchored ends")]
)
def test_slips_of_input_are_refused(tendon, words):
    with pytest.raises(InputError, match=words):
        beam(**tendon)
