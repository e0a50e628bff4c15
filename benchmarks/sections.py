"""`aem.moment_curvature` beside an OpenSees fibre section: python -m benchmarks.sections [FILE.png]

The peer is built from the drawing alone: a core of Concrete04 with Mander's confinement, and ReinforcingSteel. Its
cover is Concrete02, regularised by the crushing energy, or else a brittle one that is gone at a strain of 0.005.
It shares the strengths, moduli, energies and hinge length with ours, and no code.
"""

import math
import sys
from typing import Any, NamedTuple

import numpy as np

import aem
from aem._base.arrays import Floats
from aem.materials import Concrete, Rebar

FC, FY, FU, COVER = 30.0, 400.0, 580.0, 40.0
MODULUS, TENSILE, FRACTURE_ENERGY = 21500 * (FC / 10) ** (1 / 3), 0.33 * math.sqrt(FC), 0.084
CRUSHING_ENERGY = 8.8 * math.sqrt(FC)
_STEEL, _COVER, _CORE = 1, 2, 3
_SPALLING, _LAYERS, _STEPS = 0.005, 200, 1500
_REFERENCE = 1e9  # N mm: a new integrator takes what the last step left out of balance for a part of this load


class Case(NamedTuple):
    """Bars lie in one ring inside the ties: so many on each side of a rectangle, or around a circle."""

    section: aem.Rectangle | aem.Circle
    bars: int
    bar: float
    tie: float
    spacing: float
    legs: int
    load: float


CASES = {
    "square, no load": Case(aem.Rectangle(width=400, depth=400), 3, 20, 10, 100, 3, 0.0),
    "square, 0.1 fc A": Case(aem.Rectangle(width=400, depth=400), 3, 20, 10, 100, 3, 480e3),
    "square, 0.4 fc A": Case(aem.Rectangle(width=400, depth=400), 3, 20, 10, 100, 3, 1920e3),
    "oblong, light ties": Case(aem.Rectangle(width=300, depth=600), 3, 22, 8, 250, 2, 1080e3),
    "circle": Case(aem.Circle(diameter=900), 20, 28, 12, 80, 2, 2860e3),
    "hollow box": Case(aem.Rectangle(width=1500, depth=2000, wall=300), 10, 32, 12, 150, 2, 5200e3),
    "hollow circle": Case(aem.Circle(diameter=1500, wall=250), 32, 25, 12, 150, 2, 2950e3),
}


def ours(case: Case) -> aem.MomentCurvature:
    steel, round_ = Rebar(fy=FY, fu=FU), isinstance(case.section, aem.Circle)
    ring: dict[str, Any] = {"count": case.bars} if round_ else {"across": case.bars, "along": case.bars}
    return aem.moment_curvature(
        case.section,
        case.load,
        concrete=Concrete(fc=FC),
        cover=COVER,
        bars=aem.PerimeterBars(diameter=case.bar, material=steel, **ring),
        ties=aem.TieZone(diameter=case.tie, spacing=case.spacing, legs=case.legs, material=steel),
    )


def _widths(case: Case, depths: Floats, inset: float) -> Floats:
    """Of the concrete that lies further than `inset` from every face."""
    section = case.section

    def solid(layer: float) -> Floats:
        half = section.depth / 2 - layer
        if isinstance(section, aem.Circle):
            return 2 * np.sqrt(np.maximum(half**2 - depths**2, 0.0))
        return np.where(np.abs(depths) < half, section.width - 2 * layer, 0.0)

    return solid(inset) - solid(section.wall - inset) if section.wall else solid(inset)


def _confinement(case: Case) -> float:
    """The core's strength over fc, after Mander, Priestley and Park (1988).

    One ring does not confine a hollow box. A hollow circle gets half the pressure of a solid one, as in the engine.
    """
    if case.section.wall and isinstance(case.section, aem.Rectangle):
        return 1.0
    width, depth = (side - 2 * COVER - case.tie for side in (case.section.width, case.section.depth))
    clear, force = case.spacing - case.tie, case.legs * math.pi * case.tie**2 / 4 * FY / case.spacing
    effective = (1 - clear / (2 * width)) * (1 - clear / (2 * depth))
    if isinstance(case.section, aem.Rectangle):
        effective *= 1 - (width**2 + depth**2) / (3 * (case.legs - 1) * width * depth)
    pressure = effective * force * (1 / width + 1 / depth) / 2 / FC * (0.5 if case.section.wall else 1.0)
    return -1.254 + 2.254 * math.sqrt(1 + 7.94 * pressure) - 2 * pressure


def _bar_depths(case: Case) -> Floats:
    arm = case.section.depth / 2 - COVER - case.tie - case.bar / 2
    if isinstance(case.section, aem.Circle):
        return arm * np.sin(2 * np.pi * np.arange(case.bars) / case.bars)
    return np.repeat(np.linspace(-arm, arm, case.bars), [case.bars, *[2] * (case.bars - 2), case.bars])


