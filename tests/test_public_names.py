"""The public names are a promise: one may be added here, but never renamed or taken away."""

import importlib
import re
from pathlib import Path

import pytest

PUBLIC = {
    "aem": """
        Bar BarLayer Beam Bearing BoundaryElement Bridge Cap Circle Column Comparison Contact Control Corrosion Curve
        Cyclic Damage Event Fatigue Footing Frame Gravity InputError Load LoadControl Mass Model ModelFile Modes
        Motion Opening PerimeterBars Plate Pushover Rectangle Region ReinforcedSection Removal Results SolveError
        Support Swelling Synthetic TieZone Ties TimeHistory Velocity Wall WebBars compare load_model
        load_results natural_modes plot_damage plot_energy plot_envelope plot_model plot_response
        plot_time_history read_curve run write_animation write_paraview write_report
        Link MomentCurvature RotationalSpring Spring moment_curvature
        BarGauge Cut Point plot_diagram plot_drifts plot_stress
    """,
    "aem.materials": """
        BareBar Bilinear Concrete Elastic EmbeddedBar Law LawResponse Rebar Restraint Site TensionStiffening
        VonMisesDamage drive kernel
    """,
    "aem.simple": """
        Clough DuctilityValues Foundation Oscillator OscillatorResponse ShearCapacity Takeda ductility_method
        plot_code_values shear_capacity
    """,
    "aem.ageing": """
        BarLoss ChlorideField EccentricCapacity EccentricColumn FatigueStrain bar_losses fatigue_life
        flexural_capacity loss_from_current loss_from_exposure residual_scatter residual_strength rust_expansion
    """,
    "aem.reliability": """
        AnnualRate Collapse Drift Estimate Fragility Occurrence Sample Simulation StudyResults choice form fosm
        gumbel importance_sampling incremental_dynamic_analysis load_study lognormal monte_carlo
        multiple_stripes normal load_samples run_study series_system subset_simulation sweep uniform weibull
        StoreyDrift
    """,
}


@pytest.mark.parametrize("package", PUBLIC)
def test_the_public_names_are_these_and_each_is_documented(package):
    module = importlib.import_module(package)
    assert sorted(module.__all__) == sorted(PUBLIC[package].split())
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


@pytest.mark.parametrize("package", PUBLIC)
def test_the_api_page_lists_every_public_name_and_no_other(package):
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    section = page.split(f"\n## `{package}`\n")[1].split("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\|([^|]*)\|", section, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", first_cells)) == sorted(importlib.import_module(package).__all__)
