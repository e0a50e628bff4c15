"""Every layout of record, written here from known values; and the command that describes one."""

import json
import math

import numpy as np
import pytest
from scipy.signal import lfilter

import aem
from aem._cli import main
from tests.aem.motions.samples import TIMES, G, rows, wrapped

FIRST, SECOND = lfilter([1], [1, -1.6, 0.8], np.random.default_rng(0).normal(size=(2, 203))).round(3)


def peer(line="NPTS=  203, DT= .0100 SEC", title="ACCELERATION TIME SERIES IN UNITS OF G, PGV = 30 CM/SEC"):
    return f"DATABASE\nSomewhere, 1/1/2000, 090\n{title}\n{line}\n" + wrapped("{:15.7E}", FIRST / 100, 5)


def knet():
    head = ["Origin Time       2000/01/01 00:00:00", *["Lat.              35.0"] * 9, "Sampling Freq(Hz) 100Hz"]
    head += ["Duration Time(s)  2.03", "Dir.              5", "Scale Factor      2(gal)/2000", "", "", "Memo."]
    return "\n".join(head) + "\n" + wrapped("{:8.0f} ", FIRST * 1000 + 5000, 8)


def esm(kind="ACCELERATION", unit="cm/s^2"):
    head = f"EVENT_NAME: X\nSAMPLING_INTERVAL_S: 0.010000\nNDATA: 203\nSTREAM: HNE\nUNITS: {unit}\nDATA_TYPE: {kind}\n"
    return head + "USER5: \n" + rows("{:f}", FIRST)


def csmip():
    text = ""
    for channel, (name, values) in enumerate((("90 Deg", SECOND[:150]), ("Up", FIRST)), 1):
        text += f"Corrected accelerogram\nChan  {channel}:  {name}\n"
        for block, unit in (("accel", "cm/sec2"), ("veloc", "cm/sec"), ("displ", "cm")):
            text += f"  {len(values)} points of {block} data equally spaced at  .010 sec, in {unit}. (8f10.6)\n"
            text += wrapped("{:10.6f}", values * (10 if block == "accel" else 1) / 2, 8)
        text += f"/&  ----------  End of data for channel  {channel}  ----------\n"
    return text


JMA = (
    "SITE CODE= 001東京都千代田区,35.0,139.0\n LAT.= 35.0\n LON.= 139.0\n SAMPLING RATE= 100Hz\n UNIT  = gal(cm/s/s)\n"
)
JMA += "INITIAL TIME = 2000 01 01 00 00 00\n NS,EW,UD\n" + rows("{:.3f},{:.3f},{:.3f}", SECOND, FIRST, SECOND)
PAIRS, ONE = rows("{:.2f},{:.3f}", TIMES, FIRST), rows("{:.3f}", FIRST)
HEADED = "Time (s),Acceleration (gal)\n" + PAIRS
GAL, BARE = {"unit": "gal"}, {"unit": "gal", "step": 0.01}


