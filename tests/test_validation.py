"""A guard on accuracy: a few laboratory tests, against their measurements."""

from pathlib import Path

import numpy as np
import pytest

import aem
from benchmarks import members, scores
from benchmarks.columns import predict, read_history
from benchmarks.specimens import build_column, read_rows
from benchmarks.speed import frames

DATA = Path(__file__).parents[2] / "shared" / "data" / "columns"
RECORD = DATA.parent / "motions" / "peer_at2" / "RSN1106_KOBE_KJM000.AT2"
GUARD = (
    *("ang1981_4", "watson1989_6", "kanda1988_85stc_1", "muguruma1989_bl_2", "wight1973_40_048_west"),
    *("galeota1996_bb4", "lynn1998_3clh18", "lynn1998_3cmd12", "matamoros1999_c10_10n", "takemura1997_test_3"),
)
AIMS = (8, 24, 19, 25, 15)


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the column tests, which are not redistributed")
def test_ten_columns_meet_the_aims():
    found, modes_right = [], 0
    for row in (row for row in read_rows(DATA / "specimens.csv") if row["id"] in GUARD):
        column, history = build_column(row), read_history(DATA / "histories" / f"{row['id']}.csv")
        forces, results = predict(column, history[:, 0])
        found.append(scores.score(column, history * (1, 1e3), forces))
        modes_right += ("shear" in results.failure_mode) == ("shear" in row["failure_mode"])
        assert results.unconverged_steps < 0.005 * len(results.force)
    assert len(found) == len(GUARD)
    assert modes_right >= 8  # the aims are 16 in 22 shear failures, and 105 in 126 others
    np.testing.assert_array_less(scores.errors(found), AIMS)


def test_the_beam_without_stirrups_fails_in_shear_near_its_measured_load():
    """Rounding and the step decide just when it snaps, which moves one run's peak by 3% either way."""
    steps = (None, 0.4, 0.3, 0.2, 0.15, 0.1)
    runs = [aem.run(members.vecchio_shim_beam(), aem.Pushover(to=15, step=step)) for step in steps]
    assert np.mean([run.peak_force for run in runs]) == pytest.approx(332e3, rel=0.15)
    assert {run.failure_mode for run in runs} == {"shear"}


def test_the_squat_wall_carries_its_measured_load():
    model = aem.load_model("wall")
    assert aem.run(model.structure, model.stages[0].replace(amplitudes=[2, 4, 6, 8])).peak_force == pytest.approx(
        856.6e3, rel=0.12
    )


@pytest.mark.skipif(not RECORD.is_file(), reason="needs a record, which is not redistributed")
def test_a_ductile_frame_whose_joint_ties_yield_has_not_failed_in_shear():
    results = aem.run(frames.frame(), aem.TimeHistory(motion=frames.piece_of(str(RECORD), 5.0)))
    assert results.event("yield", "tie")
    assert results.failure_mode == "flexure"
