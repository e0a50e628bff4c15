"""What stands above and below a table's samples is used and checked, and is never taken for a sample."""

import numpy as np
import pytest

import aem
from aem._motions.doubts import doubts_about
from tests.aem.motions.samples import EAST, NORTH, TIMES, G, peak, rows, wrapped

ONE, TWO, FIVE = rows("{:.3f}", NORTH), rows("{:.2f} {:.3f}", TIMES, NORTH), wrapped("{:9.3f}", NORTH, 5)
COUNTS = rows("{:.0f}", NORTH * 100)
GAL, BARE = {"unit": "gal"}, {"unit": "gal", "step": 0.01}
PEAK, AT2 = abs(peak(NORTH)), "Title\nunits: gal\nNPTS= 203, DT= .01 SEC\n"
TOUCHING = wrapped("{:9.4f}", NORTH, 8)
TIMED = "".join(f"{TIMES[at]:.2f}" + wrapped("{:9.3f}", NORTH[at : at + 5], 5) for at in range(0, 203, 5))
NUMBERED = "".join(f"{line:72}{at:7}\n" for at, line in enumerate(wrapped("{:9.3f}", NORTH, 8).splitlines(), 1))
SAME = {
    "count and step": ("Name\n203 0.0100\n" + ONE, GAL),
    "step and count": ("0.01,203\n" + ONE, GAL),
    "count and step over times": ("203 0.01\n" + TWO, GAL),
    "count and step over a run": ("NPTS DT\n203 0.01\n" + FIVE, GAL),
    "count and step with a remark": ("203 0.01 ! points, step\n" + ONE, GAL),
    "count, step and peak": (f"203 0.01 {PEAK:.1f}\n" + FIVE, GAL),
    "count and step on two lines": ("203\n0.01\n" + ONE, GAL),
    "count and step with decimal commas": (("203 0.01\n" + rows("{:.4f}", NORTH)).replace(".", ","), GAL),
    "count and step written as the samples are": (rows("{:.6e}", [203, 0.01, *NORTH]), GAL),
    "count and rate": ("203 100\n" + ONE, BARE),
    "numbered lines": ("203 0.01 (8F9.3)\n" + NUMBERED, GAL),
    "pairs in at2": (AT2 + wrapped("{:9.3f}", np.c_[TIMES, NORTH].ravel(), 10), {}),
    "a factor in at2": ("Scale factor: 0.01\n" + AT2 + wrapped("{:9.0f}", 100 * NORTH, 5), {}),
    "counts for each unit": ("Sensitivity: 100 counts/gal\n" + COUNTS, {"step": 0.01}),
    "quantities by their letters": ("t d v a\n" + rows("{} {} {} {}", TIMES, EAST, EAST, NORTH), GAL),
    "count alone": ("203\n" + ONE, BARE),
    "count over times": ("203\n" + TWO, GAL),
    "step alone": ("0.01\n" + ONE, BARE),
    "count and rate in words": ("Somewhere, 203 points, 100 samples per second\n" + ONE, GAL),
    "step in words": ("Values at 0.01 sec intervals, 5 values per line\n" + FIVE, GAL),
    "pairs": (wrapped("{:9.3f}", np.c_[TIMES, NORTH].ravel(), 10), GAL),
    "two pairs": ("t a t a\n" + wrapped("{:9.3f}", np.c_[TIMES, NORTH].ravel(), 4), GAL),
    "a clock for each component": (rows("{:.2f} {:.3f} {:.2f} {:.3f}", TIMES, NORTH, TIMES, EAST), GAL),
    "a time for each line": (TIMED, GAL),
    "touching": (TOUCHING, BARE),
    "touching in a table": (rows("{:6.2f}{:9.4f}{:9.4f}", TIMES, NORTH, EAST), GAL),
    "touching in at2": (AT2 + TOUCHING, {}),
    "touching exponents": (AT2 + wrapped("{:12.5E}", NORTH, 5), {}),
    "closing at2": (AT2 + FIVE + "*** End of record 7 ***", {}),
    "closing a column": (ONE + "END\n", BARE),
    "closing a table": (TWO + "-------\nMax 12.5\nWritten by some program, version 2\n", GAL),
    "a tenth of a gal": ("t,acc (0.1 gal)\n" + rows("{:.2f},{:.2f}", TIMES, 10 * NORTH), {}),
    "the same, given too": ("t,acc (0.1 gal)\n" + rows("{:.2f},{:.2f}", TIMES, 10 * NORTH), {"unit": "mm/s2"}),
    "a power of ten": ("# units: 10^-4 m/s2\n" + COUNTS, {"step": 0.01}),
    "a fraction of a unit": ("# in units of gal/100\n" + COUNTS, {"step": 0.01}),
    "for each count": ("# 0.01 gal per count\n" + COUNTS, {"step": 0.01}),
    "a factor on counts": ("# Scale factor: 0.01\n" + COUNTS, BARE),
    "a factor that the peak asks for": (f"# Scale factor: 2\n# PGA: {PEAK} gal\n" + rows("{}", NORTH / 2), BARE),
    "a factor that the peak includes": (f"# Scale factor: 2\n# PGA: {PEAK} gal\n" + ONE, BARE),
    "a peak in another unit": (f"# PGA (g): {PEAK * 10 / G:.2f}\n" + ONE, BARE),
    "a peak in no unit": (f"# PGA = {PEAK * 10 / G:.3f}\n" + ONE, BARE),
    "other maxima": ("# Max. frequency 25\n# Peak velocity: 30 cm/s\n# Original PGA: 0.001 g\n" + ONE, BARE),
}


