"""Probes, reactions and stresses against statics and beam theory."""

import csv
import signal

import h5py
import numpy as np
import pytest

import aem
from aem._analysis import analysis
from aem._analysis.integrators import Integrator
from aem._base.constants import GRAVITY
from aem.materials import Elastic, Rebar
from tests.aem.verification.cases import ELASTIC, E, column, post, timoshenko

DEPTH, HEIGHT, THICKNESS, PUSH, PRESS = 200.0, 2000.0, 100.0, 100.0, 300.0
AREA, INERTIA = DEPTH * THICKNESS, THICKNESS * DEPTH**3 / 12
WEIGHT = ELASTIC.density * GRAVITY * AREA  # of a millimetre
LOADS = aem.LoadControl(loads=[aem.Load(at="top", fx=PUSH, fy=-PRESS), aem.Load(at="base", fx=7.0)], steps=2)
CUTS = {
    "base": ((-100, 0), (100, 0)),
    "in a block": ((-500, 730), (150, 730)),
    "top": ((-100, HEIGHT), (100, HEIGHT)),
    "slanting": ((-100, 900), (100, 1100)),
}
PROBES = [
    *(aem.Cut(name=name, start=start, end=end) for name, (start, end) in CUTS.items()),
    aem.Point(name="edge", at=(100, 1000)),
    aem.Point(name="corner", at=(100, HEIGHT)),
    aem.Point(name="top-plate", at="top"),
]


@pytest.fixture(scope="module", params=["square", "irregular"])
def bent(request):
    return aem.run(post(DEPTH, HEIGHT, 40, self_weight=True, blocks=request.param), LOADS, probes=PROBES)


@pytest.mark.parametrize(("name", "level"), [("base", 0), ("in a block", 730), ("top", HEIGHT)])
def test_a_cut_holds_all_that_acts_above_it(bent, name, level):
    cut, above = bent.probes[name], HEIGHT - level
    assert cut.axial[-1] == pytest.approx(-PRESS - WEIGHT * above, rel=2e-3)
    assert cut.shear[-2:] == pytest.approx([PUSH / 2, PUSH], rel=2e-3)
    assert cut.moment[-1] == pytest.approx(-PUSH * above, abs=2e-3 * PUSH * HEIGHT)


def test_a_slanting_cut_resolves_the_force_along_and_across_itself(bent):
    cut, down = bent.probes["slanting"], PRESS + WEIGHT * 1000
    assert (cut.axial[-1], cut.shear[-1]) == pytest.approx(np.array([-PUSH - down, PUSH - down]) / 2**0.5, rel=2e-3)


def test_two_halves_make_the_whole_and_share_the_moment_as_a_couple(bent):
    left, right = bent.cut((-100, 730), (0, 730)), bent.cut((0, 730), (100, 730))
    assert left.axial + right.axial == pytest.approx(bent.probes["in a block"].axial[bent.frames.step], abs=0.01)
    # The halves share the middle one of five blocks evenly, so the couple lacks that block's 1 / 25 of it.
    couple = 1.5 * PUSH * (HEIGHT - 730) / DEPTH * 24 / 25
    assert (left.axial - right.axial)[-1] / 2 == pytest.approx(couple, rel=0.03)


@pytest.mark.parametrize("name", CUTS)
def test_a_cut_on_stored_frames_reads_what_its_probe_did(bent, name):
    for quantity, values in vars(bent.cut(*CUTS[name])).items():
        live = getattr(bent.probes[name], quantity)[bent.frames.step]
        assert values == pytest.approx(live, rel=1e-5, abs=0.05 if quantity == "moment" else 1e-3)


def test_reactions_include_gravity_and_the_loads_on_the_support(bent):
    weight, after_gravity = WEIGHT * HEIGHT, np.flatnonzero(bent.history.stage == 0)[-1]
    assert bent.reactions["base"][after_gravity, :2] == pytest.approx([0, weight], abs=1e-3 * weight)
    assert bent.reactions["base"][-1] == pytest.approx([-PUSH - 7, weight + PRESS, PUSH * HEIGHT], rel=2e-3)


