"""The frames of a run as VTK files: three series, which ParaView opens by their .pvd files."""

import base64
import zlib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Integers
from aem._base.errors import InputError
from aem._results.frames import carry
from aem._results.readings import Stresses
from aem._results.records import Damage, Results

from .course import only_in_time
from .looks import Steel, look_of
from .stress import COMPONENTS, stress_in

SERIES = ("blocks", "faces", "steel")
_LINE, _POLYGON, _QUAD = 3, 7, 9  # VTK's types of cell
_TYPES = {"f": ("Float32", "<f4"), "i": ("Int32", "<i4"), "u": ("UInt8", "u1"), "b": ("UInt8", "u1")}


class _Cells(NamedTuple):
    built: Floats
    """(cells, corners, 2)"""
    moved: Floats
    fields: dict[str, NDArray[Any]]


def write_paraview(results: Results, folder: str | PathLike[str]) -> None:
    """Write blocks.pvd, faces.pvd and steel.pvd, with a .vtu file for each frame, replacing any that are there.

    Points are where they have moved to. ParaView's time is in seconds for a time history, and is otherwise the step.
    """
    steps = results.frames.step
    clock = results.time[steps] if only_in_time(results) else steps
    frames = np.flatnonzero(np.diff(clock, append=np.inf) > 0)  # of several at one time, the last
    try:
        remove_paraview(root := Path(folder))
        (root / "frames").mkdir(parents=True, exist_ok=True)
        lists = {name: Element("Collection") for name in SERIES}
        for frame in frames:
            for name, cells in zip(SERIES, _cells(results, int(frame)), strict=True):
                file = f"frames/{name}-{frame:05}.vtu"
                _save(_grid(cells), root / file, compressor="vtkZLibDataCompressor")
                SubElement(lists[name], "DataSet", timestep=f"{clock[frame]:.12g}", file=file)
        for name, listed in lists.items():
            _save(listed, root / f"{name}.pvd")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None


def remove_paraview(folder: Path) -> None:
    """Remove what `write_paraview` wrote, and nothing else."""
    for name in SERIES:
        for file in (folder / f"{name}.pvd", *folder.glob(f"frames/{name}-{'[0-9]' * 5}.vtu")):
            file.unlink(missing_ok=True)


def _cells(results: Results, frame: int) -> Iterator[_Cells]:
    geometry, frames, look = results.geometry, results.frames, look_of(results, frame)

    def placed(blocks: Integers, points: Floats, **fields: NDArray[Any]) -> _Cells:
        """The cells that go with these blocks, less those of removed ones."""
        moved, kept = carry(geometry, frames.displacement[frame], blocks, points), look.present[blocks]
        return _Cells(points[kept], moved[kept], {name: values[kept] for name, values in fields.items()})

    def on_both_sides(blocks: Integers, first: Floats, second: Floats, **fields: NDArray[Any]) -> _Cells:
        """A line on each of two blocks, so that nothing is stretched between fragments."""
        twice = {name: np.tile(values, 2) for name, values in fields.items()}
        return placed(blocks.T.ravel(), np.concatenate([first, second]), **twice)

    every = np.arange(len(geometry.block_box))
    yield placed(
        every,
        geometry.block_corners,
        block=every,
        rigid=geometry.block_rigid,
        rotation_rad=frames.displacement[frame, :, 2],
        spalled=look.spalled,
        crushed=look.crushed,
        **(_stress_fields(stress_in(results, frame)) if results._readings else {}),
    )
    yield on_both_sides(
        geometry.face_blocks,
        geometry.face_ends,
        geometry.face_ends,
        cracked=look.cracked,
        parted=look.parted,
        opening_mm=frames.face_opening[frame],
        slip_mm=frames.face_slip[frame],
    )
    crossing = geometry.bar_crossing
    yield on_both_sides(
        geometry.face_blocks[geometry.bar_face],
        np.stack([geometry.bar_ends[:, 0], crossing], axis=1),
        np.stack([crossing, geometry.bar_ends[:, 1]], axis=1),
        tie=geometry.bar_is_tie,
        strain=frames.bar_strain[frame],
        stress_MPa=frames.bar_stress[frame],
        **{state.name.lower(): frames.bar_damage[frame] & Damage[state.name].value > 0 for state in Steel if state},
    )


def _stress_fields(stress: Stresses) -> dict[str, NDArray[Any]]:
    """The directions are vectors of unit length, for glyphs."""
    cos, sin, zero = np.cos(stress.angle), np.sin(stress.angle), np.zeros_like(stress.angle)
    return {
        **{f"stress_{name}_MPa": getattr(stress, name) for name in COMPONENTS},
        "major_direction": np.column_stack([cos, sin, zero]),
        "minor_direction": np.column_stack([-sin, cos, zero]),
    }


def _grid(cells: _Cells) -> Element:
    repeated = ~np.diff(cells.built, axis=1, prepend=np.nan).any(axis=2) & (np.arange(cells.built.shape[1]) >= 4)
    corners = (~repeated).sum(axis=1)
    grid = Element("UnstructuredGrid")
    piece = SubElement(grid, "Piece", NumberOfPoints=str(corners.sum()), NumberOfCells=str(len(corners)))
    moved, built = (np.pad(points[~repeated], ((0, 0), (0, 1))) for points in (cells.moved, cells.built))
    groups = {
        "Points": {"points_mm": moved},
        "Cells": {
            "connectivity": np.arange(corners.sum()),
            "offsets": np.cumsum(corners),
            "types": np.select([corners == 2, corners == 4], [_LINE, _QUAD], _POLYGON).astype(np.uint8),
        },
        "PointData": {"displacement_mm": moved - built},
        "CellData": cells.fields,
    }
    for tag, arrays in groups.items():
        group = SubElement(piece, tag)
        for name, values in arrays.items():
            _add_array(group, name, values)
    return grid


def _add_array(parent: Element, name: str, values: NDArray[Any]) -> None:
    """As one zlib block, after a header of the count of blocks, their size, the last one's and the packed size."""
    kind, layout = _TYPES[values.dtype.kind]
    raw = values.astype(layout).tobytes()
    packed = zlib.compress(raw, 1) if raw else b""
    header = np.array([1, len(raw), len(raw), len(packed)] if raw else [0, 0, 0], "<u4").tobytes()
    components = str(values.shape[1] if values.ndim > 1 else 1)
    array = SubElement(parent, "DataArray", type=kind, Name=name, NumberOfComponents=components, format="binary")
    array.text = (base64.b64encode(header) + base64.b64encode(packed)).decode()


def _save(content: Element, path: Path, **more: str) -> None:
    root = Element("VTKFile", {"type": content.tag, "version": "0.1", "byte_order": "LittleEndian", **more})
    root.append(content)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
