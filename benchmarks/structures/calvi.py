"""A frame of three storeys built for gravity alone, under cycles (Calvi, Magenes and Pampanin, 2002).

Assumed:
- The hooks of the plain bars hold: the columns' laps are continuous bars, and every end is anchored.
- The beams' 12 mm bars change a quarter of the first bay before the second column, and in the middle of the second bay.
- The columns' loads include the frame's weight, and act at the joints. The floor forces act on the middle bay's beams.
- A joint has cracked once cracks of 0.1 mm run both ways through its middle, as those of a diagonal do between squares.
- Loops pinch if their force at zero displacement, over their peak, is at most 1.5 times the test's. That is taken over
  the repeated cycles of the largest amplitude.
"""

import math
from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import aem
from aem._base.arrays import Floats
from aem._results.measures import work
from aem.materials import Concrete, Rebar

from .trial import Choices, Line, Outcome, compared, draw_curves, read_columns, read_specimen, run_to_the_end

BLOCKS = 4
_THIN, _THICK = 8.0, 12.0  # mm: two thin bars run along each face of a beam, and the rest of its steel is thick
_STOREYS = (1, 2, 3)
_OUTER_JOINTS = ("joint-1-1", "joint-1-4")
_NOISE = 3.0  # mm: a smaller turn of the measured path is not a reversal
_VISIBLE = 0.1
_PEAK_AIM, _PINCH_AIM = 0.12, 1.5


def _steel(given: dict[str, float]) -> Rebar:
    return Rebar(fy=given["fy_long_MPa"], fu=given["fu_long_MPa"]).replace(surface="plain")


def _member(given: dict[str, float], kind: str, fc: float) -> aem.ReinforcedSection:
    side, column = given["column_side_mm"], kind == "column"
    width, depth = (side, side) if column else (given["beam_width_mm"], given["beam_depth_mm"])
    across = int(given["column_bars_per_face"]) if column else 2
    wire = Rebar(fy=given["fy_tie_MPa"], fu=given["fu_tie_MPa"])
    return aem.ReinforcedSection(
        section=aem.Rectangle(width=width, depth=depth),
        concrete=Concrete(fc=fc),
        cover=given["cover_mm"],
        bars=aem.PerimeterBars(across=across, along=2, diameter=_THIN, material=_steel(given)),
        ties=aem.TieZone(diameter=given["tie_dia_mm"], spacing=given[f"{kind}_tie_spacing_mm"], material=wire),
    )


def _thick_bars(given: dict[str, float], bays: list[float]) -> list[aem.Bar]:
    """Each runs for as long as the sections that follow one another have it."""
    hook = given["column_side_mm"] / 2 - given["cover_mm"]
    edges = (-hook, 0.75 * bays[0], bays[0] + bays[1] / 2, sum(bays) + hook)
    arm = given["beam_depth_mm"] / 2 - given["cover_mm"] - given["tie_dia_mm"] - _THICK / 2
    bars = []
    for face, offset in (("top", arm), ("bottom", -arm)):
        areas = np.array([given[f"{section}_{face}_steel_mm2"] for section in ("B1", "B3", "B5")])
        counts = np.round((4 * areas / math.pi - 2 * _THIN**2) / _THICK**2).astype(int)
        pieces = []
        for nth in range(counts.max()):
            changes = np.flatnonzero(np.diff(np.r_[0, counts > nth, 0]))
            pieces += [(edges[first], edges[last]) for first, last in changes.reshape(-1, 2)]
        for (start, end), alike in groupby(sorted(pieces)):
            bar = aem.Bar(
                start=(start, 0), end=(end, 0), diameter=_THICK, count=len(list(alike)), material=_steel(given)
            )
            levels = [storey * given["storey_height_mm"] + offset for storey in _STOREYS]
            bars += [bar.replace(start=(start, y), end=(end, y)) for y in levels]
    return bars


