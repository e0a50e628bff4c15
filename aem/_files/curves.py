"""Measured curves and displacement histories. Their readers are slow to import, and few models need them."""

from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from aem._base.errors import InputError
from aem._base.spec import Count, Spec
from aem._results.records import Curve
from aem._text.decoding import locate


class _TableFile(Spec):
    file: Annotated[str, Field(pattern=r"^[^\x00]+$")]
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a file whose numbers do not show it."""


class CurveFile(_TableFile):
    """A file of force against displacement, and what its header does not say."""

    displacement_unit: str | None = None
    force_unit: str | None = None
    displacement_column: Count | str | None = None
    force_column: Count | str | None = None

    def _check(self) -> None:
        _check_unit(self.displacement_unit, "displacement", "displacement_unit")
        _check_unit(self.force_unit, "force", "force_unit")

    def read(self, folder: Path) -> Curve:
        from aem._text.table import read_table

        from .columns import DISPLACEMENT, FORCE, Request, read_columns

        table = read_table(locate(folder, self.file), self.decimal)
        requests = [
            Request(DISPLACEMENT, self.displacement_column, self.displacement_unit, "displacement_"),
            Request(FORCE, self.force_column, self.force_unit, "force_"),
        ]
        displacement, force = read_columns(table, requests)
        if len(force) < 2:
            raise table.error(table.rows[0].line, "the curve has fewer than two points; give one on each line")
        return Curve(displacement, force)


class HistoryFile(_TableFile):
    """A file of displacements to visit, and what its header does not say."""

    unit: str | None = None
    column: Count | str | None = None

    def _check(self) -> None:
        _check_unit(self.unit, "displacement", "unit")

    def read(self, folder: Path) -> list[float]:
        from aem._text.table import read_table

        from .columns import DISPLACEMENT, Request, read_columns

        table = read_table(locate(folder, self.file), self.decimal)
        (history,) = read_columns(table, [Request(DISPLACEMENT, self.column, self.unit)])
        if not history.any():
            raise table.error(table.rows[0].line, "no displacement differs from zero; check the column")
        return [float(value) for value in history]


def read_curve(
    path: str | PathLike[str],
    *,
    displacement_unit: str | None = None,
    force_unit: str | None = None,
    displacement_column: int | str | None = None,
    force_column: int | str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Curve:
    """Read force against displacement from a text table, into N and mm.

    A header such as `displacement_mm,force_kN` or `Load (kip);Disp. (in)` says all that is needed. The options are for
    what it leaves open: a column is a heading, or a number counted from 1. Two columns with no header are the
    displacement and then the force, and need both units.
    """
    return CurveFile(
        file=fspath(path),
        displacement_unit=displacement_unit,
        force_unit=force_unit,
        displacement_column=displacement_column,
        force_column=force_column,
        decimal=decimal,
    ).read(Path())


def _check_unit(unit: str | None, of: Literal["displacement", "force"], field: str) -> None:
    from .columns import DISPLACEMENT, FORCE, unit_named

    quantity = FORCE if of == "force" else DISPLACEMENT
    if unit is not None and unit_named(unit) not in quantity.units:
        raise InputError(
            f"'{unit}' is no known unit of {quantity.name}; choose from {', '.join(quantity.units)}", field
        )
