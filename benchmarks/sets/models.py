"""Rows of the sets' specimens.csv as structures. Only geometry, materials and loading are read."""

import math
from itertools import repeat
from typing import Any

import numpy as np

import aem
from aem.materials import Concrete, Rebar

from ..specimens import Row, number

_TYPICAL_BAR = 490.0  # mm2: the data give a beam's steel as a ratio, so its bars are taken to be near 25 mm
_WEB_LAYERS = 4


def _rebar(fy: float, fu: float = 0.0) -> Rebar:
    return Rebar(fy=fy, fu=fu if fu > fy else None)


def _diameter(area: float) -> float:
    return 2 * math.sqrt(area / math.pi)


def _column(row: Row, **reinforced: Any) -> aem.Column:
    """A column that was tested in double curvature is modelled whole."""
    guided = row["configuration"] == "DC"
    return aem.Column(
        height=number(row, "shear_span_mm") * (2 if guided else 1),
        top="guided" if guided else "free",
        footing=aem.Footing(rigid=row["configuration"] == "DE"),
        concrete=Concrete(fc=number(row, "fc_MPa")),
        axial_load=number(row, "axial_load_N"),
        **reinforced,
    )


def old_column(row: Row) -> aem.Column:
    bars = aem.PerimeterBars(
        across=int(number(row, "n_intermediate_perp")) + 2,
        along=int(number(row, "n_intermediate_par")) + 2,
        diameter=number(row, "bar_dia_corner_mm"),
        material=_rebar(number(row, "fy_corner_MPa")),
        lap=number(row, "lap_length_mm") or None,
    )
    ties = aem.TieZone(
        diameter=number(row, "tie_dia_mm"),
        spacing=number(row, "tie_spacing_mm"),
        legs=number(row, "tie_legs_shear"),
        hooks=int(number(row, "tie_hooks")) or 135,
        material=_rebar(number(row, "fyt_MPa")),
    )
    section = aem.Rectangle(width=number(row, "width_mm"), depth=number(row, "depth_mm"))
    return _column(row, section=section, cover=number(row, "clear_cover_par_mm"), bars=bars, ties=ties)


def circular_column(row: Row) -> aem.Column:
    steel = _rebar(number(row, "fy_MPa"), number(row, "fsu_MPa"))
    bars = aem.PerimeterBars(count=int(number(row, "n_bars")), diameter=number(row, "bar_dia_mm"), material=steel)
    ties = []
    if wire := number(row, "tie_dia_mm"):
        spiral = _rebar(number(row, "fyt_MPa"), number(row, "fsu_tie_MPa"))
        ties.append(aem.TieZone(diameter=wire, spacing=number(row, "tie_spacing_mm"), material=spiral))
    section = aem.Circle(diameter=number(row, "diameter_mm"))
    return _column(row, section=section, cover=number(row, "clear_cover_mm"), bars=bars, ties=ties)


def beam(row: Row) -> aem.Beam:
    """The sizes of bars, the spacing of stirrups, and any depth or strength that is not reported are assumed.

    A beam whose plates are reported is a deep one, and gets two loads.
    """
    width, effective, shear_span = (number(row, f"{key}_mm") for key in ("width", "effective_depth", "shear_span"))
    depth = number(row, "depth_mm") or effective + max(effective / 10, 35)
    area = number(row, "steel_ratio") * width * effective
    most = max(width**2 / (3 * area), 2)  # that fit side by side
    count = int(min(max(round(area / _TYPICAL_BAR), 2), most))
    steel = _rebar(number(row, "fy_MPa") or 500)
    main = aem.BarLayer(count=count, diameter=_diameter(area / count), depth=effective, material=steel)
    stirrups = _stirrups(row, width, effective)
    room = depth - effective - main.diameter / 2 - sum(zone.diameter for zone in stirrups)
    rig: dict[str, Any] = {"span": 2 * shear_span}
    if plate := min(number(row, "support_plate_mm"), 0.9 * shear_span):
        rig["span"] += max(depth, 2 * plate)
        rig |= {"loading": "four-point", "shear_span": shear_span, "bearing_length": plate}
    return aem.Beam(
        section=aem.Rectangle(width=width, depth=depth),
        concrete=Concrete(fc=number(row, "fc_MPa"), aggregate_size=number(row, "aggregate_mm") or 19),
        cover=min(max(room - 1, 3), 25),
        bars=[main, *_web_layers(row, width, effective)],
        ties=stirrups,
        **rig,
    )


def _stirrups(row: Row, width: float, effective: float) -> list[aem.TieZone]:
    if not (ratio := number(row, "stirrup_ratio")):
        return []
    spacing = min(0.4 * effective, 400)
    leg = _diameter(ratio * width * spacing / 2)
    return [aem.TieZone(diameter=leg, spacing=spacing, material=_rebar(number(row, "fyv_MPa")))]


def _web_layers(row: Row, width: float, effective: float) -> list[aem.BarLayer]:
    if not (ratio := number(row, "web_ratio")):
        return []
    diameter, steel = _diameter(ratio * width * effective / (2 * _WEB_LAYERS)), _rebar(number(row, "fyh_MPa"))
    depths = np.linspace(0, effective, _WEB_LAYERS + 2)[1:-1].tolist()
    return [aem.BarLayer(count=2, diameter=diameter, depth=depth, material=steel) for depth in depths]


def wall(row: Row) -> aem.Model:
    """The hoops of boundary elements are left out, and the horizontal steel is spread evenly."""
    length, arm, end = (number(row, f"{key}_mm") for key in ("length", "shear_span", "end_length"))
    height = min(number(row, "height_mm"), arm)
    size = min(length / 16, height / 6)
    strips = [((end, length - end), number(row, "thickness_mm"))]
    if end:
        strips += [(x, number(row, "end_width_mm")) for x in ((0.0, end), (length - end, length))]
    concrete, axial = Concrete(fc=number(row, "fc_MPa")), number(row, "axial_load_N")
    return aem.Model(
        regions=[
            aem.Region(x=x, y=(0, height), thickness=thickness, material=concrete, block_size=size)
            for x, thickness in strips
        ],
        bars=[*_upright_bars(row, height), *_level_bars(row, height, round(height / size))],
        plates=[
            aem.Plate(name="base", x=(0, length), y=(0, 0), anchorage=True),
            aem.Plate(name="top", x=(0, length), y=(height, 2 * arm - height)),
        ],
        supports=[aem.Support(at="base")],
        loads=[aem.Load(at="top", fy=-axial)] if axial else [],
        control=aem.Control(at="top"),
    )


def _upright_bars(row: Row, height: float) -> list[aem.Bar]:
    places, areas, fy, fu = (
        [float(value) for value in row[f"bar_{key}"].split(";") if value]
        for key in ("x_mm", "area_mm2", "fy_MPa", "fu_MPa")
    )
    return [
        aem.Bar(start=(x, 0), end=(x, height), diameter=_diameter(area / 2), count=2, material=_rebar(*strengths))
        for x, area, *strengths in zip(places, areas, fy, fu or repeat(0.0), strict=False)
    ]


def _level_bars(row: Row, height: float, count: int) -> list[aem.Bar]:
    if not (ratio := number(row, "horizontal_ratio")):
        return []
    spacing, far, steel = height / count, number(row, "length_mm") - 15, _rebar(number(row, "fyh_MPa"))
    diameter = _diameter(ratio * number(row, "thickness_mm") * spacing)
    return [
        aem.Bar(start=(15, y), end=(far, y), diameter=diameter, transverse=True, material=steel)
        for y in (spacing * (np.arange(count) + 0.5)).tolist()
    ]
