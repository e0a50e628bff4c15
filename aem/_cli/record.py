"""The subcommand that describes a ground-motion record."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import aem

_PERIODS = (0.2, 0.5, 1.0, 2.0)
_OPTIONS = {"step": "--dt", "unit": "--unit", "component": "--component"}


def record(
    file: Annotated[Path, Argument(metavar="FILE", help="A record in an agency's layout, or a text table.")],
    unit: Annotated[str | None, Option(metavar="U", help="If the file states none: g, gal, m/s2 and so on.")] = None,
    dt: Annotated[float | None, Option(metavar="S", help="The time step in seconds, if the file has none.")] = None,
    component: Annotated[
        str | None,
        Option(metavar="C", help="A name, or a number from 1. The first horizontal one if not given."),
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="The decimal mark, if the numbers do not show it.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Show a ground-motion record's length, peak and spectrum."""
    from aem._base.constants import GRAVITY
    from aem._motions.record import read_record
    from aem._motions.response import response_spectrum

    if decimal not in (None, ".", ","):
        raise aem.InputError(f"should be . or , but is '{decimal}'", "--decimal")
    try:
        found = read_record(file, unit, dt, component, decimal)
    except aem.InputError as error:
        raise aem.InputError(error.problem, _OPTIONS.get(error.field, "")) from None
    for doubt in found.source.doubts:
        print(f"warning: {doubt}", file=sys.stderr)
    points = len(found.acceleration)
    peak, *spectrum = response_spectrum(found.acceleration, found.dt, (0, *_PERIODS), 0.05).tolist()
    if as_json:
        psa = {str(period): value / 1e3 for period, value in zip(_PERIODS, spectrum, strict=True)}
        figures = {"npts": points, "dt_s": found.dt, "pga_m_s2": peak / 1e3, "psa_m_s2": psa}
        print(json.dumps(figures | {"component": found.component}, indent=2))
        return
    print(f"Layout: {found.layout}, in {found.unit}")
    if found.component:
        direction = f" ({found.source.direction})" if found.source.direction else ""
        among = f", of {', '.join(found.components)}" if len(found.components) > 1 else ""
        print(f"Component: {found.component}{direction}{among}")
    print(f"Samples: {points}, {found.dt:g} s apart, over {(points - 1) * found.dt:g} s")
    print(f"Peak acceleration: {peak / 1e3:.4g} m/s2 ({peak / GRAVITY:.3g} g)")
    print("Pseudo-acceleration at 5% damping:")
    for period, value in zip(_PERIODS, spectrum, strict=True):
        print(f"  {period:.1f} s  {value / 1e3:.4g} m/s2")