def test_a_point_moves_as_beam_theory_says(bent):
    edge, top, level = bent.probes["edge"], bent.probes["top-plate"], 1000
    turn = -PUSH * level * (2 * HEIGHT - level) / (2 * E * INERTIA)
    shortening = (PRESS * level + WEIGHT * level * (HEIGHT - level / 2)) / (E * AREA)
    assert top.dx[-1] == pytest.approx(PUSH * timoshenko(HEIGHT, DEPTH, THICKNESS), rel=0.02)
    assert (edge.rotation[-1], edge.dy[-1]) == pytest.approx((turn, 100 * turn - shortening), rel=0.03)


def test_stresses_are_those_of_beam_theory(bent):
    (x, y), stress = bent.geometry.block_centre.T, bent.stresses
    inner = (y > 300) & (y < 1700)
    upright = -(PRESS + WEIGHT * (HEIGHT - y)) / AREA - PUSH * (HEIGHT - y) * x / INERTIA
    assert stress.yy[-1, inner] == pytest.approx(upright[inner], abs=0.03 * np.abs(upright).max())
    assert stress.xy[-1, inner].mean() == pytest.approx(PUSH / AREA, rel=0.05)
    pulled = inner & (x < -60) & (y < 1000)
    assert np.abs(np.sin(stress.angle[-1, pulled])).min() > 0.99
    assert stress.major[-1, pulled] == pytest.approx(stress.yy[-1, pulled], rel=0.02)


def test_a_supported_region_takes_its_own_weight_and_a_roller_only_a_force():
    def region(name, x):
        return aem.Region(name=name, x=x, y=(0, 100), thickness=100, material=ELASTIC, block_size=50)

    model = aem.Model(
        regions=[region("root", (-200, 0)), region("arm", (0, 2000))],
        plates=[aem.Plate(name="prop", x=(2000, 2000), y=(0, 100))],
        supports=[aem.Support(at="root"), aem.Support(at="prop", fix=["y"])],
    )
    reactions, load = aem.run(model).reactions, ELASTIC.density * GRAVITY * 100 * 100
    assert reactions["prop"][-1] == pytest.approx([0, 3 / 8 * load * 2000, 0], rel=0.02)
    assert reactions["root"][-1, 1] + reactions["prop"][-1, 1] == pytest.approx(load * 2200, rel=1e-3)
    about_root = load * 2000 * 1100 - reactions["prop"][-1, 1] * 2100
    assert reactions["root"][-1, 2] == pytest.approx(about_root, rel=2e-3)


def test_contacts_count_in_a_cut_and_in_stresses():
    def stone(name, y):
        return aem.Region(name=name, body=name, x=(0, 200), y=y, thickness=100, material=ELASTIC, block_size=100)

    model = aem.Model(
        regions=[stone("lower", (0, 200)), stone("upper", (200, 600))],
        plates=[aem.Plate(name="ground", x=(-400, 400), y=(0, 0))],
        supports=[aem.Support(at="ground")],
    )
    levels = (0, 170, 200, 230)
    results = aem.run(model, probes=[aem.Cut(name=f"at {y}", start=(0, y), end=(200, y)) for y in levels])
    for y in levels:
        above = pytest.approx(-WEIGHT * (600 - y), rel=2e-3)
        assert (results.probes[f"at {y}"].axial[-1], results.cut((0, y), (200, y)).axial[-1]) == (above, above)
    solid = ~results.geometry.block_rigid
    expected = -WEIGHT * (600 - results.geometry.block_centre[solid, 1]) / AREA
    assert results.stresses.yy[-1, solid] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("blocks", ["square", "irregular"])
