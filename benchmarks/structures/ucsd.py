"""A full-scale bridge column through six earthquakes in a row (Schoettler, Restrepo and others, 2010).

Assumed:
- The table followed its target records. Each is cut where 99.9% of its Arias intensity has arrived, and followed by
  10 s of rest. The step is 0.01 s, and the damping is the default.
- The top block is a rigid bar at its centre of mass, as long as gives its rotary inertia.
- The concrete has the first day's strength throughout. The footing stays elastic.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import aem
from aem._base.arrays import Floats
from aem._base.constants import GRAVITY
from aem.materials import Concrete, Rebar

from ..specimens import Row, number, read_rows
from .trial import (
    PREDICTED,
    Choices,
    Line,
    Outcome,
    compared,
    mean_error,
    read_columns,
    read_specimen,
    run_to_the_end,
)

BLOCKS = 8
_ARIAS_SHARE, _REST, _STEP = 0.999, 10.0, 0.01
_LAST_SWAYS = 3.0  # s: the residual is the middle of the sway over this time, which holds a whole period
_PEAK_AIM, _RESIDUAL_AIM = 0.18, 120.0


def build(given: dict[str, float], blocks: int = BLOCKS) -> aem.Column:
    concrete = Concrete(
        fc=given["fc_day1_MPa"],
        modulus=given["Ec_MPa"],
        aggregate_size=given["max_aggregate_mm"],
        density=given["concrete_unit_weight_N_per_mm3"] / GRAVITY,
    )
    steel = Rebar(
        fy=given["fy_long_MPa"],
        fu=given["fu_long_MPa"],
        modulus=given["Es_MPa"],
        hardening_strain=given["strain_hardening_onset"],
        ultimate_strain=given["strain_at_fu_long"],
    )
    hoops = aem.TieZone(
        diameter=given["hoop_dia_mm"],
        spacing=given["hoop_spacing_mm"],
        legs=2 * given["hoops_per_set"],
        material=Rebar(fy=given["fy_hoop_MPa"], fu=given["fu_hoop_MPa"], ultimate_strain=given["strain_at_fu_hoop"]),
    )
    mass, diameter = given["top_block_mass_t"], given["diameter_mm"]
    return aem.Column(
        section=aem.Circle(diameter=diameter),
        height=given["height_footing_top_to_mass_centre_mm"],
        concrete=concrete,
        cover=given["clear_cover_to_hoops_mm"],
        bars=aem.PerimeterBars(count=int(given["n_long_bars"]), diameter=given["long_bar_dia_mm"], material=steel),
        ties=hoops,
        top_mass=mass,
        cap=aem.Cap(length=math.sqrt(12 * given["top_block_rotary_inertia_t_mm2"] / mass), height=1.0),
        footing=aem.Footing(height=given["footing_depth_mm"], thickness=given["footing_width_mm"]),
        block_size=diameter / blocks,
    )


def _earthquake(path: Path) -> aem.TimeHistory:
    times, values = read_columns(path, "t_s", "acc_mm_s2")
    intensity = np.cumsum(values**2)
    last = np.searchsorted(intensity, _ARIAS_SHARE * intensity[-1])
    motion = aem.Motion(values=values[: last + 1], step=times[1] - times[0])
    return aem.TimeHistory(motion=motion, duration=motion.duration + _REST, step=_STEP)


def _sway(results: aem.Results, stage: int) -> Floats:
    """(2, rows) the time since the stage began, and the displacement. It is empty if the run ended before."""
    rows = results.history.stage == stage
    return np.array([results.time[rows] - results.time[rows.argmax() - 1], results.displacement[rows]])


def _residual(sway: Floats) -> float:
    last = sway[1, sway[0] >= sway[0].max(initial=0.0) - _LAST_SWAYS]
    return (last.max() + last.min()) / 2 if last.size else math.nan


def predict(folder: Path, choices: Choices, figure: Figure) -> Outcome:
    tests = read_rows(folder / "measured_peaks.csv")[: choices.earthquakes]
    stages = [_earthquake(folder / f"target_motion_{test['run']}.csv") for test in tests]
    results = run_to_the_end(build(read_specimen(folder), choices.blocks or BLOCKS), *stages)
    sways = [_sway(results, stage) for stage in range(1, len(tests) + 1)]
    peaks = np.array([np.abs(sway[1]).max() if sway.size else math.nan for sway in sways])
    measured = np.abs([number(test, "peak_disp_mm") for test in tests])
    lines = []
    for test, sway, predicted, seen in zip(tests, sways, peaks, measured, strict=True):
        left = f"left at {_residual(sway):.0f} mm, measured {test['residual_disp_mm']}"
        lines.append(Line(f"{compared(test['run'], predicted, seen, 'mm').text}; {left}"))
    lines.append(mean_error("peak displacements", peaks, measured, _PEAK_AIM))
    for kind in ("spalling", "buckling", "fracture"):
        event = results.event(kind)
        when = f"first in {tests[results.history.stage[event.step] - 1]['run']}" if event else "none"
        lines.append(Line(f"{kind}: {when}", None if kind == "spalling" else not event))
    miss = abs(_residual(sways[-1]) - number(tests[-1], "residual_disp_mm"))
    lines.append(Line(f"last residual: {miss:.0f} mm off; aim {_RESIDUAL_AIM:.0f}", bool(miss <= _RESIDUAL_AIM)))
    _draw(figure, tests, sways, read_rows(folder / "measured_disp_envelope.csv"))
    return Outcome([results], lines)


def _draw(figure: Figure, tests: list[dict[str, str]], sways: list[Floats], envelopes: list[dict[str, str]]) -> None:
    """The test's clocks did not start with its records, so each envelope lags its prediction."""
    for place, (test, sway) in enumerate(zip(tests, sways, strict=True), 1):
        rows: list[Row] = [row for row in envelopes if row["run"] == test["run"]]
        times, upper, lower = ([number(row, key) for row in rows] for key in ("t_s", "disp_upper_mm", "disp_lower_mm"))
        ax = figure.add_subplot(math.ceil(len(tests) / 3), min(len(tests), 3), place)
        ax.fill_between(times, lower, upper, color="0.8", label="Measured envelope")
        ax.plot(*sway, **PREDICTED)
        ax.set(title=test["run"], xlabel="s, each on its own clock", ylabel="mm", xlim=(0, 50))
    figure.axes[0].legend()
