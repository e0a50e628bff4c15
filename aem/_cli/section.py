"""The subcommand that bends a section."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import aem

from .commands import LawFiles, ModelName, Settings

if TYPE_CHECKING:
    from aem._model.model import Structure

_OPTIONS = {"axial_load": "--axial-load-kN", "at": "--at-mm", "hinge_length": "--hinge-length-mm"}
_HEADER = "curvature_1_m,moment_kNm,axial_strain,core_strain,bar_strain"


def section(
    model: ModelName,
    member: Annotated[
        str | None,
        Option(metavar="NAME", help="Of a frame, column-STOREY or beam-STOREY; of a bridge, pier or right-pier."),
    ] = None,
    axial_load: Annotated[
        float | None, Option("--axial-load-kN", metavar="N", help="The compression; the member's own if not given.")
    ] = None,
    at: Annotated[float | None, Option("--at-mm", metavar="X", help="Where to cut, along the member.")] = None,
    reverse: Annotated[bool, Option("--reverse", help="Compress the soffit, or the right face.")] = False,
    hinge_length: Annotated[
        float | None, Option("--hinge-length-mm", metavar="L", help="Over which concrete softens; half the depth.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.png", help="The plot, with a table beside it; NAME-section.png if not given.")
    ] = None,
    settings: Settings = None,
    laws: LawFiles = None,
) -> None:
    """Find, print and draw the moment-curvature curve of a member's section."""
    from .inputs import prepare

    drawing = out or Path(f"{Path(model).stem}-section.png")
    if drawing.suffix.lower() != ".png":
        raise aem.InputError(f"--out {drawing}: should name a picture; end it with .png")
    structure = prepare(model, settings or [], None, laws or [])[1].structure
    chosen = _member(structure, member)
    if axial_load is None and member and not member.startswith("beam"):
        raise aem.InputError(f"--axial-load-kN: is missing; give what the {structure.kind} puts on this member")
    load = None if axial_load is None else axial_load * 1e3
    try:
        curve = aem.moment_curvature(chosen, load, at=at, reverse=reverse, hinge_length=hinge_length)
    except aem.InputError as error:
        raise aem.InputError(f"{_OPTIONS.get(error.field, model)}: {error.problem}") from None
    print(_describe(curve))
    if member and structure.corrosion:
        print(f"Warning: The corrosion of the {structure.kind} is left out; give this member a file of its own.")
    _write(curve, drawing)
    print(f"Plot: {drawing}\nTable: {drawing.with_suffix('.csv')}")


def _member(structure: "Structure", name: str | None) -> Any:
    from aem._base.spec import suggestion

    members: dict[str, Any] = {}
    if isinstance(structure, aem.Frame):
        for kind, sections in (("column", structure.columns), ("beam", structure.beams)):
            members |= {f"{kind}-{storey}": each for storey, each in enumerate(structure._each(sections), 1)}
    elif isinstance(structure, aem.Bridge):
        members = {"pier": structure.pier, "right-pier": structure.right_pier or structure.pier}
    elif isinstance(structure, aem.Model):
        raise aem.InputError("a general model has no one section; describe the member in a [column], [beam] or [wall]")
    elif name:
        raise aem.InputError(f"--member: a {structure.kind} is a single member; leave this out")
    else:
        return structure
    if name not in members:
        problem = f"no member is named '{name}'" if name else "is missing"
        raise aem.InputError(f"--member: {problem}; {suggestion(name or '', members)}")
    return members[name]


def _describe(curve: "aem.MomentCurvature") -> str:
    lines = [f"Axial load: {curve.axial_load / 1e3:.5g} kN"]
    for name, point in curve.points.items():
        cause = f"  ({curve.ultimate_cause})" * (name == "ultimate")
        lines.append(
            f"  {name.replace('_', ' '):12}{point.curvature * 1e3:10.4g} 1/m{point.moment / 1e6:10.5g} kN m{cause}"
        )
    if curve.ductility:
        lines.append(f"Ultimate over first-yield curvature: {curve.ductility:.3g}")
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in curve.warnings)])


def _write(curve: "aem.MomentCurvature", drawing: Path) -> None:
    import numpy as np
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5), layout="constrained")
    curve.plot(figure.add_subplot()).set_title(f"Under an axial load of {curve.axial_load / 1e3:.5g} kN")
    drawing.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(drawing, dpi=150)
    columns = (curve.curvature * 1e3, curve.moment / 1e6, curve.axial_strain, curve.core_strain, curve.bar_strain)
    np.savetxt(drawing.with_suffix(".csv"), np.column_stack(columns), "%.7g", ",", header=_HEADER, comments="")
