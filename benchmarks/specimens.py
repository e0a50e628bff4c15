"""Columns of the PEER Structural Performance Database (Berry, Parrish and Eberhard) as models.

Only geometry, materials and axial load are read: never a name, a measured force or a failure mode.
"""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import aem
from aem.materials import Concrete, Rebar

Row = Mapping[str, str]
HELD_OUT = ("gill1979", "kanda1988", "muguruma1989", "paultre2000", "saatcioglu1989")
"""The series that the constants are not fitted to."""


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def series_of(row: Row) -> str:
    """For grouping scores. No prediction uses it."""
    return row["id"].split("_")[0]


def build_column(row: Row, blocks_across: int | None = None) -> aem.Column:
    """One row of specimens.csv: a cantilever, or the whole column if it was tested in double curvature."""
    depth, cover = number(row, "depth_mm"), number(row, "clear_cover_par_mm")
    ties = _ties(row)
    clear = cover + max(zone.diameter for zone in ties)
    corner: dict[str, Any] = {"diameter": number(row, "bar_dia_corner_mm"), "material": _steel(row, "corner")}
    inner: dict[str, Any] = {
        "diameter": number(row, "bar_dia_intermediate_mm") or corner["diameter"],
        "material": _steel(row, "intermediate" if number(row, "fy_intermediate_MPa") else "corner"),
    }
    on_face, on_side = int(number(row, "n_intermediate_perp")), int(number(row, "n_intermediate_par"))
    edge = clear + number(row, "bar_dia_corner_mm") / 2
    bars: list[aem.PerimeterBars | aem.BarLayer] = [
        aem.PerimeterBars(across=2 + on_face * (inner == corner), along=2, **corner)
    ]
    if on_face and inner != corner:
        bars += [aem.BarLayer(count=on_face, depth=at, **inner) for at in (edge, depth - edge)]
    gap = (depth - 2 * edge) / (on_side + 1)
    bars += [aem.BarLayer(count=2, depth=edge + gap * (i + 1), **inner) for i in range(on_side)]
    double = row["configuration"] == "DC"
    if double and len(ties) > 1:
        ties = [*ties, ties[0]]
    return aem.Column(
        section=aem.Rectangle(width=number(row, "width_mm"), depth=depth),
        height=number(row, "shear_span_mm") * (1 + double),
        top="guided" if double else "free",
        concrete=Concrete(fc=number(row, "fc_MPa")),
        cover=cover,
        bars=bars,
        ties=ties,
        axial_load=number(row, "axial_load_N"),
        # A double-ended specimen is two cantilevers, back to back, whose stub cannot turn.
        footing=aem.Footing(rigid=row["configuration"] == "DE"),
        block_size=blocks_across and depth / blocks_across,
    )


def cantilevers(column: aem.Column) -> int:
    """How many of the database's equivalent cantilevers, end to end, a column is."""
    return 2 if column.top == "guided" else 1


def number(row: Row, key: str) -> float:
    """Zero where the cell is blank."""
    return float(row.get(key) or 0.0)


def _steel(row: Row, bars: str) -> Rebar:
    fy, fu = number(row, f"fy_{bars}_MPa"), number(row, f"fsu_{bars}_MPa")
    return Rebar(fy=fy, fu=fu if fu >= fy else None)


def _ties(row: Row) -> list[aem.TieZone]:
    fy, fu = number(row, "fyt_MPa"), number(row, "fsu_tie_MPa")
    close = aem.TieZone(
        diameter=number(row, "tie_dia_mm"),
        spacing=number(row, "tie_spacing_mm"),
        legs=number(row, "tie_legs_shear"),
        material=Rebar(fy=fy, fu=fu if fu >= fy else None),
    )
    length, wide = number(row, "tie_sets_close") * close.spacing, number(row, "tie_spacing_wide_mm")
    if not wide or not 0 < length < number(row, "shear_span_mm") - wide / 2:
        return [close]
    diameter = number(row, "tie_dia_wide_mm") or close.diameter
    return [close.replace(length=length), close.replace(spacing=wide, diameter=diameter)]