def test_a_gauge_reads_the_strain_of_a_plane_section(blocks):
    gauges = [aem.BarGauge(name="left", at=(-110, 600)), aem.BarGauge(name="right", at=(115, 600))]
    pushed = aem.LoadControl(loads=[aem.Load(at="top", fx=1e4)], steps=1)
    results = aem.run(column(concrete=ELASTIC, self_weight=False, blocks=blocks), pushed, probes=gauges)
    stiffness = E * 300**4 / 12 + 200e3 * 6 * np.pi * 8**2 * 112**2
    strain, left = 1e4 * 600 * 112 / stiffness, results.probes["left"]
    # A piece is a block long, over which the moment changes by a tenth.
    assert (left.strain[-1], results.probes["right"].strain[-1]) == pytest.approx((strain, -strain), rel=0.1)
    assert left.stress[-1] == pytest.approx(200e3 * left.strain[-1])


def test_a_gauge_at_a_footing_leaves_out_the_slip_of_its_bar():
    bars = column().bars[0].replace(material=Rebar(fy=400))
    gauge = aem.run(column(bars=bars), aem.Pushover(to=1.5), probes=[aem.BarGauge(name="foot", at=(-112, 0))]).probes[
        "foot"
    ]
    assert 50 < gauge.stress[-1] < 300
    assert gauge.strain[-1] == pytest.approx(gauge.stress[-1] / 200e3, rel=0.01)


def test_the_last_frame_before_a_collapse_holds_the_forces_of_its_own_step():
    crushing = aem.LoadControl(loads=[aem.Load(at="top", fy=-6e6)], steps=5)
    results = aem.run(column(height=600, block_size=150), crushing)
    assert (results.status, results.frames.step[-1]) == ("collapsed", len(results.force) - 1)
    load = 6e6 * results.history.load_factor[-1]
    assert results.cut((-150, 310), (150, 310)).axial[-1] == pytest.approx(-load, rel=0.01)


SWAYING = post(DEPTH, HEIGHT, 100, material=Elastic(modulus=E, density=0), masses=[aem.Mass(at="top", mass=1)])
TIMES = np.arange(0, 0.6, 0.01)
SHAKE = aem.TimeHistory(motion=aem.Motion(values=500 * np.sin(20 * TIMES), step=0.01), step=0.002)


@pytest.fixture(scope="module")
def shaken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shaken")
    return aem.run(SWAYING, SHAKE, probes=PROBES, out=folder), folder


def assert_same_readings(one, other):
    np.testing.assert_equal(one.reactions["base"], other.reactions["base"])
    np.testing.assert_equal(*({name: vars(read) for name, read in run.probes.items()} for run in (one, other)))
    np.testing.assert_equal(vars(one.stresses), vars(other.stresses))


def test_in_a_time_history_the_shear_is_the_mass_times_its_acceleration(shaken):
    results = shaken[0]
    top, history = results.probes["top-plate"], results.history
    margin = 0.005 * np.abs(top.ax).max()
    assert np.abs(top.ax).max() > 500
    assert results.probes["in a block"].shear == pytest.approx(-1.0 * top.ax, abs=margin)
    assert results.reactions["base"][:, 0] == pytest.approx(1.0 * top.ax, abs=margin)
    assert top.ax == pytest.approx(history.absolute_acceleration)
    corner, timed = results.probes["corner"], history.stage == 1
    for value, rate in ((corner.dy[timed], corner.vy[timed]), (corner.vy[timed], corner.ay[timed])):
        slope = np.gradient(value, history.time[timed])
        assert rate[1:-1] == pytest.approx(slope[1:-1], abs=0.02 * np.abs(slope).max())
    assert np.isnan(results.probes["edge"].ax[timed]).all()  # its blocks have no mass


def test_single_steps_read_what_stretches_do(shaken, monkeypatch):
    monkeypatch.setattr(Integrator, "plain", False)
    assert_same_readings(aem.run(SWAYING, SHAKE, probes=PROBES), shaken[0])


