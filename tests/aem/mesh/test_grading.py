import numpy as np
import pytest

import aem
from aem._mesh.mesh import build_mesh
from aem.materials import Concrete, Elastic, Rebar

STEEL = Rebar(fy=400)
BARS = aem.PerimeterBars(across=3, along=2, diameter=16, material=STEEL)
TIES = aem.TieZone(diameter=10, spacing=100, material=STEEL)
DETAILS = {"section": aem.Rectangle(width=400, depth=400), "concrete": Concrete(fc=30), "cover": 30, "ties": TIES}
COLUMN = aem.Column(height=3200, axial_load=3e5, bars=BARS, **DETAILS)


def rows(structure, name="column"):
    """The foot and the length of each row of blocks."""
    blocks = build_mesh(structure._resolved().to_model()).blocks
    edges = np.unique(blocks.box[blocks.part == blocks.names[name], 1].round(6))
    return edges[:-1], np.diff(edges)


def test_blocks_are_short_in_the_hinge_and_grow_to_four_times_as_long():
    feet, lengths = rows(COLUMN)
    assert lengths[feet < 0.3 * 3200] == pytest.approx(400 / 6)
    assert lengths.max() == pytest.approx(4 * 400 / 6, rel=0.05)
    assert (lengths[1:] / lengths[:-1]).max() < 1.8


@pytest.mark.parametrize(("spacing", "across", "length"), [(130, 4, 400 / 6), (140, 8, 50)])
def test_only_closely_tied_hinges_have_wide_blocks(spacing, across, length):
    column = COLUMN.replace(ties=TIES.replace(spacing=spacing))
    blocks, (feet, lengths) = build_mesh(column._resolved().to_model()).blocks, rows(column)
    assert np.count_nonzero(blocks.part == blocks.names["column"]) == across * len(feet)
    assert lengths[0] == pytest.approx(length)


def test_a_column_in_double_curvature_is_graded_alike_from_both_ends():
    lengths = rows(COLUMN.replace(top="guided"))[1]
    assert lengths == pytest.approx(lengths[::-1])
    assert lengths.max() > 150


@pytest.mark.parametrize(
    "change",
    [
        {"block_size": 50},
        {"preset": "kuroda-meguro"},
        {"ties": ()},
        {"axial_load": 2.5e6},
        {"height": 1200, "ties": TIES.replace(diameter=6, spacing=300)},
    ],
    ids=["a size is given", "the paper's blocks", "no ties", "crushing spreads", "shear may govern"],
)
def test_some_columns_are_never_graded(change):
    assert rows(COLUMN.replace(**change))[1] == pytest.approx(50)


@pytest.mark.parametrize(
    "change",
    [
        {"bars": [BARS, BARS.replace(inset=40, end=2000)]},
        {"bars": BARS.replace(lap=400, lap_start=1800)},
        {"ties": [TIES.replace(length=2000), TIES.replace(spacing=150)]},
    ],
    ids=["cut-off", "lap", "wider ties"],
)
def test_blocks_are_short_where_the_details_change(change):
    feet, lengths = rows(COLUMN.replace(**change))
    assert lengths[abs(feet - 1975) < 400] == pytest.approx(400 / 6)
    assert lengths.max() > 100


def test_a_graded_column_follows_the_uniform_one():
    cycles = aem.Cyclic(amplitudes=[20, 60, 120], step=4)
    graded, uniform = (aem.run(COLUMN.replace(block_size=size), cycles) for size in (None, 50))
    assert len(graded.geometry.block_box) < 0.6 * len(uniform.geometry.block_box)
    reached = [run.force[run.history.target >= 0] for run in (graded, uniform)]
    assert reached[0] == pytest.approx(reached[1], abs=0.03 * uniform.peak_force)


def test_a_graded_column_still_yields_first_at_its_cut_off():
    heavy = BARS.replace(across=5, diameter=22, inset=40, end=900)
    column = COLUMN.replace(bars=[BARS, heavy], ties=TIES.replace(spacing=60))
    assert rows(column)[1].max() > 150
    assert aem.run(column, aem.Pushover(to=60)).event("yield", "bar").y == pytest.approx(900, abs=150)


def test_a_graded_frame_has_the_uniform_one_s_strength():
    section = aem.ReinforcedSection(bars=BARS.replace(across=2), **DETAILS)
    frame = aem.Frame(bays=4000, storeys=3000, columns=section, beams=section, floor_load=20)
    graded, uniform = (aem.run(frame.replace(block_size=size), aem.Pushover(to=45)) for size in (None, 400 / 6))
    assert len(graded.geometry.block_box) < 0.65 * len(uniform.geometry.block_box)
    assert graded.force[-1] == pytest.approx(uniform.force[-1], rel=0.03)


def post(**given):
    region = aem.Region(
        name="column", x=(0, 200), y=(1000, 5000), thickness=200, material=Elastic(modulus=3e4), block_size=50
    )
    ends = [aem.Plate(name=name, x=(0, 200), y=(y, y)) for name, y in (("base", 1000), ("top", 5000))]
    parts = {"plates": ends, "supports": [aem.Support(at="base")], "control": aem.Control(at="top")}
    return aem.Model(regions=[region.replace(**given)], self_weight=False, **parts)


def test_long_blocks_keep_a_cantilever_s_stiffness():
    model = post(coarse=[(500, 9000)])
    feet, lengths = rows(model)
    assert lengths[feet < 1500] == pytest.approx(50)
    assert lengths[-1] == pytest.approx(200, rel=0.05)
    assert aem.run(model, aem.Pushover(to=1)).force[-1] == pytest.approx(3 * 3e4 * 200**4 / 12 / 4000**3, rel=0.01)


@pytest.mark.parametrize("width", [25, 100, 200])
def test_blocks_of_any_width_keep_a_cantilever_s_stiffness(width):
    results = aem.run(post(block_width=width), aem.Pushover(to=1))
    sides = np.ptp(results.geometry.block_box[~results.geometry.block_rigid], axis=2)
    assert np.allclose(sides, (width, 50))
    assert results.force[-1] == pytest.approx(3 * 3e4 * 200**4 / 12 / 4000**3, rel=0.01)


def test_a_width_in_metres_is_refused():
    with pytest.raises(aem.InputError, match=r"block_width.*give a larger"):
        aem.run(post(block_width=1e-3))


def test_a_stretch_that_runs_backwards_is_refused():
    with pytest.raises(aem.InputError, match=r"coarse.*give the smaller distance first"):
        post(coarse=[(900, 500)])
