"""Spectra against closed forms, scaling, synthetic motions, and a motion as a table of a model file."""

import math
import pickle

import numpy as np
import pytest

import aem
from aem._base.spec import as_table
from aem._files.keys import Entry
from aem._files.loader import Loader

NOISE = aem.Motion(values=np.random.default_rng(0).normal(size=500) * 1000, step=0.01)
INLAND = aem.Synthetic(spectrum="type-2", ground=2, seed=1)


def load(table, folder):
    return Loader(folder, []).build(Entry("motion", table), [aem.Motion])


@pytest.mark.parametrize("damping", [0, 0.05, 0.3])
def test_a_sudden_acceleration_overshoots_by_the_closed_form(damping):
    motion = aem.Motion(values=[1000] * 301, step=0.02)
    overshoot = math.exp(-math.pi * damping / math.sqrt(1 - damping**2))
    assert motion.spectrum([0.07, 0.5, 3], damping) == pytest.approx(1000 * (1 + overshoot), rel=1.5e-3)


def test_resonance_magnifies_by_half_the_inverse_of_the_damping():
    motion = aem.Motion(values=np.sin(4 * math.pi * np.arange(10001) * 0.002), step=0.002)
    assert motion.spectrum(0.5) == pytest.approx(10, rel=1e-3)


def test_the_peak_after_a_pulse_has_ended_is_found():
    pulse = aem.Motion(values=[0, 1000, 0], step=0.01)
    assert pulse.spectrum([0, 2.0], damping=0) == pytest.approx([1000, 10 * math.pi], rel=1e-3)
    assert pulse.duration == 0.02


def test_scaling_by_factor_peak_and_spectral_acceleration():
    assert NOISE.scaled(2).scaled(-1.5).acceleration == pytest.approx(-3 * NOISE.acceleration)
    assert np.abs(NOISE.scaled(7).scaled(peak=4000).acceleration).max() == pytest.approx(4000)
    assert NOISE.scaled(peak=4000).scaled(spectral_acceleration=5000, period=0.7).spectrum(0.7) == pytest.approx(5000)
    assert NOISE.scaled(peak=4000).scaled(0.5).spectrum(0) == pytest.approx(2000)
    assert NOISE.scaled(-2).scaled(peak=900).acceleration == pytest.approx(-NOISE.scaled(peak=900).acceleration)


def test_a_window_is_cut_before_scaling():
    motion = aem.Motion(values=[9, 1, -2, 1, 9], step=0.1, window=(0.1, 0.3), peak=100)
    assert motion.acceleration == pytest.approx([50, -100, 50])
    assert motion.duration == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("spectrum", "ground", "gal", "corners"),
    [
        ("type-1", 1, 700, (1.4,)),
        ("type-1", 2, 850, (0.18, 1.6)),
        ("type-1", 3, 1000, (0.29, 2.0)),
        ("type-2", 1, 2000, (0.3, 0.7)),
        ("type-2", 2, 1750, (0.4, 1.2)),
        ("type-2", 3, 1500, (0.5, 1.5)),
        ("type-1-2017", 1, 1400, (0.16, 0.6)),
        ("type-1-2017", 2, 1300, (0.22, 0.9)),
        ("type-1-2017", 3, 1200, (0.34, 1.4)),
    ],
)
def test_level_2_spectra_leave_their_plateaus_at_the_corner_periods(spectrum, ground, gal, corners):
    target = aem.Synthetic(spectrum=spectrum, ground=ground).target
    rising, falling = (2 / 3, 5 / 3) if spectrum == "type-2" else (1 / 3, 1)
    assert target(corners) == pytest.approx(10 * gal, rel=5e-4)
    assert target(2 * corners[-1]) == pytest.approx(10 * gal / 2**falling, rel=5e-4)
    if len(corners) == 2:
        assert target(0.8 * corners[0]) == pytest.approx(10 * gal * 0.8**rising, rel=5e-4)
    assert target(corners[-1], damping=0.1) == pytest.approx(0.8 * target(corners[-1]))


@pytest.mark.parametrize(
    "recipe",
    [
        INLAND,
        INLAND.replace(boost=2),
        INLAND.replace(ground=3, seed=6),  # its first phases give too high a peak
        aem.Synthetic(periods=(0, 0.15, 0.5, 2), accelerations=(3e3, 7.5e3, 7.5e3, 1875)),
    ],
)
def test_a_synthetic_motion_fits_its_spectrum_and_ends_at_rest(recipe):
    motion = aem.Motion(synthetic=recipe)
    periods = np.geomspace(0.1, 2 if recipe.periods else 5, 150)
    if recipe.boost == 1:
        ratio = motion.spectrum(periods) / recipe.target(periods)
        assert np.abs(ratio - 1).max() < 0.1
        assert np.abs(ratio - 1).mean() < 0.02
    a, dt = motion.acceleration, motion.dt
    velocity = np.append(0, np.cumsum(a[1:] + a[:-1]) * dt / 2)
    displacement = np.cumsum(velocity[:-1] * dt + (2 * a[:-1] + a[1:]) * dt**2 / 6)
    assert (a[0], a[-1], velocity[-1], displacement[-1]) == pytest.approx((0, 0, 0, 0), abs=1e-6)
    assert np.abs(displacement).max() < recipe.target(periods[-1]) * (periods[-1] / 2 / math.pi) ** 2 * 1.5
    assert motion.duration == 20


