"""Two walls and a beam from the laboratory, as models. Nothing was fitted to them.

The walls' properties are second-hand and give steel ratios, not bars, so the bars here are chosen to match the ratios.

usage: python -m benchmarks.members DATA_DIR OUT.png
"""

import argparse
import math
from pathlib import Path

import numpy as np

import aem
from aem._model.model import Structure
from aem._results.paths import corners
from aem.materials import Concrete, Rebar

from .columns import read_history


def _web(ratio: float, thickness: float, diameter: float, fy: float) -> aem.WebBars:
    return aem.WebBars(
        diameter=diameter, spacing=math.pi * diameter**2 / 2 / (ratio * thickness), material=Rebar(fy=fy)
    )


def tran_wall() -> aem.Wall:
    """Tran and Wallace's RW-A20-P10-S38."""
    thickness, end = 152.4, 228.6
    bars = aem.PerimeterBars(
        across=2, along=4, diameter=12.7, area=0.0323 * end * thickness / 8, material=Rebar(fy=429.78)
    )
    # Assumed: hoops that give the boundary's horizontal ratio, with a cross-tie on each pair of inner bars.
    spacing = math.pi * 6.35**2 / 2 / (0.0082 * thickness)
    ties = aem.TieZone(diameter=6.35, spacing=spacing, cross_legs=4, material=Rebar(fy=469.93))
    return aem.Wall(
        length=1220,
        thickness=thickness,
        height=2438.4,
        clear_height=2209.8,
        concrete=Concrete(fc=47.09),
        boundary=aem.BoundaryElement(length=end, cover=13, bars=bars, ties=ties),
        vertical_bars=_web(0.0027, thickness, 6.35, 409.71),
        horizontal_bars=_web(0.0027, thickness, 6.35, 469.93),
        axial_load=640.5e3,
    )


def terzioglu_wall() -> Structure:
    """Terzioglu and others' squat SW-T2-S3-4."""
    return aem.load_model("wall").structure


def vecchio_shim_beam() -> Structure:
    """Vecchio and Shim's OA1, which has no stirrups."""
    return aem.load_model("shear-beam").structure


MEMBERS = {
    "wall_tran2012_rw_a20_p10_s38": tran_wall,
    "wall_terzioglu2018_sw_t2_s3_4": terzioglu_wall,
    "beam_vecchio_shim2004_oa1": vecchio_shim_beam,
}


def main() -> None:
    from matplotlib.figure import Figure

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("out", type=Path, metavar="OUT.png")
    args = parser.parse_args()
    figure = Figure(figsize=(15, 7), layout="constrained")
    for (name, build), (above, below) in zip(MEMBERS.items(), figure.subplots(2, 3).T, strict=True):
        member, (displacement, force) = build(), read_history(args.data / f"{name}.csv").T
        cyclic = aem.Cyclic(history=displacement[corners(displacement)].tolist())
        results = aem.run(member, aem.Pushover(to=15) if isinstance(member, aem.Beam) else cyclic)
        peak, measured = results.peak_force / 1e3, np.abs(force).max()
        print(f"{name}: {peak:.0f} kN against {measured:.0f} ({peak / measured - 1:+.1%}), {results.failure_mode}")
        above.plot(displacement, force, color="0.4", linewidth=0.6, label="Measured")
        above.plot(results.displacement, results.force / 1e3, color="tab:red", linewidth=0.6, label="Predicted")
        above.set(title=name, xlabel="Displacement, mm", ylabel="Force, kN")
        above.legend()
        aem.plot_damage(results, ax=below).set_title(results.failure_mode)
        below.get_legend().remove()
    figure.savefig(args.out, dpi=80)


if __name__ == "__main__":
    main()