def test_a_resumed_run_reads_what_a_whole_one_does(shaken, tmp_path, monkeypatch):
    record = analysis.Recorder.record

    def interrupted(self, step):
        record(self, step)
        if self._step in (3, 150):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(analysis.Recorder, "record", interrupted)
    monkeypatch.setattr("aem._report.write_report", lambda results, path: None)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            aem.run(SWAYING, SHAKE, probes=PROBES, out=tmp_path, resume=True)
        stopped = aem.load_results(tmp_path)
        assert len(stopped.probes["base"].shear) == len(stopped.force)
    with pytest.raises(aem.InputError, match="probes differs"):
        aem.run(SWAYING, SHAKE, probes=PROBES[1:], out=tmp_path, resume=True)
    assert_same_readings(aem.run(SWAYING, SHAKE, probes=PROBES, out=tmp_path, resume=True), shaken[0])


def test_readings_are_in_the_files_with_their_units(shaken):
    results, folder = shaken
    assert_same_readings(aem.load_results(folder), results)
    with h5py.File(folder / "results.h5") as file:
        np.testing.assert_equal(file["probes/base/moment_Nmm"][()], results.probes["base"].moment)
    with (folder / "history.csv").open(encoding="utf-8") as file:
        last = list(csv.DictReader(file))[-1]
    assert float(last["probe_in_a_block_moment_kNm"]) == pytest.approx(results.probes["in a block"].moment[-1] / 1e6)
    assert float(last["probe_top_plate_ax_m_s2"]) == pytest.approx(results.probes["top-plate"].ax[-1] / 1e3)
    assert float(last["reaction_base_y_kN"]) == pytest.approx(GRAVITY / 1e3, rel=0.01)


def test_a_model_file_gives_the_same_probes(shaken):
    assert list(aem.load_model(shaken[0].input).probes) == PROBES
    named = {"kind": "point", "name": "roof", "at": "floor-2"}
    assert aem.load_model("frame", overrides={"probes": [named]}).probes == (aem.Point(name="roof", at="floor-2"),)
    for change, message in (({"kind": "pint"}, "did you mean 'point'"), ({"at": [0, 1]}, "write 'at_mm'")):
        with pytest.raises(aem.InputError, match=message):
            aem.load_model("frame", overrides={"probes": [named | change]})


@pytest.mark.parametrize(
    ("probes", "message"),
    [
        (aem.Cut(name="c", start=(-0.2, 1300), end=(0.2, 1300)), "for 'c'.*crosses no region.*y = 0 and 1200"),
        (aem.Cut(name="c", start=(150, 100), end=(150, 900)), "crosses no region"),
        (aem.Point(name="p", at=(170, 600)), r"\(170, 600\) lies in no block; move it"),
        (aem.Point(name="p", at="grund"), "did you mean 'ground'"),
        (aem.BarGauge(name="g", at=(-60, 600)), r"no bar passes.*nearest at \(-112, 600\)"),
        ([aem.Point(name=name, at="ground") for name in ("a b", "a-b")], "rename one"),
        (["base"], "is not a probe"),
    ],
)
def test_a_bad_probe_is_refused_before_anything_is_solved(probes, message, monkeypatch):
    monkeypatch.delattr(analysis.Analysis, "solve")
    with pytest.raises(aem.InputError, match=f"probes: .*{message}"):
        aem.run(column(), aem.Pushover(to=1), probes=probes)


@pytest.mark.parametrize("name", ["=1+1", "a/b", "a,b", ""])
def test_a_name_that_cannot_head_a_column_is_refused(name):
    with pytest.raises(aem.InputError, match=r"Point\.name: .*start with a letter"):
        aem.Point(name=name, at=(0, 0))


def test_what_is_not_there_is_explained(shaken):
    results = shaken[0]
    with pytest.raises(aem.InputError, match="no probe is named 'bse'; did you mean 'base'"):
        results.probes["bse"]
    with pytest.raises(aem.InputError, match="no support is named 'ground'; choose from base"):
        results.reactions["ground"]
    with pytest.raises(aem.InputError, match="only the results of a Frame"):
        _ = results.storey_drifts
