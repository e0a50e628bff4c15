"""Beams struck at midspan by a falling weight (Saatci and Vecchio, 2009).

Assumed:
- The weight is one elastic block as stiff as the beam's concrete, which meets the steel plate by the default contact.
  The plate is rigid, and bonded to the beam. The damping is the default.
- Each support is a pin under the beam and another over it, on plates a quarter of the depth long.
- The deflection is the mean of the lower half of the beam at midspan. Only the first 30 ms are followed, which hold
  the peak but not the residual.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import aem
from aem._base.arrays import Floats
from aem.materials import Concrete, Elastic, Rebar

from ..specimens import Row, number, read_rows
from .trial import MEASURED, PREDICTED, Choices, Line, Outcome, compared, diameter_of, mean_error, run_to_the_end

BLOCKS = 8
_PLATE_SIDE, _PLATE_THICKNESS, _AGGREGATE = 300.0, 50.0, 10.0  # from the paper, and in no column of the table
_STEEL_DENSITY = 7.85e-9
_DURATION = 0.03
_AIM = 0.20


def _beam(row: Row, blocks: int) -> aem.Beam:
    depth, span, edge = (number(row, f"{key}_mm") for key in ("depth", "span", "bar_centre_from_face"))
    diameter = number(row, "bar_dia_mm")
    steel = Rebar(fy=number(row, "fy_MPa"), fu=number(row, "fu_MPa"), modulus=number(row, "Es_MPa"))
    bars = []
    for face, level in (("top", edge), ("bottom", depth - edge)):
        area = number(row, f"{face}_steel_mm2")
        count = round((diameter_of(area) / diameter) ** 2)
        bars.append(aem.BarLayer(count=count, diameter=diameter, area=area / count, depth=level, material=steel))
    stirrups = []
    if wire := diameter_of(number(row, "stirrup_two_legs_mm2") / 2):
        material = Rebar(fy=number(row, "fy_stirrup_MPa"))
        stirrups.append(aem.TieZone(diameter=wire, spacing=number(row, "stirrup_spacing_mm"), material=material))
    return aem.Beam(
        section=aem.Rectangle(width=number(row, "width_mm"), depth=depth),
        span=span,
        overhang=(number(row, "length_mm") - span) / 2,
        concrete=Concrete(fc=number(row, "fc_MPa"), aggregate_size=_AGGREGATE),
        cover=edge - diameter / 2 - wire,
        bars=bars,
        ties=stirrups,
        block_size=depth / blocks,
    )


def build(row: Row, blocks: int = BLOCKS) -> aem.Model:
    beam = _beam(row, blocks)
    model, depth, middle = beam.to_model(), beam.section.depth, number(row, "length_mm") / 2
    under = [plate for plate in model.plates if plate.name != "load"]
    over = [plate.replace(name=f"over-{plate.name}", y=(depth, depth)) for plate in under]
    x, top = (middle - _PLATE_SIDE / 2, middle + _PLATE_SIDE / 2), depth + _PLATE_THICKNESS
    weight = aem.Region(
        name="weight",
        body="weight",
        x=x,
        y=(top, top + _PLATE_SIDE),
        thickness=_PLATE_SIDE,
        material=Elastic(modulus=beam.concrete.modulus, density=number(row, "drop_mass_t") / _PLATE_SIDE**3),
        block_size=_PLATE_SIDE,
    )
    guides = [aem.Support(at=plate.name, fix=("y",)) for plate in over]
    return model.replace(
        regions=[*model.regions, weight],
        plates=[*under, *over, aem.Plate(name="load", x=x, y=(depth, top))],
        supports=[*model.supports, *guides, aem.Support(at="weight", fix=("x", "rotation"))],
        masses=[aem.Mass(at="load", mass=_STEEL_DENSITY * _PLATE_SIDE**2 * _PLATE_THICKNESS)],
    )


def _deflection(row: Row, results: aem.Results) -> Floats:
    """(2, frames) ms since the impact, and mm from where the beam then stood."""
    x, y = results.geometry.block_centre.T
    low = ~results.geometry.block_rigid & (y < number(row, "depth_mm") / 2)
    off_middle = np.abs(x - number(row, "length_mm") / 2)
    gauged = low & (off_middle < off_middle[low].min() + 1)
    frames = results.frames
    drop, times = -frames.displacement[:, gauged, 1].mean(axis=1), results.time[frames.step]
    start = np.flatnonzero(times == 0)[-1]
    return np.array([1e3 * times, drop - drop[start]])[:, start:]


def predict(folder: Path, choices: Choices, figure: Figure) -> Outcome:
    rows = read_rows(folder / "tests.csv")
    if unknown := set(choices.impacts) - {row["test"] for row in rows}:
        raise SystemExit(f"No impact is named '{min(unknown)}'; choose from {', '.join(row['test'] for row in rows)}")
    rows = [row for row in rows if row["test"] in choices.impacts or not choices.impacts]
    runs, lines, pairs = [], [], []
    for place, row in enumerate(rows, 1):
        blow = aem.Velocity(at="weight", vy=-number(row, "impact_speed_mm_s"))
        results = run_to_the_end(
            build(row, choices.blocks or BLOCKS), aem.TimeHistory(duration=_DURATION, velocities=blow)
        )
        runs.append(results)
        times, deflection = _deflection(row, results)
        ax = figure.add_subplot(math.ceil(len(rows) / 4), min(len(rows), 4), place)
        ax.plot(times, deflection, **PREDICTED)
        ax.set(title=row["test"], xlabel="ms", ylabel="mm")
        rising = ", and still rising" * bool(deflection[-1] == deflection.max())
        if measured := number(row, "peak_disp_mm"):
            pairs.append((deflection.max(), measured))
            lines.append(Line(compared(row["test"], deflection.max(), measured, "mm").text + rising))
            ax.axhline(measured, **MEASURED)
        else:
            lines.append(Line(f"{row['test']}: {deflection.max():.4g} mm{rising}; in the test, {row['remark']}"))
    figure.axes[0].legend()
    if pairs:
        predicted, seen = np.transpose(pairs)
        lines.append(mean_error("peak deflections", predicted, seen, _AIM))
    return Outcome(runs, lines)