def peer(case: Case, furthest: float, regularised: bool) -> tuple[Floats, Floats]:
    """The curvatures and moments, up to a curvature or until the solver gives up."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    depth, gain, peak = case.section.depth, _confinement(case), 2 * FC / MODULUS
    hinge = depth / 2
    # The tension falls exponentially to a tenth, with the fracture energy spread over the hinge.
    tension = TENSILE, TENSILE / MODULUS + math.log(10) / 0.9 * FRACTURE_ENERGY / (hinge * TENSILE), 0.1
    ops.uniaxialMaterial("ReinforcingSteel", _STEEL, FY, FU, 200e3, 3 * (FU - FY) / 0.11, 0.01, 0.12)
    if regularised:
        spent = CRUSHING_ENERGY / (0.6 * FC * hinge) - 0.8 * FC / MODULUS + peak
        softening = TENSILE**2 * hinge / (2 * FRACTURE_ENERGY)
        ops.uniaxialMaterial("Concrete02", _COVER, -FC, -peak, -0.2 * FC, -spent, 0.1, TENSILE, softening)
    else:
        ops.uniaxialMaterial("Concrete04", _COVER, -FC, -peak, -_SPALLING, MODULUS, *tension)
    ops.uniaxialMaterial("Concrete04", _CORE, -gain * FC, -peak * (5 * gain - 4), -1.0, MODULUS, *tension)
    ops.section("Fiber", 1)
    depths = depth * ((np.arange(_LAYERS) + 0.5) / _LAYERS - 0.5)
    core = _widths(case, depths, COVER + case.tie / 2)
    for law, widths in ((_CORE, core), (_COVER, _widths(case, depths, 0.0) - core)):
        for place, width in zip(depths[widths > 0].tolist(), widths[widths > 0].tolist(), strict=True):
            ops.fiber(place, 0.0, width * depth / _LAYERS, law)
    for place in _bar_depths(case).tolist():
        ops.fiber(place, 0.0, math.pi * case.bar**2 / 4, _STEEL)
    for node, held in ((1, (1, 1, 1)), (2, (0, 1, 0))):
        ops.node(node, 0.0, 0.0)
        ops.fix(node, *held)
    ops.element("zeroLengthSection", 1, 1, 2, 1)
    ops.system("BandGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormUnbalance", 10.0, 200)
    ops.algorithm("Newton")
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, -case.load, 0.0, 0.0)
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    ops.analyze(10)
    ops.loadConst("-time", 0.0)
    ops.timeSeries("Linear", 2)
    ops.pattern("Plain", 2, 2)
    ops.load(2, 0.0, 0.0, _REFERENCE)
    rows = [(0.0, 0.0)]
    for change in np.diff(furthest * np.linspace(0, 1, _STEPS) ** 1.5).tolist():
        ops.integrator("DisplacementControl", 2, 3, change)
        if ops.analyze(1):
            break
        rows.append((ops.nodeDisp(2, 3), _REFERENCE * ops.getLoadFactor(2)))
    curvature, moment = np.array(rows).T
    return curvature, moment


def main(picture: str | None) -> None:
    """Print the table, and on standard error the peer's moments that the tests hold."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(16, 8), layout="constrained")
    print("| Section | Peak, kN m | OpenSees | Of the peak | Of the moment there | Of the peak, brittle cover |")
    for number, (name, case) in enumerate(CASES.items(), 1):
        curve = ours(case)
        rising = (curve.curvature > 0) & (curve.curvature <= curve.peak.curvature)
        places, moments, top = curve.curvature[rising], curve.moment[rising], curve.peak.moment
        regularised, brittle = (peer(case, 1.01 * places[-1], choice) for choice in (True, False))
        theirs, cruder = (np.interp(places, *each, right=np.nan) for each in (regularised, brittle))
        gaps = (moments - theirs) / top, moments / theirs - 1, (moments - cruder) / top
        worst = " | ".join(f"{gap[np.nanargmax(np.abs(gap))]:+.1%}" for gap in gaps)
        print(f"| {name} | {top / 1e6:.0f} | {np.nanmax(theirs) / 1e6:.0f} | {worst} |")
        reached = min(0.95 * places[-1], regularised[0][-1])
        kept = [float(f"{place:.2g}") for place in np.geomspace(4e-4 / case.section.depth, reached, 6)]
        print(name, {at: round(float(np.interp(at, *regularised)) / 1e6, 1) for at in kept}, file=sys.stderr)
        ax = figure.add_subplot(2, 4, number, title=name)
        for (curvature, moment), style, label in ((regularised, "k--", "OpenSees"), (brittle, "k:", "Brittle cover")):
            ax.plot(curvature * 1e3, moment / 1e6, style, linewidth=1.0, label=label)
        curve.plot(ax).legend(fontsize=7)
    if picture:
        figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else None)
