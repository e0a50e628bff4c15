"""A frame of four bays and three storeys whose middle column is lowered (Yi, He, Xiao and Kunnath, 2008).

Assumed:
- The frame is symmetrical, so half is modelled, up to a guided plate on the middle column's centre line.
- It is weightless, since the test's weight is tared out. Pushing down stands for lowering the jack under a held load.
- The cylinder strength is 0.8 of the cube's. The close stirrups reach two depths from each joint, and run through it.
- The bars break at their elongation over ten diameters. Necking adds twice as much over five, which gives the strain
  at fu.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import aem
from aem.materials import Concrete, Rebar

from .trial import (
    Choices,
    Line,
    Outcome,
    compared,
    draw_curves,
    mean_error,
    read_columns,
    read_specimen,
    run_to_the_end,
)

BLOCKS = 4
_CYLINDER_OVER_CUBE = 0.8
_DROP, _STEP = 540.0, 3.0
_RESISTANCE_AIM, _BREAK_AIM = 0.10, (390.0, 530.0)


def _member(given: dict[str, float], width: float, depth: float, across: float) -> aem.ReinforcedSection:
    steel = Rebar(
        fy=given["fy_MPa"],
        fu=given["fu_MPa"],
        ultimate_strain=2 * given["elongation_10d"] - given["elongation_5d"],
        fracture_strain=given["elongation_10d"],
    )
    wire = Rebar(fy=given["fy_stirrup_MPa"])
    wide = aem.TieZone(diameter=given["stirrup_dia_mm"], spacing=given["stirrup_spacing_mm"], material=wire)
    close = wide.replace(spacing=given["stirrup_spacing_near_joints_mm"], length=2 * depth)
    return aem.ReinforcedSection(
        section=aem.Rectangle(width=width, depth=depth),
        concrete=Concrete(fc=_CYLINDER_OVER_CUBE * given["fc_cube_MPa"]),
        cover=given["clear_cover_mm"],
        bars=aem.PerimeterBars(across=int(across), along=2, diameter=given["bar_dia_mm"], material=steel),
        ties=[close, wide, close],
    )


def build(given: dict[str, float], blocks: int = BLOCKS) -> aem.Model:
    """The left half. The half of the middle column has no steel of its own, since the plate holds it together."""
    side, bays = given["column_side_mm"], [given["bay_centre_to_centre_mm"]] * int(given["n_bays"] / 2)
    frame = aem.Frame(
        bays=bays,
        storeys=[given[f"storey{storey}_height_mm"] for storey in (1, 2, 3)],
        columns=_member(given, side, side, given["column_bars"] / 2),
        beams=_member(given, given["beam_width_mm"], given["beam_depth_mm"], given["beam_top_bars"]),
        block_size=given["beam_depth_mm"] / blocks,
        self_weight=False,
    ).to_model()
    middle = sum(bays)
    face = middle - side / 2
    standing = [region for region in frame.regions if region.x[0] < face]
    hanging = [
        region.replace(x=(face, middle), section=None, thickness=side)
        for region in frame.regions
        if region.x[0] >= face and region.y[0] > 0
    ]
    levels = [y for region in hanging for y in region.y]
    return frame.replace(
        regions=[*standing, *hanging],
        plates=[frame.plates[0], aem.Plate(name="middle", x=(middle, middle), y=(min(levels), max(levels)))],
        bars=[bar.replace(end=(min(bar.end[0], middle), bar.end[1])) for bar in frame.bars if bar.start[0] < face],
        ties=[cage for cage in frame.ties if cage.x[0] < face],
        supports=[*frame.supports, aem.Support(at="middle", fix=("x", "rotation"))],
        control=aem.Control(at="middle", direction="-y"),
    )


def predict(folder: Path, choices: Choices, figure: Figure) -> Outcome:
    half = build(read_specimen(folder), choices.blocks or BLOCKS)
    results = run_to_the_end(half, aem.Pushover(to=_DROP, step=_STEP))
    curve = np.array([results.displacement, 2 * results.force])
    test = read_columns(folder / "measured_resistance.csv", "middle_column_drop_mm", "resistance_N")
    drops, measured = test[:, 1:]
    predicted = np.interp(drops, curve[0], curve[1], right=0.0)
    lines = [
        compared(f"at {drop:.0f} mm", ours / 1e3, theirs / 1e3, "kN")
        for drop, ours, theirs in zip(drops, predicted, measured, strict=True)
    ]
    lines.append(mean_error("resistance", predicted, measured, _RESISTANCE_AIM))
    event, (low, high) = results.event("fracture", "bar"), _BREAK_AIM
    broke = event.displacement if event else math.inf
    seen = read_columns(folder / "measured_events.csv", "middle_column_drop_mm").max()
    when = f"first at {broke:.0f} mm" if event else f"none by {curve[0, -1]:.0f} mm"
    lines.append(Line(f"broken bars: {when}, measured {seen:.0f}; aim {low:.0f} to {high:.0f}", low <= broke <= high))
    left, right = figure.subplots(1, 2)
    draw_curves(left, test, curve, "Drop of the middle column", "Resistance")
    aem.plot_damage(results, ax=right)
    return Outcome([results], lines)
