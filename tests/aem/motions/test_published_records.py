"""Real records as their publishers and users save them, against figures found with eqsig."""

import csv
from pathlib import Path

import numpy as np
import pytest

import aem

FOLDER = Path(__file__).parents[4] / "shared" / "data" / "motions"
TABLE = FOLDER / "expected.csv"
ROWS = list(csv.DictReader(TABLE.read_text().splitlines())) if TABLE.exists() else []
NO_TIMES = ("TAK-000", "TAK-090", "SYL-090", "SYL-360")

pytestmark = pytest.mark.skipif(
    not ROWS, reason="the records are not redistributed; put them in ../shared/data/motions"
)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['component']}".strip())
def test_length_step_peak_and_spectrum(row):
    path, dt = FOLDER / row["file"], float(row["dt_s"])
    motion = aem.Motion(
        file=path,
        component=row["component"] or None,
        unit=None if row["unit_basis"] == "header" else row["unit_in_file"],
        step=dt if path.name in NO_TIMES else None,
    )
    assert (len(motion.acceleration), motion.dt) == (int(row["npts"]), dt)
    assert np.abs(motion.acceleration).max() / 1e3 == pytest.approx(float(row["pga_m_s2"]), rel=1e-3)
    for period in (0.2, 0.5, 1.0, 2.0):
        tolerance = 0.07 if (period, dt) == (0.2, 0.02) else 0.02
        assert motion.spectrum(period) / 1e3 == pytest.approx(float(row[f"psa_{period}s_m_s2"]), rel=tolerance)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("not_acceleration/RSN1106_KOBE_KJM000.VT2", {}, "holds velocity, not acceleration"),
        ("not_acceleration/RSN1106_KOBE_KJM000.VT2", {"unit": "g"}, "holds velocity, not acceleration"),
        ("text/TAK-000", {}, "does not state its unit.*no time step"),
        ("text/TAK-000", {"unit": "g"}, "no time step"),
        ("text/elcentro_NS_full.dat", {}, "does not state its unit"),
        ("unsupported/CUP50401.012", {}, "UNAM.*not read. The layouts that are read"),
        ("text/KOBE_NS", {"unit": "g"}, "states the unit cm/s2"),
    ],
)
def test_what_is_wrong_or_missing_is_named(name, options, message):
    with pytest.raises(aem.InputError, match=message):
        aem.Motion(file=FOLDER / name, **options)


@pytest.mark.parametrize("share", [0.3, 0.5, 0.9])
@pytest.mark.parametrize(
    "pattern", ["peer_at2/NIS090.AT2", "knet/AOM*", "esm/*HGE*", "csmip_v2/*", "cosmos/*", "smc/*", "cwb/*"]
)
def test_a_truncated_record_is_refused(pattern, share, tmp_path):
    data = next(FOLDER.glob(pattern)).read_bytes()
    (tmp_path / "cut").write_bytes(data[: int(share * len(data))])
    with pytest.raises(aem.InputError, match="is truncated"):
        aem.Motion(file=tmp_path / "cut")


@pytest.mark.parametrize(
    ("pattern", "component", "points", "dt", "peak"),
    [
        ("cosmos/*", None, 7000, 0.01, 1619.62),
        ("smc/0111b.smc", "up", 6002, 0.005, 483.469),
        ("smc/0111c.smc", "270", 6004, 0.005, 704.4),
        ("geonet/*", None, 5800, 0.02, 41.6),
        ("cwb/*", None, 6000, 0.02, 29.31),
        ("cwb/*", "U", 6000, 0.02, 11.96),
        ("cwb/*", "E", 6000, 0.02, 28.11),
    ],
)
def test_a_record_has_the_peak_that_its_header_gives(pattern, component, points, dt, peak):
    motion = aem.Motion(file=next(FOLDER.glob(pattern)), component=component)
    assert (len(motion.acceleration), motion.dt) == (points, dt)
    assert np.abs(motion.acceleration).max() == pytest.approx(peak, rel=1e-4)