@pytest.mark.parametrize("name", SAME)
def test_each_form_gives_the_same_record(name, read):
    content, options = SAME[name]
    motion = read(content, **options)
    assert motion.acceleration == pytest.approx(10 * NORTH)
    assert motion.dt == pytest.approx(0.01, rel=1e-12)
    assert not list(doubts_about(motion, "horizontal"))


def test_fields_that_touch_with_no_sign_between_them(read):
    values = 500 + NORTH
    assert read(wrapped("{:8.4f}", values, 8), component="all", **BARE).acceleration == pytest.approx(10 * values)


@pytest.mark.parametrize("first", [203, 0.01])
def test_a_first_sample_like_the_rest_is_a_sample(first, read):
    values = np.r_[first, NORTH + first]
    assert read(rows("{:.3f}", values), **BARE).acceleration == pytest.approx(10 * values)


def test_a_count_tells_a_run_from_columns(read):
    noise = np.random.default_rng(0).normal(size=(100, 2)).round(3)
    body = rows("{} {}", *noise.T)
    assert read("NPTS: 200\n" + body, **BARE).acceleration == pytest.approx(10 * noise.ravel())
    assert read("NPTS: 100\n" + body, **BARE).acceleration == pytest.approx(10 * noise[:, 0])


NOISE = np.random.default_rng(1).normal(size=(5, 203)).round(3)
REFUSALS = {
    "fewer than the count": ("300 0.01\n" + ONE, GAL, "gives 300 points, but it holds 203"),
    "more than the count": ("150 0.01\n" + FIVE, GAL, "holds 203 points, but its header gives 150"),
    "fewer than a lone count": ("4000\n" + ONE, BARE, "gives 4000 points"),
    "fewer than a count over times": ("300 0.01\n" + TWO, GAL, "gives 300 points"),
    "fewer than the words say": ("Somewhere, 300 points\n" + ONE, BARE, "gives 300 points"),
    "another step": ("203 0.02\n" + ONE, BARE, "step of 0.02 s, but 0.01 s is given"),
    "a step against the times": ("203 0.02\n" + TWO, GAL, "0.01 s apart, but its header"),
    "uneven pairs": (wrapped("{:9.3f}", np.c_[TIMES**2, NORTH].ravel(), 10), GAL, "not even"),
    "components or a run": (rows("{} " * 6, TIMES, *NOISE), GAL, "give 'all' if .* column2 to column6"),
    "a unit without its multiple": ("t,acc (0.1 gal)\n" + TWO.replace(" ", ","), GAL, "states the unit 0.1 gal"),
    "times or over": ("# units: gal x 100\n" + ONE, BARE, "could be read two ways"),
    "a factor applied or not": ("# Scale factor: 2\n" + ONE, BARE, "may or may not include"),
    "a unit against the peak": (f"PGA = {PEAK} gal\n" + ONE, BARE | {"unit": "mm/s2"}, "unit, which fits gal"),
    "a date": ("Kobe\n1995 1 17 5 46\n" + FIVE, BARE, "integers that are no samples"),
    "a spectrum": ("Period (s),Sa (g)\n" + TWO.replace(" ", ","), {}, "holds a spectrum"),
    "one below another": ("# NS\n" + ONE + "# EW\n" + ONE, BARE, "line 205: another component"),
    "a last NaN": (ONE + "NaN\n", BARE, "line 204: 'NaN' is not a number"),
    "a spoilt last row": (TWO + "error 1.5\n", GAL, "line 204: 'error' is not a number"),
    "a number with two points": (AT2 + FIVE.replace(f"{NORTH[7]:9.3f}", "  1.2.345"), {}, "'1.2.345' is not a number"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_cause(name, read):
    content, options, message = REFUSALS[name]
    with pytest.raises(aem.InputError, match=message):
        read(content, **options)


def test_counts_with_no_scale_are_doubted(read):
    assert "holds counts" in next(doubts_about(read("Units: counts\n" + rows("{:.0f}", NORTH), **BARE), "horizontal"))


def test_a_table_that_was_scaled_under_its_header_is_read_with_a_doubt(read):
    (doubt,) = doubts_about(read(f"PGA = {PEAK / 2} gal\n" + ONE, **BARE), "horizontal")
    assert f"peak of {PEAK / 2:g} gal in its header, but its samples reach {PEAK:.4g}" in doubt
