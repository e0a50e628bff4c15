"""Curves and histories give one result however they were saved, and what is in doubt is refused."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import aem
from aem._files.curves import HistoryFile
from aem._text import decoding as text

SHARED = Path(__file__).parents[4] / "shared" / "data"
HEADER, ROWS = "displacement_mm,force_kN\n", "0,0\n1.5,20.25\n-3,-1250.5\n"
PLAIN = HEADER + ROWS
SPACED, EUROPEAN = ROWS.replace(",", "  "), ROWS.replace(",", ";").replace(".", ",")
UNITS = {"displacement_unit": "mm", "force_unit": "kN"}


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "my test [1].csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def assert_is_the_curve(curve):
    assert curve.displacement.tolist() == [0, 1.5, -3]
    assert curve.force.tolist() == [0, 20250, -1250500]


SAVED = {
    **{name: PLAIN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "shift-jis": ("供試体\n変位\uff08\uff4d\uff4d\uff09,荷重(kN)\n" + ROWS).encode("cp932"),
    "windows-1252": ("Stütze 1\nWeg [mm];Kraft [kN]\n" + EUROPEAN).encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "dos end": PLAIN + "\x1a",
    "semicolons": "sep=;\ndisplacement_mm;force_kN\n" + EUROPEAN,
    "tabs": PLAIN.replace(",", "\t"),
    "tabs and decimal commas": "Disp. (mm)\tLoad (kN)\n" + EUROPEAN.replace(";", "\t"),
    "spaces and decimal commas": "displacement_mm force_kN\n" + EUROPEAN.replace(";", " "),
    "spaces in names": "Top displacement (mm) Lateral force (kN)\n-----  -----\n" + SPACED,
    "comment as header": "# displacement_mm, force_kN\n" + SPACED,
    "quotes": '"displacement_mm","force_kN"\n"0","0"\n"1,5","20,25"\n"-3","-1.250,5"\n',
    "thousands": HEADER + '0,0\n1.5,20.25\n-3,"-1,250.5"\n',
    "title": "Test 3, 2024\nAxial load,100\n\n" + PLAIN,
    "empty rows": "\n" + HEADER + ",\n0,0,,\n\n1.5,20.25\n# paused\n-3,-1250.5\n,,\n",
    "upper case": PLAIN.upper(),
    "row of units": "Displacement,Force\nmm,(kN)\n" + ROWS,
    "index column": ",displacement_mm,force_kN\n0,0,0\n1,1.5,20.25\n2,-3,-1250.5\n",
    "units in words": "Displacement in mm,Force / kN\n" + ROWS,
    "found by unit": "u_mm,P_kN\n" + ROWS,
    "fortran": HEADER + "0.D0,+0.\n.15D+01,2.025d1\n\u22123.0E+00,-1.2505e3\n",
    "closing line": PLAIN + "End of test\n",
    "touching": "displacement_mm force_kN\n   0.0    0.00\n   1.5   20.25\n  -3.0-1250.50\n",
    "constant load": "Disp (mm),P (kN),Load (kN)\n0,0,500\n1.5,20.25,510\n-3,-1250.5,495\n",
    "vertical gauge": "Vertical disp (mm),Top (mm),Lateral load (kN)\n0,0,0\n1,1.5,20.25\n2,-3,-1250.5\n",
    "a beam": "Vertical deflection (mm),Load (kN)\n" + ROWS,
    "other columns": "time,axial load (kN),force_kN,note,displacement_mm\n"
    "9:00,5,0,,0\n9:01,5,20.25,crack,1.5\n9:02,,-1250.5,,-3\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_curve(save, form):
    assert_is_the_curve(aem.read_curve(save(SAVED[form])))


@pytest.mark.parametrize(
    ("header", "length", "force"),
    [("Disp (m),Load (N)", 1e3, 1), ("displacement_in,force_kips", 25.4, 4448.2216), ("d [cm],P [tf]", 10, 9806.65)],
)
def test_units_are_converted(save, header, length, force):
    curve = aem.read_curve(save(f"{header}\n0,0\n1,1\n"))
    assert (curve.displacement[1], curve.force[1]) == pytest.approx((length, force))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (ROWS, UNITS),
        ("Results of test 3\n" + SPACED, UNITS),
        ("displacement,force\n" + ROWS, UNITS),
        ("7,0,0\n8,20.25,1.5\n9,-1250.5,-3\n", UNITS | {"displacement_column": 3, "force_column": 2}),
        ("a_mm,b_mm,P_kN\n9,0,0\n9,1.5,20.25\n9,-3,-1250.5\n", {"displacement_column": "B"}),
    ],
)
def test_options_say_what_the_header_does_not(save, content, options):
    assert_is_the_curve(aem.read_curve(save(content), **options))


def test_the_decimal_mark_can_be_given(save):
    path = save("displacement_mm;force_N\n0;0\n2;1,234\n")
    assert [aem.read_curve(path, decimal=mark).force[1] for mark in ",."] == [1.234, 1234]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (ROWS, {}, "line 1: column 1 has no header, and so no unit; .* displacement_unit"),
        ("Title\ndisplacement_mm,force\n" + ROWS, {}, "line 2: 'force' has no known unit; .* force_unit"),
        ("displacement_mm,force (10 kN)\n" + ROWS, {}, "no known unit"),
        ("displacement_mm,force_mN\n" + ROWS, {}, "no known unit"),
        ("displacement_kN,force_kN\n" + ROWS, {}, "no unit of displacement"),
        ("drift (%),force_kN\n" + ROWS, {}, "names the displacement"),
        ("moment_kN_m,force_kN\n" + ROWS, {}, "names the displacement"),
        ("displacement_mm,axial_load_kN\n" + ROWS, {}, "names the force"),
        (PLAIN, {"force_unit": "kip"}, "has the unit kN, but kip is given"),
        (PLAIN, {"force_column": 3}, "has no column 3"),
        (PLAIN, {"force_column": 1}, "chosen twice"),
        (PLAIN, {"force_column": "P"}, "no column is named 'P'"),
        ("a_mm,b_mm,P_kN\n0,0,0\n1,1,1\n", {}, "could be any of 'a_mm', 'b_mm'; .* displacement_column"),
        ("Drift (%),Force (kN),Vertical disp (mm)\n0,0,0\n1,9,1\n", {}, "could be any of 'Drift"),
        ("Drift (%),Force (kN),LVDT 3 (mm)\n0,0,0\n1,9,1\n", {}, "could be any of 'Drift"),
        ("Disp (mm),Shear force (kN),Load (kN)\n0,0,0\n1,9,500\n", {}, "could be any of 'Shear"),
        ("Lateral disp (mm),Vertical load (kN)\n" + ROWS, {}, "names the force"),
        ("Crack width (mm),Load (kN)\n" + ROWS, {}, "names the displacement"),
        ("Disp (mm),Moment (kNm),Load (kN)\n0,0,5\n1,9,5\n2,9,5\n", {}, "names the force that varies"),
        ("0,0,0\n1,1,1\n", UNITS, "has 3 columns of numbers and no header"),
        (HEADER + "0,0\n1,5,20,25\n", {}, "line 3: has 4 columns.* decimal marks"),
        ("t_s displacement_mm force_kN\n0 0 0\n1 5\n2 3 4\n", {}, "line 3: has 2 of the 3 columns"),
        ("displacement_mm;force_N\n0;0\n2;1,234\n", {}, "line 3: '1,234' in column 2 could be 1.234 or 1234"),
        ("displacement_mm;force_N\n0;0\n2;1.234\n", {}, "could be 1.234 or 1234"),
        ("displacement_mm;force_N\n0,5;0\n2.5;1\n", {}, "line 3: .* use one mark"),
        (PLAIN + "4,NaN\n", {}, "line 5: 'NaN' in column 2 is not a number"),
        (PLAIN + "#N/A,4\n", {}, "line 5: '#N/A' in column 1 is not a number"),
        (PLAIN + "4,\n", {}, "line 5: column 2 is empty"),
        (PLAIN + "4,1e999\n", {}, "too large"),
        ("0,x\n" + ROWS, UNITS, "line 1: 'x' in column 2"),
        (HEADER + ",0\n" + ROWS, {}, "line 2: column 1 is empty"),
        ("Displacement Mm,Force K N\n" + ROWS, {}, "no known unit"),
        (HEADER + "1,2\n", {}, "fewer than two points"),
        (HEADER, {}, "no rows of numbers"),
        (b"", {}, "no rows of numbers"),
        (b"PK\x03\x04", {}, "workbook"),
        (b"\x89PNG\x00\x00\x00\x0dIHDR", {}, "not a text file"),
        (PLAIN.encode("utf-16")[:-1], {}, "cut short"),
    ],
)
def test_doubt_is_refused(save, content, options, message):
    path = save(content)
    with pytest.raises(aem.InputError, match=f"^{re.escape(str(path))}.*{message}"):
        aem.read_curve(path, **options)


def test_files_that_cannot_be_read(save, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 10)
    for path, message in [(tmp_path / "none", "no such file"), (tmp_path, "is a folder"), (save(PLAIN), "larger than")]:
        with pytest.raises(aem.InputError, match=message):
            aem.read_curve(path)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (PLAIN, {}),
        ("displacement_mm\n0\n1.5\n-3\n", {}),
        ("Peaks (mm)\n0\n1,5\n-3\n", {}),
        ("Peaks (mm)\n0,0\n1,5\n-3,0\n", {}),
        ("Displacement\nmm\n0\n1.5\n-3\n", {}),
        ("Specimen M\n0\n1.5\n-3\n", {"unit": "mm"}),
        ("0\n0.15\n-0.3\n", {"unit": "cm"}),
        ("0,0\n1,5\n-3,0\n", {"unit": "mm", "decimal": ","}),
        (ROWS, {"unit": "mm", "column": 1}),
    ],
)
def test_histories(save, content, options):
    assert HistoryFile(file=str(save(content)), **options).read(Path()) == pytest.approx([0, 1.5, -3])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n2,5\n", "commas are decimal marks"),
        ("peak_in\nNaN\n3\n", "line 1: .* has the unit in"),
        ("peak\nNaN\n3\n", "line 2"),
        ("0\n0\n", "differs from zero"),
    ],
)
def test_doubtful_histories(save, content, message):
    with pytest.raises(aem.InputError, match=message):
        HistoryFile(file=str(save(content)), unit="mm").read(Path())


@settings(max_examples=150, deadline=None, database=None)
@given(st.lists(st.sampled_from([*',;\t "#.-e(\n\n\x00', "1", "234", HEADER, ROWS, "mm"])).map("".join) | st.binary())
def test_any_file_gives_a_curve_or_an_input_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    try:
        sound = np.isfinite(aem.read_curve(path, **UNITS).force).all()
    except aem.InputError as error:
        sound = str(error).startswith(str(path))
    assert sound


@pytest.mark.skipif(not SHARED.is_dir(), reason="the measured tests are not distributed with the project")
def test_real_measurements():
    paths = [*SHARED.glob("columns/histories/*.csv"), *SHARED.glob("other/*.csv")]
    assert paths
    for path in paths:
        curve, expected = aem.read_curve(path), np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1))
        assert np.array_equal(np.column_stack([curve.displacement, curve.force]), expected * (1, 1e3)), path
