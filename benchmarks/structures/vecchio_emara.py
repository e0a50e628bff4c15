"""A ductile frame of two storeys, pushed at the top and unloaded (Vecchio and Emara, 1992).

Assumed: the base is rigid, the columns' hoops run through the joints, and the columns' loads stay vertical.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import aem
from aem.materials import Concrete, Rebar

from .trial import Choices, Outcome, compared, diameter_of, draw_curves, read_columns, read_specimen, run_to_the_end

BLOCKS = 6
_EARLY = 10.0  # mm
_PEAK_AIM, _EARLY_AIM = 0.05, 0.15


def _member(given: dict[str, float], bar_centre: float) -> aem.ReinforcedSection:
    steel = Rebar(
        fy=given["fy_MPa"],
        fu=given["fu_MPa"],
        modulus=given["Es_MPa"],
        hardening_strain=given["strain_hardening_onset"],
    )
    bars = aem.PerimeterBars(
        across=int(given["bars_per_face"]),
        along=2,
        diameter=given["bar_dia_mm"],
        area=given["bar_area_mm2"],
        material=steel,
    )
    hoops = aem.TieZone(
        diameter=diameter_of(given["hoop_area_one_leg_mm2"]),
        spacing=given["hoop_spacing_mm"],
        material=Rebar(fy=given["fy_hoop_MPa"], fu=given["fu_hoop_MPa"]),
    )
    return aem.ReinforcedSection(
        section=aem.Rectangle(width=given["member_width_mm"], depth=given["member_depth_mm"]),
        concrete=Concrete(fc=given["fc_MPa"], modulus=given["Ec_MPa"]),
        cover=bar_centre - bars.diameter / 2 - hoops.diameter,
        bars=bars,
        ties=hoops,
    )


def build(given: dict[str, float], blocks: int = BLOCKS) -> aem.Model:
    frame = aem.Frame(
        bays=given["span_centre_to_centre_mm"],
        storeys=[given["storey_height_mm"]] * 2,
        columns=_member(given, given["column_bar_centre_from_face_mm"]),
        beams=_member(given, given["beam_bar_centre_from_face_mm"]),
        block_size=given["member_depth_mm"] / blocks,
    )
    loads = [aem.Load(at=f"joint-2-{line}", fy=-given["axial_load_each_column_N"]) for line in (1, 2)]
    return frame.to_model().replace(loads=loads)


def predict(folder: Path, choices: Choices, figure: Figure) -> Outcome:
    test = read_columns(folder / "measured_curve.csv", "top_disp_mm", "lateral_load_N")
    path = aem.Cyclic(history=[_EARLY, test[0].max(), test[0, -1]])
    results = run_to_the_end(build(read_specimen(folder), choices.blocks or BLOCKS), path)
    curve = np.array([results.displacement, results.force])
    early = [np.interp(_EARLY, *each[:, : each[0].argmax() + 1]) / 1e3 for each in (curve, test)]
    lines = [
        compared("peak", results.peak_force / 1e3, test[1].max() / 1e3, "kN", _PEAK_AIM),
        compared(f"force at {_EARLY:.0f} mm", early[0], early[1], "kN", _EARLY_AIM),
    ]
    left, right = figure.subplots(1, 2)
    draw_curves(left, test, curve, "Top displacement", "Lateral load")
    aem.plot_damage(results, ax=right)
    return Outcome([results], lines)