def build(folder: Path, blocks: int = BLOCKS) -> aem.Model:
    given = read_specimen(folder)
    bays = [given[f"bay{bay}_mm"] for bay in (1, 2, 3)]
    frame = aem.Frame(
        bays=bays,
        storeys=[given["storey_height_mm"]] * len(_STOREYS),
        columns=[_member(given, "column", given[f"fc_columns_storey{storey}_MPa"]) for storey in _STOREYS],
        beams=[_member(given, "beam", given[f"fc_beams_floor{storey}_MPa"]) for storey in _STOREYS],
        block_size=given["column_side_mm"] / blocks,
        self_weight=False,
    ).to_model()
    joints = {region.y for region in frame.regions if str(region.name).startswith("joint")}
    carried = read_columns(folder / "column_gravity_loads.csv", *(f"column{line}_N" for line in (1, 2, 3, 4)))
    added = -np.diff(carried, append=0.0)
    return frame.replace(
        plates=[frame.plates[0], frame.plates[-1]],  # those of the lower floors would hold their joints together
        bars=[*frame.bars, *_thick_bars(given, bays)],
        ties=[cage for cage in frame.ties if cage.y not in joints],
        loads=[
            aem.Load(at=f"joint-{storey + 1}-{line + 1}", fy=-load) for (line, storey), load in np.ndenumerate(added)
        ],
    )


def _reversals(displacement: Floats) -> list[int]:
    """The rows at which a path turns back."""
    rows, tip, heading = [], 0, 1
    for row, value in enumerate(displacement):
        if heading * (value - displacement[tip]) > 0:
            tip = row
        elif heading * (displacement[tip] - value) > _NOISE:
            rows.append(tip)
            tip, heading = row, -heading
    return rows


def _waist(curve: Floats) -> float:
    """The force at zero displacement over the peak, in the six half cycles before the last and largest cycle."""
    turns = _reversals(curve[0])
    if len(turns) < 8:
        return math.nan
    displacement, force = curve[:, turns[-8] : turns[-3] + 1]
    before = np.flatnonzero(np.diff(displacement > 0))
    share = displacement[before] / (displacement[before] - displacement[before + 1])
    return float(np.abs(force[before] + share * np.diff(force)[before]).mean() / np.abs(force).max())


def _joint_crack(results: aem.Results, joint: aem.Region) -> Floats:
    """(frames,) the lesser of the widest upright and the widest level crack, away from the joint's edges."""
    ends, box = results.geometry.face_ends, np.array([joint.x, joint.y])
    inside = (np.abs(ends.mean(axis=1) - box.mean(axis=1)) <= 0.35 * np.ptp(box, axis=1)).all(axis=1)
    upright = np.isclose(ends[:, 0, 0], ends[:, 1, 0])
    widths = results.frames.face_opening * (results.frames.face_damage & aem.Damage.CRACKED > 0)
    return np.minimum(*(widths[:, inside & way].max(axis=1, initial=0.0) for way in (upright, ~upright)))


def predict(folder: Path, choices: Choices, figure: Figure) -> Outcome:
    given, model = read_specimen(folder), build(folder, choices.blocks or BLOCKS)
    test = read_columns(folder / "measured_hysteresis.csv", "top_disp_mm", "base_shear_N")
    pattern = [aem.Load(at=f"beam-{storey}-2", fx=given[f"lateral_force_ratio_floor{storey}"]) for storey in _STOREYS]
    cycles = aem.Cyclic(history=[*test[0, _reversals(test[0])], 0.0]).replace(pattern=pattern)
    results = run_to_the_end(model, cycles)
    curve = np.array([results.displacement, results.force])
    lines = [
        compared("peak", results.peak_force / 1e3, np.abs(test[1]).max() / 1e3, "kN", _PEAK_AIM),
        compared("energy", work(*curve) / 1e6, work(*test) / 1e6, "kJ"),
    ]
    drift = np.maximum.accumulate(np.abs(curve[0])) / (len(_STOREYS) * given["storey_height_mm"])
    for joint in (region for region in model.regions if region.name in _OUTER_JOINTS):
        crack = _joint_crack(results, joint)
        cracked = results.frames.step[crack >= _VISIBLE]
        when = f"cracks by {drift[cracked[0]]:.2%} roof drift" if cracked.size else "does not crack"
        lines.append(Line(f"{joint.name}: {when}, and opens by {crack.max():.2f} mm", bool(cracked.size)))
    ours, theirs = _waist(curve), _waist(test)
    text = f"pinching: {ours:.2f} of the peak is left at zero displacement, measured {theirs:.2f}"
    lines.append(Line(f"{text}; aim {_PINCH_AIM * theirs:.2f}", ours <= _PINCH_AIM * theirs))
    left, right = figure.subplots(1, 2)
    draw_curves(left, test, curve, "Roof displacement", "Base shear")
    aem.plot_damage(results, ax=right)
    return Outcome([results], lines)
