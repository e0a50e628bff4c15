"""Kuroda and Meguro's choices, on the look-alike of their column."""

import pytest

import aem


def test_the_preset_fails_their_column_in_flexure_and_buckles_its_bars():
    """94 kN is its flexural strength."""
    model = aem.load_model("column")
    column = model.structure.replace(preset="kuroda-meguro")
    results = aem.run(column, aem.Cyclic(amplitudes=[24, 48, 66], step=1.0))
    assert results.peak_force == pytest.approx(94e3, rel=0.1)
    assert results.event("yield", "bar").step < results.event("spalling").step <= results.event("buckling").step
