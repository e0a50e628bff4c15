"""A channel is chosen by its name, and `check`, `run` and the report say which it was."""

from pathlib import Path

import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.channels import with_channels
from aem._cli import main
from aem._motions.doubts import doubts_about
from tests.aem.motions.samples import EAST, NORTH, TIMES, UP, cwb, rows, wrapped

THREE = rows("{:.2f},{:.2f},{:.2f},{:.2f}", TIMES, UP, NORTH, EAST)
POST = """[column]
section = { width_mm = 100, depth_mm = 100 }
height_mm = 300
concrete = { law = "elastic", modulus_MPa = 20000 }
cover_mm = 10
block_size_mm = 50
footing.rigid = true
[[stages]]
kind = "time-history"
duration_s = 0.02
motion = "record"
vertical_motion = "record"
"""


@pytest.mark.parametrize(
    "header",
    [
        "time_s,UD_gal,NS_gal,EW_gal",
        "Time,U-D,N-S,E-W",
        "t,V,N90E,N00E",
        "t,V,L,T",
        "t,Z,X,Y",
        "t,az,ax,ay",
        "t,AccZ (gal),AccX (gal),AccY (gal)",
        "t,HNZ,HNN,HNE",
        "t,Vertical,Longitudinal,Transverse",
        "t,Up,ch2,ch3",
        "t,UP,360,90",
        "Channel,1:,Up\nChannel,2:,North\nChannel,3:,is,East",
        "Channel 1: Up\nChannel 2: 360 deg\nChannel 3: 90 deg",
        "時間,上下,南北,東西",
        "# Components: UD, NS, EW\n# Station 4",
        "# Order: Z N E\ntime,a1,a2,a3",
    ],
)
def test_each_motion_takes_a_channel_that_points_its_way(header, read):
    motion = read(f"{header}\n{THREE}", unit="gal")
    stage = aem.TimeHistory(motion=motion, vertical_motion=motion)
    assert stage.motion.acceleration == pytest.approx(10 * NORTH)
    assert stage.vertical_motion.acceleration == pytest.approx(10 * UP)
    assert not [*doubts_about(stage.motion, "horizontal"), *doubts_about(stage.vertical_motion, "vertical")]


@pytest.mark.parametrize("header", ["t,u,v,w\n", "t,a,b,c\n", ""])
def test_with_no_direction_named_the_first_is_taken(header, read):
    assert read(header + THREE, unit="gal").acceleration == pytest.approx(10 * UP)


def test_the_users_choice_holds_but_is_doubted(read):
    stage = aem.TimeHistory(motion=read(cwb(), component=1), vertical_motion=read(cwb(), component="E"))
    assert stage.motion.acceleration == pytest.approx(10 * UP)
    assert stage.vertical_motion.acceleration == pytest.approx(10 * EAST)
    assert "U of record is vertical, but is used as the horizontal" in next(doubts_about(stage.motion, "horizontal"))
    assert "E of record is horizontal" in next(doubts_about(stage.vertical_motion, "vertical"))


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("DATABASE\nSomewhere, 1/1/2000, Station, UP\nNPTS= 203, DT= .01\n", "record"),
        ("DATABASE\nSOMEWHERE 01/01/00, STATION, DWN (OWNER)\nNPTS= 203, DT= .01\n", "record"),
        ("# Component: Z\n", "record"),
        ("Vertical acceleration at some station\n", "record"),
        ("", "somewhere_UD.txt"),
    ],
)
def test_a_lone_vertical_channel_is_doubted(header, name, read):
    motion = read(header + wrapped("{:9.2f}", UP, 5), name, unit="gal", step=0.01)
    assert "is vertical" in next(doubts_about(motion, "horizontal"))
    assert not list(doubts_about(motion, "vertical"))


def test_the_commands_and_the_report_name_the_channels(tmp_path, monkeypatch, capsys):
    def command(*words):
        with pytest.raises(SystemExit) as stop:
            main(words)
        assert stop.value.code == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    Path("record").write_text(cwb())
    Path("post.toml").write_text(POST)
    for printed in (
        command("check", "post.toml"),
        command("run", "post.toml"),
        command("run", "post.toml", "--resume"),
    ):
        assert printed.index("channel N of record") < printed.index("channel U of record")
    page = Path("post-results/report.html").read_text()
    assert "horizontal ground motion is the record record, channel N" in page
    assert "vertical ground motion is the record record, channel U" in page
    (again,) = aem.load_model(aem.load_results("post-results").input).stages[1:]
    assert again.motion.acceleration == pytest.approx(10 * NORTH)


def test_a_stored_input_without_the_name_matches_only_the_same_choice(read):
    post = aem.load_model("column").structure
    default, other = (Analysis(post, [aem.TimeHistory(motion=read(cwb(), component=name))]) for name in (None, "E"))
    stored = default.input
    del stored["stages"][1]["motion"]["component"]
    assert with_channels(stored, default.stages) == default.input
    assert with_channels(stored, other.stages) != other.input