LAYOUTS = {
    "peer": (peer(), {}, G / 100),
    "old peer": (peer("203    0.0100    NPTS, DT").replace("\n", "\r"), {"component": "090"}, G / 100),
    "peer's lines over a table": ("NPTS= 203, DT= .01\n" + PAIRS.replace(",", " "), GAL, 10),
    "esm": (esm(), {"component": "hne"}, 10),
    "esm in metres": (esm(unit="m/s^2"), {}, 1000),
    "csmip": (csmip(), {"component": "Up"}, 50),
    "csmip in capitals": (csmip().upper(), {"component": "chan2"}, 50),
    "jma": (JMA.replace("\n", "\r\n").encode("cp932"), {"component": "EW"}, 10),
    "jma by number": (JMA, {"component": 2}, 10),
    "headed": (HEADED, {}, 10),
    "same options as the file": (HEADED, {"unit": "cm/s²", "step": 0.01}, 10),
    "utf-16 and tabs": (HEADED.replace(",", "\t").encode("utf-16"), {}, 10),
    "semicolons": (HEADED.replace(",", ";").replace(".", ","), {}, 10),
    "one column": (ONE, BARE, 10),
    "no last line break": (ONE.strip(), BARE, 10),
    "one column of decimal commas": (ONE.replace(".", ","), BARE | {"decimal": ","}, 10),
    "decimal commas that show": (rows("{:.4f}", FIRST).replace(".", ","), BARE, 10),
    "fortran": (rows("{:.3E}", FIRST).replace("E", "D"), BARE, 10),
    "comments": ("# Units: m/s2\n# PGA: 0.3 (g)\n# dt = 10 ms\n" + ONE, {}, 1000),
    "keys and values": ("Sampling rate (Hz),100\nUnit,gal\nacc\n" + ONE, {}, 10),
    "a line of units": ("Time,Acc\ns,m/s^2\n" + PAIRS, {}, 1000),
    "japanese": (("時間(s),加速度(gal)\n" + PAIRS).encode("cp932"), {}, 10),
    "milliseconds": ("time_ms,acc_m_s2\n" + rows("{:.0f},{}", TIMES * 1000, FIRST), {}, 1000),
    "row numbers": (rows("{} {}", range(1, 204), FIRST), BARE, 10),
    "pandas": (",t,Ns Gal\n" + rows("{},{},{}", range(203), TIMES, FIRST), {"component": "NS"}, 10),
    "time last": (rows("{} {}", FIRST, TIMES + 5), GAL, 10),
    "clock times": ("stamp,acc (gal)\n" + rows("12:00:{:05.2f},{}", TIMES, FIRST), {"step": 0.01}, 10),
    "velocity first": ("t,vel (cm/s),acc (cm/s2)\n" + rows("{},{},{}", TIMES, SECOND, FIRST), {}, 10),
    "transverse": ("L,T,V\n" + rows("{},{},{}", SECOND, FIRST, SECOND), BARE | {"component": "T"}, 10),
    "by column": (rows("{} {} {}", TIMES, SECOND, FIRST), GAL | {"component": "column3"}, 10),
    "components and no times": (rows("{} {}", FIRST, SECOND), BARE, 10),
    "five a line": (wrapped("{:9.3f}", FIRST, 5), BARE, 10),
    "seven a line, all full": (wrapped("{:9.3f}", FIRST, 7), BARE, 10),
    "the step on a line": (";dt=0.01, acc. in cm/s/s\n;Peak in [g]\n0.01 0.5\n" + wrapped("{:9.3f}", FIRST, 5), {}, 10),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_values_and_step(name, read):
    content, options, size = LAYOUTS[name]
    motion = read(content, **options)
    assert motion.acceleration == pytest.approx(FIRST * size)
    assert motion.dt == 0.01


def test_knet_counts_are_scaled_and_lose_their_mean(read):
    assert read(knet(), component="EW2").acceleration == pytest.approx((FIRST - FIRST.mean()) * 10)


def test_csmip_channels_keep_their_own_lengths(read):
    assert read(csmip()).acceleration == pytest.approx(SECOND[:150] * 50)


def test_rounded_times_give_the_true_step(read):
    assert read(rows("{:.4f} {}", np.arange(203) / 256, FIRST), **GAL).dt == pytest.approx(1 / 256, rel=1e-4)


NOISE = np.random.default_rng(1).normal(size=(2, 100)).round(3)
REFUSALS = {
    "empty": ("\n", {}, "is empty"),
    "prose": ("Dear colleague,\nhere is the record.\n", {}, "no rows of numbers"),
    "peer velocity": (peer(title="VELOCITY TIME SERIES IN UNITS OF CM/S"), GAL, "holds velocity, not acceleration"),
    "peer displacement": (peer(title="DISPLACEMENT TIME SERIES IN UNITS OF CM"), {}, "holds displacement"),
    "esm velocity": (esm("VELOCITY", "cm/s"), {}, "holds velocity"),
    "esm spectrum": (esm("ACCELERATION RESPONSE SPECTRUM"), {}, "holds acceleration response spectrum"),
    "velocity column": ("Time (s),Velocity (cm/s)\n" + PAIRS, GAL, "holds velocity"),
    "velocity by its unit": ("t,NS (m/s)\n" + PAIRS, GAL, "holds velocity"),
    "velocity in a title": ("# Ground velocity at the site\n" + ONE, BARE, "holds velocity"),
    "velocity unit": (PAIRS, {"unit": "cm/s"}, "unit of velocity"),
    "no unit": (PAIRS, {}, "unit: .*does not state its unit"),
    "two units": ("# acc in g\n# unit: gal\n" + PAIRS, {}, "does not state its unit"),
    "no step": (ONE, GAL, "step: .*no time step"),
    "neither": (ONE, {}, "its unit.*no time step"),
    "other unit": (HEADED, {"unit": "g"}, "states the unit gal, but g is given"),
    "other step": (peer(), {"step": 0.02}, "step of 0.01 s, but 0.02 s is given"),
    "header against times": ("# dt = 0.02\n" + HEADED, {}, "0.01 s apart, but its header"),
    "gal taken for g": (rows("{}", FIRST * 100), {"unit": "g", "step": 0.01}, "check the unit"),
    "unmarked milliseconds": (rows("{:.0f},{}", TIMES * 1000, FIRST), GAL, "time_ms"),
    "zeros": ("0.0\n" * 50, BARE, "every acceleration is zero"),
    "nan": (HEADED.replace(f"0.50,{FIRST[50]:.3f}", "0.50,NaN"), {}, "line 52: 'NaN' is not a number"),
    "first nan": ("nan\n" + ONE, BARE, "line 1: 'nan' is not a number"),
    "nan in peer": (peer().replace(f"{FIRST[7] / 100:15.7E}", "  NaN"), {}, "line 6: 'NaN' is not a number"),
    "hole": ("NS,EW\n" + "1.5,2\n,3\n2.5,1\n" * 5, BARE, "line 3: a value is missing"),
    "lost row": (HEADED.replace(f"0.50,{FIRST[50]:.3f}\n", ""), {}, "line 52: the time step is not even"),
    "backwards": (rows("{} {}", TIMES[::-1], FIRST), GAL, "run backwards"),
    "only times": (rows("{}", TIMES), BARE, "only times"),
    "unknown component": (JMA, {"component": "X"}, r"no components named 'X'.*2 \(EW"),
    "another component": (peer(), {"component": "UP"}, "no components named 'UP'"),
    "columns or a run": (rows("{} {}", *NOISE), BARE, "give 'all' if"),
    "short peer": (peer()[:2000], {}, "truncated: its header gives 203 points"),
    "long peer": (peer("NPTS= 100, DT= .01"), {}, "holds 203 points, but its header gives 100"),
    "lost exponent": (peer()[:-5], {}, "truncated: it stops within its last number"),
    "knet against its peak": (knet().replace("\n\n\n", "\nMax. Acc. (gal) 99.0\n\n"), {}, "peak of 99 gal"),
    "esm against its peak": ("PGA_CM/S^2: -99.0\n" + esm(), {}, "peak of 99 cm/s2"),
    "csmip against its peak": (csmip().replace("Deg\n", "Deg\nPeak acceleration = 99.0\n"), {}, "peak of 99 cm/s2"),
    "short knet": (knet()[:1500], {}, "truncated"),
    "knet's header alone": (knet()[:100], {}, "truncated"),
    "short esm": (esm()[:900], {}, "truncated"),
    "short csmip": (csmip()[:-900], {}, "truncated"),
    "short jma": (JMA[:-9], {}, "truncated: its last line has 2 of the 3"),
    "jma without its last digits": (JMA[:-5], {}, "truncated: it stops within its last number"),
    "short text": ("# NPTS: 300\n" + ONE, BARE, "truncated"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_cause(name, read):
    content, options, message = REFUSALS[name]
    with pytest.raises(aem.InputError, match=message):
        read(content, **options)


def test_the_component_settles_how_bare_columns_are_read(read):
    assert read(rows("{} {}", *NOISE), component="all", **BARE).acceleration == pytest.approx(10 * NOISE.T.ravel())
    assert read(rows("{} {}", *NOISE), component="column2", **BARE).acceleration == pytest.approx(10 * NOISE[1])


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(20_000_001)
    with pytest.raises(aem.InputError, match="larger than 20 MB"):
        aem.Motion(file=tmp_path / "huge")


def test_the_command_prints_figures_or_names_the_missing_option(tmp_path, capsys):
    def command(*options):
        with pytest.raises(SystemExit) as stop:
            main(["record", str(tmp_path / "sine.txt"), *options])
        return stop.value.code, "".join(capsys.readouterr())

    np.savetxt(tmp_path / "sine.txt", 0.1 * np.sin(2 * math.pi * np.arange(3001) / 100))
    code, printed = command("--unit", "g", "--dt", "0.01", "--json")
    figures = json.loads(printed)
    assert (code, figures["npts"], figures["dt_s"]) == (0, 3001, 0.01)
    assert list(figures["psa_m_s2"]) == ["0.2", "0.5", "1.0", "2.0"]
    assert (figures["pga_m_s2"], figures["psa_m_s2"]["1.0"]) == pytest.approx((G / 1e4, G / 1e3), rel=1e-3)
    assert "0.9807 m/s2 (0.1 g)" in command("--unit", "g", "--dt", "0.01")[1]
    for options, named in (
        (("--dt", "0.01"), "--unit"),
        (("--unit", "g"), "--dt"),
        (("--unit", "g", "--dt", "0"), "--dt"),
    ):
        code, printed = command(*options)
        assert code == 2
        assert printed.startswith(f"error: {named}: ")
