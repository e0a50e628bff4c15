"""Hazard curves as people write them."""

import math

import numpy as np
import pytest

from aem import InputError
from aem.reliability._models.subjects import Intensity
from aem.reliability._study.hazard import Hazard

PEAK = Intensity(measure="peak", unit="g")
SPECTRAL = Intensity(measure="spectral-acceleration", period=0.5, unit="g")


def read(folder, text, scale=PEAK, **options):
    (folder / "hazard.csv").write_text(text, encoding="utf-8")
    return Hazard(file="hazard.csv", **options).read(folder, scale)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("pga_g,annual_rate\n0.1,0.01\n0.5,2e-4\n0.9,0", {}),
        ("\ufeffSite 4\nRate (1/yr);PGA [m/s²]\n0,0002;4,903325\n0,01;0,980665", {}),
        ("PGA\tReturn period\n(gal)\t(years)\n98.0665\t100\n490.3325\t5000", {}),
        (f"peak in g,Annual probability\n0.1,{-math.expm1(-0.01)}\n0.5,{-math.expm1(-2e-4)}", {}),
        ("0.1 100\n0.5 5000", {"unit": "g", "frequency": "return-period"}),
        ("g,mean annual rate,16% annual rate\n0.1,0.01,1e-3\n0.5,2e-4,1e-5", {"columns": (1, 2)}),
        ("Sa(0.5 s) (g),MAFE\n0.1,0.01\n0.5,2e-4", {"scale": SPECTRAL}),
        ("intensity,annual rate\n0.1,0.01\n0.5,2e-4", {"scale": None}),
    ],
)
def test_each_form_gives_the_same_curve(text, options, tmp_path):
    assert read(tmp_path, text, **options) == pytest.approx(np.array([[0.1, 0.5], [0.01, 2e-4]]))


@pytest.mark.parametrize(
    ("header", "options", "words"),
    [
        ("pga,annual_rate", {}, "no known unit"),
        ("pga_g,annual_rate", {"unit": "gal"}, "mend one of them"),
        ("pga_g,probability", {}, "how the frequency is given"),
        ("pga_g,rate in 50 years", {}, "convert it to an annual rate"),
        ("pga_g,annual probability (%)", {}, "convert it to an annual rate"),
        ("pga_g,return period", {}, "should fall"),
        ("sa_g,annual_rate", {}, "the same measure"),
        ("pga_g,annual_rate", {"scale": SPECTRAL}, "the same measure"),
        ("Sa(1.0) (g),annual_rate", {"scale": SPECTRAL}, "the same measure"),
        ("pga_g,annual_rate", {"scale": None}, r"add a table \[intensity\]"),
        ("pga_g,annual_rate", {"columns": (1, 3)}, "has no column 3"),
    ],
)
def test_a_curve_that_could_be_misread_is_refused(header, options, words, tmp_path):
    with pytest.raises(InputError, match=rf"hazard\.csv.*{words}"):
        read(tmp_path, f"{header}\n0.1,0.01\n0.5,2e-4", **options)
