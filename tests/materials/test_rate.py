"""The gains of strength in an impact."""

import math

import pytest

from aem.materials import Concrete, Rebar, drive


def test_steel_gains_six_megapascals_for_each_factor_of_e():
    assert drive(Rebar(fy=400), [0.005], strain_rate=5).stress[-1] == pytest.approx(400 + 6 * math.log(5 / 5e-5))


def test_concrete_gains_the_model_codes_powers():
    def gain(strain):
        fast, slow = (
            abs(
                drive(
                    Concrete(fc=30, tension="brittle"), [strain], strain_rate=rate, step=1e-7 + abs(strain) / 2e3
                ).stress
            ).max()
            for rate in (5, 0)
        )
        return fast / slow

    assert gain(-0.003) == pytest.approx((5 / 3e-5) ** 0.014, rel=0.005)
    assert gain(2e-4) == pytest.approx((5 / 1e-6) ** 0.018, rel=0.01)


@pytest.mark.parametrize(("law", "strain"), [(Rebar(fy=400), 0.005), (Concrete(fc=30), -0.002)])
def test_nothing_is_gained_at_the_rates_of_earthquakes_or_when_switched_off(law, strain):
    static = drive(law, [strain]).stress[-1]
    assert drive(law, [strain], strain_rate=0.04).stress[-1] == static
    assert drive(law.replace(strain_rate=False), [strain], strain_rate=5).stress[-1] == static
