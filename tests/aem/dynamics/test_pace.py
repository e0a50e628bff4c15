import numpy as np
import pytest

import aem

PIER = aem.load_model("pier-1996").structure.replace(block_size=500)


def shaken(boost, **given):
    motion = aem.Motion(synthetic=aem.Synthetic(spectrum="type-2", ground=2, duration=6), factor=boost)
    results = aem.run(PIER, aem.TimeHistory(motion=motion, **given))
    return results, np.diff(results.history.time[results.history.stage == 1])


def test_an_elastic_structure_keeps_fifty_steps_to_its_period():
    assert shaken(0.02)[1].max() < aem.natural_modes(PIER, 1).periods[0] / 50


def test_steps_lengthen_once_a_structure_has_yielded_and_its_peak_stays():
    (paced, steps), (fine, fixed) = shaken(1.5), shaken(1.5, step=0.0025)
    assert (steps[0], steps[-1]) == pytest.approx((0.01 / 3, 0.01))
    assert fixed == pytest.approx(0.0025)
    assert paced.peak_displacement == pytest.approx(fine.peak_displacement, rel=0.05)


def test_a_softened_structure_s_steps_lengthen_in_a_lull_and_shorten_when_the_shaking_returns():
    time = np.arange(0, 1, 0.01)
    burst = 4000 * np.sin(2 * np.pi * time / 0.6) * np.sin(np.pi * time)
    motion = aem.Motion(values=np.r_[burst, np.zeros(500), 1.2 * burst, np.zeros(50)], step=0.01)
    paced, fine = (aem.run(PIER, aem.TimeHistory(motion=motion, step=step)) for step in (None, 0.002))
    strong, lull, again = np.interp([1.1, 5.5, 6.9], paced.time[1:], np.diff(paced.time))
    assert lull > 1.4 * max(strong, again)
    assert paced.peak_displacement == pytest.approx(fine.peak_displacement, rel=0.03)
