"""Storey drifts and probes as limit states."""

import pytest

import aem
from aem import reliability as r

SECTION = {
    "section": {"width_mm": 200, "depth_mm": 200},
    "concrete": {"law": "elastic", "modulus_MPa": 2e4},
    "cover_mm": 20,
}
MODEL = {
    "frame": {"bays_mm": 2000, "storeys_mm": [2400, 1000], "columns": SECTION, "beams": SECTION, "block_size_mm": 200},
    "stages": [{"kind": "load-control", "steps": 1, "loads": [{"at": "floor-2", "fx_kN": 1}]}],
    "probes": [{"kind": "cut", "name": "all columns", "start_mm": [-100, 500], "end_mm": [2100, 500]}],
}
STUDY = {
    "model": MODEL,
    "variables": {"push": {"distribution": "normal", "mean": 2, "sd": 0.2, "sets": "model.stages[0].loads[0].fx_kN"}},
    "limit_states": {"shear": {"capacity": 2.6, "demand": "peak_all_columns_shear_kN"}},
    "methods": {"kind": "fosm"},
}


def test_a_probe_and_a_storey_drift_are_limit_states_of_a_study_file(tmp_path):
    file = aem.load_model(MODEL)
    drift = aem.run(file.structure, *file.stages).storey_drifts[-1].max()  # under 1 kN
    states = {
        "limit_states.storey": {"kind": "storey-drift", "limit": 2.4 * drift},
        "limit_states.roof": {"limit": 2.4 * drift},
    }
    (finding,) = r.run_study(STUDY, overrides=states, out=tmp_path, jobs=1).findings
    betas = {name: mode.beta for name, mode in finding.result.modes.items()}
    assert (betas["shear"], betas["storey"]) == pytest.approx((3, 2), rel=0.02)
    assert betas["roof"] > 2.5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"limit_states.shear.demand": "peak_all_colums_shear_kN"}, "did you mean 'peak_all_columns_shear_kN'"),
        ({"model.probes[0].start_mm": [2100, -500]} | {"model.probes[0].end_mm": [0, -500]}, "crosses no region"),
        ({"model": "column", "limit_states": {"storey": {"kind": "storey-drift", "limit": 0.02}}}, r"needs.*\[frame\]"),
    ],
)
def test_a_study_that_could_not_be_judged_is_refused(change, message):
    with pytest.raises(aem.InputError, match=message):
        r.run_study(STUDY, overrides=change)


def test_a_script_returns_its_probes_after_its_stages():
    file = aem.load_model(MODEL)

    def shear(results):
        return 1500 - results.probes["all columns"].shear[-1]

    states = {"shear": shear, "storey": r.StoreyDrift(limit=0.01)}
    margins = r.Simulation(lambda: (file.structure, *file.stages, *file.probes), states)()
    assert margins["shear"] == pytest.approx(500, rel=0.01)
    assert 0 < margins.responses["peak_storey_drift"] == pytest.approx(0.01 - margins["storey"])
    assert margins.responses["max_all_columns_axial_kN"] < -5  # the unloaded state is no extreme