def test_a_boost_multiplies_its_band_and_leaves_the_rest():
    plain, boosted = (aem.Motion(synthetic=INLAND.replace(boost=boost)) for boost in (1, 2))
    frequencies = np.fft.rfftfreq(2001, 0.01)
    for low, high, factor in ((0.8, 1.25, 2), (2.5, 10, 1)):
        band = (frequencies > low) & (frequencies < high)
        before, after = (np.fft.rfft(motion.acceleration)[band] for motion in (plain, boosted))
        assert np.linalg.norm(after) / np.linalg.norm(before) == pytest.approx(factor, rel=0.01)
        assert np.vdot(before, after) / np.vdot(before, before) == pytest.approx(factor, rel=0.01)  # in phase


def test_the_seed_alone_decides_a_synthetic_motion():
    from aem._motions.synthetic import synthesise

    short = INLAND.replace(duration=10)
    first = aem.Motion(synthetic=short).acceleration
    synthesise.cache_clear()
    assert np.array_equal(aem.Motion(synthetic=short).acceleration, first)
    assert abs(np.corrcoef(aem.Motion(synthetic=short.replace(seed=2)).acceleration, first)[0, 1]) < 0.5


def test_a_spectrum_of_ones_own_is_straight_on_logarithmic_axes():
    own = aem.Synthetic(periods=(0, 0.2, 0.5, 2), accelerations=(2000, 6000, 6000, 1500))
    assert own.target([0.1, 1.0]) == pytest.approx([4000, 3000])


def test_a_pickled_record_needs_no_file(tmp_path):
    file = tmp_path / "record.txt"
    np.savetxt(file, NOISE.acceleration)
    motion = aem.Motion(file=file, unit="mm/s2", step=0.01)
    sent = pickle.dumps(motion)
    file.unlink()
    assert len(sent) < 8 * 500 + 1000
    assert pickle.loads(sent) == motion
    assert pickle.loads(sent).scaled(2).acceleration == pytest.approx(2 * NOISE.acceleration)
    assert motion.replace(**dict(motion)) == motion
    with pytest.raises(aem.InputError, match="no such file"):
        motion.replace(unit="gal")


def test_a_table_names_its_record_from_the_model_files_folder(tmp_path):
    (tmp_path / "records").mkdir()
    (tmp_path / "records" / "a.csv").write_text("time_s,acc_gal\n0,1\n0.01,-4\n0.02,2\n")
    assert load("records\\a.csv", tmp_path).acceleration == pytest.approx([10, -40, 20])
    motion = load({"file": "records/a.csv", "peak_m_s2": 2}, tmp_path)
    assert motion.acceleration == pytest.approx([500, -2000, 1000])
    assert load(as_table(motion), tmp_path / "elsewhere") == motion
    with pytest.raises(aem.InputError, match=r"motion\.step_s: .*a\.csv has a time step of 0\.01"):
        load({"file": "records/a.csv", "step_s": 0.02}, tmp_path)


def test_tables_of_the_other_sources(tmp_path):
    assert load({"values_m_s2": [0, 1.5], "step_s": 0.1}, tmp_path).acceleration == pytest.approx([0, 1500])
    assert load({"synthetic": {"spectrum": "type-2", "ground": 2, "seed": 1}}, tmp_path) == aem.Motion(synthetic=INLAND)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: aem.Motion(), "file: is missing"),
        (lambda: NOISE.replace(synthetic=INLAND), "keep one"),
        (lambda: aem.Motion(values=[1, 2]), "step: is missing"),
        (lambda: aem.Motion(values=[1, math.nan], step=0.1), "values: should be a finite"),
        (lambda: aem.Motion(values=[1, 2], step=0.1, unit="g"), "only for a record's file"),
        (lambda: aem.Motion(values=[0, 0], step=0.1, peak=1000), "every acceleration is zero"),
        (lambda: NOISE.scaled(peak=0.5), r"mm/s\^2 in Python"),
        (lambda: NOISE.scaled(spectral_acceleration=5000), "period: is missing"),
        (lambda: NOISE.scaled("twice"), "factor"),
        (lambda: NOISE.replace(window=(1, 9)), "within the motion's 4.99 s"),
        (lambda: NOISE.spectrum([1, -1]), "periods"),
        (lambda: NOISE.spectrum(1, damping=5), "as in 0.05"),
        (lambda: aem.Synthetic(spectrum="type-2"), "ground: is missing"),
        (lambda: aem.Synthetic(periods=(0.1, 2), accelerations=(1, 0.2)), r"mm/s\^2 in Python"),
        (lambda: aem.Synthetic(periods=(2, 0.1), accelerations=(1e3, 1e3)), "longer than the last"),
        (
            lambda: aem.Motion(
                synthetic=aem.Synthetic(periods=(0.3, 0.6, 0.61, 1), accelerations=(9e3, 9e3, 500, 500), duration=5)
            ),
            "smooth the spectrum",
        ),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(aem.InputError, match=message):
        make()
