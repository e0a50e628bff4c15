"""Valid structures, drawn at random on coarse meshes. The ranges hold those of the validation page."""

import math
from random import Random
from typing import Any

import aem
from aem._base.constants import GRAVITY
from aem.materials import Concrete, Rebar

FC, FY, TIE_FY = (15.0, 120.0), (250.0, 600.0), (250.0, 1430.0)
BAR_RATIO, TIE_RATIO, WEB_RATIO = (0.006, 0.06), (0.0007, 0.022), (0.0015, 0.012)
AXIAL_RATIO, SHAKEN_AXIAL_RATIO = (0.0, 0.7), (0.08, 0.4)
_BLOCKS = 4  # across a column or beam


def _spread(rng: Random, low: float, high: float) -> float:
    """Evenly in the logarithm."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _diameter(area: float) -> float:
    return 2 * math.sqrt(area / math.pi)


def _steel(rng: Random, strengths: tuple[float, float] = FY) -> Rebar:
    fy = _spread(rng, *strengths)
    return Rebar(fy=fy, fu=fy * rng.uniform(1.15, 1.6))


def _ties(rng: Random, width: float, depth: float) -> aem.TieZone:
    spacing = depth * rng.uniform(0.15, 0.8)
    diameter = min(_diameter(_spread(rng, *TIE_RATIO) * width * spacing / 2), 0.04 * min(width, depth))
    hooks = rng.choice((90, 135, 135))
    return aem.TieZone(diameter=diameter, spacing=spacing, hooks=hooks, material=_steel(rng, TIE_FY))


def _options(rng: Random) -> dict[str, Any]:
    return {"blocks": "irregular", "mesh_seed": rng.randrange(1000)} if rng.random() < 0.15 else {}


def _rust(rng: Random) -> list[aem.Corrosion]:
    loss = rng.uniform(0.02, 0.3)
    return [aem.Corrosion(bar_loss=loss, tie_loss=2 * loss)] if rng.random() < 0.1 else []


def _reinforced(rng: Random, section: aem.Rectangle | aem.Circle, concrete: Concrete) -> dict[str, Any]:
    """With bars all round."""
    layout: dict[str, Any] = {"across": rng.randint(2, 4), "along": rng.randint(2, 4)}
    count = 2 * (layout["across"] + layout["along"]) - 4
    if isinstance(section, aem.Circle):
        layout = {"count": (count := rng.randint(6, 16))}
    least = min(section.width, section.depth)
    diameter = min(_diameter(_spread(rng, *BAR_RATIO) * _area(section) / count), 0.1 * least)
    return {
        "section": section,
        "concrete": concrete,
        "cover": least * rng.uniform(0.04, 0.1),
        "bars": aem.PerimeterBars(diameter=diameter, material=_steel(rng), **layout),
        "ties": _ties(rng, section.width, section.depth),
    }


def _area(section: aem.Rectangle | aem.Circle) -> float:
    return section.width * section.depth * (math.pi / 4 if isinstance(section, aem.Circle) else 1.0)


def _rectangle(rng: Random, depth: float) -> aem.Rectangle:
    return aem.Rectangle(width=depth * rng.uniform(0.5, 1.0), depth=depth)


def _top_load(rng: Random, squash: float, shaken: bool) -> dict[str, Any]:
    if shaken:
        return {"top_mass": squash * rng.uniform(*SHAKEN_AXIAL_RATIO) / GRAVITY}
    return {"axial_load": squash * rng.uniform(*AXIAL_RATIO)}


def column(rng: Random, shaken: bool) -> aem.Column:
    depth, concrete = _spread(rng, 150, 1500), Concrete(fc=_spread(rng, *FC))
    section = aem.Circle(diameter=depth) if rng.random() < 0.3 else _rectangle(rng, depth)
    guided = rng.random() < 0.25
    height = depth * (2 * _spread(rng, 1.1, 4) if guided else _spread(rng, 1.1, 7.6))
    member = _reinforced(rng, section, concrete)
    if rng.random() < 0.15:
        member["bars"] = member["bars"].replace(lap=min(member["bars"].diameter * rng.uniform(20, 40), 0.8 * height))
    return aem.Column(
        height=height,
        top="guided" if guided else "free",
        footing=aem.Footing(rigid=True) if rng.random() < 0.5 else aem.Footing(block_size=depth / 2),
        block_size=depth / _BLOCKS,
        corrosion=_rust(rng),
        **member,
        **_top_load(rng, concrete.fc * _area(section), shaken),
        **_options(rng),
    )


def beam(rng: Random, shaken: bool) -> aem.Beam:
    depth = _spread(rng, 200, 1200)
    section, steel = _rectangle(rng, depth), _steel(rng)
    supports = rng.choice(("simple", "simple", "fixed", "cantilever"))
    two_loads = supports != "cantilever" and rng.random() < 0.4
    count, edge = rng.randint(2, 4), 0.12 * depth
    diameter = min(_diameter(_spread(rng, 0.004, 0.03) * _area(section) / count), 0.08 * depth)
    bars = [aem.BarLayer(count=count, diameter=diameter, depth=depth - edge, material=steel)]
    if supports != "simple" or shaken or rng.random() < 0.5:
        bars.append(bars[0].replace(depth=edge))
    shear_span = depth * rng.uniform(1, 4.5)
    rig: dict[str, Any] = {"supports": supports, "loading": "four-point" if two_loads else "three-point"}
    return aem.Beam(
        section=section,
        span=shear_span * (1 if supports == "cantilever" else 3 if two_loads else 2),
        concrete=Concrete(fc=_spread(rng, *FC)),
        cover=0.04 * depth,
        bars=bars,
        ties=[_ties(rng, section.width, depth)] if rng.random() < 0.75 else [],
        block_size=depth / _BLOCKS,
        corrosion=_rust(rng),
        **rig,
        **_options(rng),
    )


def wall(rng: Random, shaken: bool) -> aem.Wall:
    length, concrete = _spread(rng, 800, 5000), Concrete(fc=_spread(rng, *FC))
    height, thickness = length * _spread(rng, 0.5, 2.5), length * rng.uniform(0.06, 0.12)
    size = min(length / 7, height / 4)

    def web() -> aem.WebBars:
        spacing = size * rng.uniform(0.6, 1.2)
        diameter = _diameter(_spread(rng, *WEB_RATIO) * thickness * spacing / 2)
        return aem.WebBars(diameter=diameter, spacing=spacing, material=_steel(rng))

    end = _reinforced(rng, aem.Rectangle(width=thickness, depth=length / 7), concrete)
    boundary = aem.BoundaryElement(length=length / 7, cover=end["cover"], bars=end["bars"], ties=end["ties"])
    window = aem.Opening(x=(-length / 14, length * 3 / 14), y=(height / 4, height / 2))
    return aem.Wall(
        length=length,
        thickness=thickness,
        height=height,
        concrete=concrete,
        vertical_bars=web(),
        horizontal_bars=web(),
        boundary=boundary if rng.random() < 0.6 else None,
        openings=[window] if rng.random() < 0.2 else [],
        block_size=size,
        **_top_load(rng, 0.4 * concrete.fc * length * thickness, shaken),
        **_options(rng),
    )


def frame(rng: Random, shaken: bool) -> aem.Frame:
    depth, concrete = rng.uniform(300, 600), Concrete(fc=_spread(rng, *FC))
    bays, storeys = rng.choice(((1, 1), (1, 1), (2, 1), (1, 2)))
    posts = aem.Rectangle(width=depth, depth=depth)
    girders = _rectangle(rng, depth * rng.uniform(1, 1.4))
    bay = girders.depth * rng.uniform(5, 8)
    columns, beams = (aem.ReinforcedSection(**_reinforced(rng, each, concrete)) for each in (posts, girders))
    # A share of the load under which a beam with the least steel, of the weakest kind, would form its three hinges.
    load = rng.uniform(0.3, 1.0) * 16 * BAR_RATIO[0] / 3 * _area(girders) * FY[0] * 0.8 * girders.depth / bay**2
    floors: dict[str, Any] = {"floor_mass": load / GRAVITY} if shaken else {"floor_load": load}
    return aem.Frame(
        bays=[bay] * bays,
        storeys=[depth * rng.uniform(4.5, 7)] * storeys,
        columns=columns,
        beams=beams,
        block_size=depth / 3,
        corrosion=_rust(rng),
        **floors,
        **_options(rng),
    )
