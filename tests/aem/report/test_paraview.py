"""The ParaView files, read back with VTK's own reader."""

from xml.etree import ElementTree

import numpy as np
import pytest

import aem

reading = pytest.importorskip("vtkmodules.vtkIOXML", reason="needs vtk, which is too large for the extra 'test'")
from vtkmodules.util.numpy_support import vtk_to_numpy  # noqa: E402


def series(folder, name):
    return {float(item.get("timestep")): folder / item.get("file") for item in items(folder / f"{name}.pvd")}


def items(file):
    root = ElementTree.parse(file).getroot()
    assert root.get("type") == "Collection"
    return root.iter("DataSet")


def read(file):
    reader, complaints = reading.vtkXMLUnstructuredGridReader(), []
    for kind in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(kind, lambda *told: complaints.append(told))
    reader.SetFileName(str(file))
    reader.Update()
    assert not complaints
    return reader.GetOutput()


def cell_values(grid, name):
    return vtk_to_numpy(grid.GetCellData().GetArray(name))


def test_a_static_run_is_a_series_of_steps(results, tmp_path):
    aem.write_paraview(results, tmp_path / "new folder")
    frames, files = results.frames, [series(tmp_path / "new folder", name) for name in ("blocks", "faces", "steel")]
    assert [list(steps) for steps in files] == [frames.step.tolist()] * 3
    frame = int(np.abs(results.displacement[frames.step]).argmax())
    blocks, faces, steel = (read(steps[frames.step[frame]]) for steps in files)
    assert [grid.GetCellType(0) for grid in (blocks, faces, steel)] == [9, 3, 3]
    centres = vtk_to_numpy(blocks.GetPoints().GetData()).reshape(-1, 4, 3).mean(axis=1)[:, :2]
    moved = vtk_to_numpy(blocks.GetPointData().GetArray("displacement_mm")).reshape(-1, 4, 3).mean(axis=1)[:, :2]
    np.testing.assert_allclose(moved, frames.displacement[frame, :, :2], atol=1e-4)
    np.testing.assert_allclose(centres - moved, results.geometry.block_box.mean(axis=2), atol=1e-3)
    np.testing.assert_array_equal(cell_values(faces, "opening_mm"), np.tile(frames.face_opening[frame], 2))
    np.testing.assert_array_equal(cell_values(steel, "stress_MPa"), np.tile(frames.bar_stress[frame], 2))
    yielded = frames.bar_damage[frame] & aem.Damage.YIELDED > 0
    assert cell_values(steel, "yielded").sum() == 2 * yielded.sum() > 0


def test_a_time_history_is_in_seconds_and_leaves_out_what_is_removed(fallen, results, tmp_path):
    (tmp_path / "mine.pvd").write_text("kept")
    aem.write_paraview(results, tmp_path)
    aem.write_paraview(fallen, tmp_path)
    blocks = series(tmp_path, "blocks")
    assert list(blocks) == pytest.approx(np.unique(fallen.time[fallen.frames.step]))
    assert cell_values(read(blocks[0.5]), "block").tolist() == np.flatnonzero(fallen.frames.block_present[-1]).tolist()
    assert read(series(tmp_path, "steel")[0.5]).GetNumberOfCells() == 0
    assert len(list(tmp_path.glob("frames/*"))) == 3 * len(blocks)
    assert (tmp_path / "mine.pvd").read_text() == "kept"


def test_a_file_in_the_way_is_refused(results, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(aem.InputError, match="cannot be written"):
        aem.write_paraview(results, tmp_path / "taken")
