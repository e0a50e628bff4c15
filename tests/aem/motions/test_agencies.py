"""COSMOS, SMC, GeoNet and CWB records are read, and any other agency's is refused for its layout."""

import pytest

import aem
from tests.aem.motions.samples import EAST, NORTH, TIMES, UP, G, cosmos, cwb, geonet, peak, rows, smc, wrapped

VELOCITY = cosmos(EAST, quantity="velocity", unit="cm/sec(05)")
CHANNELS = cosmos(UP, 400) + VELOCITY + cosmos(NORTH, 2) + cosmos(EAST, 92)
READ = {
    "cosmos": (cosmos(), None, NORTH),
    "cosmos in g": (cosmos(NORTH / 1000, unit="g(02)"), None, NORTH * G / 1e4),
    "cosmos with its step in seconds": (cosmos(step=0.01), None, NORTH),
    "cosmos, the vertical first": (CHANNELS, None, NORTH),
    "cosmos by name": (CHANNELS, "up", UP),
    "cosmos by bearing": (CHANNELS, "092", EAST),
    "cosmos by number": (CHANNELS, 3, EAST),
    "smc": (smc(), "270", NORTH),
    "smc, vertical": (smc(UP, 0), "up", UP),
    "smc with a closing line": (smc() + "End of record\n", None, NORTH),
    "geonet": (geonet(), None, NORTH),
    "geonet from a web page": (geonet().replace(" ", "\N{NO-BREAK SPACE}"), None, NORTH),
    "geonet by name": (geonet(), "s62w", EAST),
    "cwb": (cwb(), None, NORTH),
    "cwb by its own name": (cwb(), "U", UP),
    "cwb by the usual name": (cwb(), "EW", EAST),
}


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("name", READ)
def test_a_layout_gives_its_values_and_step(name, ending, read):
    content, component, gal = READ[name]
    motion = read(content.replace("\n", ending), component=component)
    assert motion.acceleration == pytest.approx(10 * gal)
    assert motion.dt == 0.01


def test_some_fields_of_the_samples_touch():
    assert any(len(line.split()) < line.count(".") for line in cosmos().splitlines()[-20:])


LARGEST = f"{peak(NORTH):10.5f}"
REFUSALS = {
    "cosmos velocity": (VELOCITY, "holds velocity, not acceleration"),
    "cosmos counts": (cosmos(unit="counts(50)"), "raw counts"),
    "cosmos against its length": (cosmos(step=50.0).replace("approx 2", "approx 40"), "but a length of 40 s"),
    "short cosmos": (cosmos()[:-500], "truncated: its header gives 203 points"),
    "cosmos without samples": (cosmos()[:2000], "truncated"),
    "smc velocity": (smc(title="3 VELOCITY"), "holds velocity"),
    "smc with uneven times": (smc(rate=1.7e38), "uneven times"),
    "short smc": (smc()[:-500], "truncated: its header gives 203 points"),
    "short geonet": (geonet()[:2500], "truncated"),
    "short cwb": (cwb()[: cwb().index("     0.500")], "truncated: its header gives 2 s, but it holds 0.5 s"),
    "smc against its peak": (smc().replace(LARGEST, " 900.00000"), "in its header, but its samples reach 900"),
    "cosmos against its peak": (
        cosmos().replace("203 acc", "203  acc").replace(f"{peak(NORTH):13.6f}", f"{7:13.6f}"),
        "peak of 7 ",
    ),
    "geonet against its peak": (geonet().replace(f"peak {10 * peak(NORTH):8.1f}", "peak 70.0"), "peak of 70 mm/s2"),
    "cwb against its peak": (cwb().replace(f"N: {NORTH.max():.3f}", "N: 800.000"), "peak of 800 gal"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_cause(name, read):
    content, message = REFUSALS[name]
    with pytest.raises(aem.InputError, match=message):
        read(content)


TITLE = "Survey of Nowhere\nStation 12\nAn earthquake of 2001\n"
LONG = TITLE + "".join(f"Field {letter}: unknown\n" for letter in "ABCDEFGH")
VALUES = wrapped("{:9.2f}", NORTH, 8)
FOREIGN = {
    "unam": "ARCHIVO ESTANDAR DE ACELERACION:\n" + rows("{:9.2f}" * 3, UP, NORTH, EAST),
    "volume 1": "Uncorrected Accelerogram Data\n" + rows("{:9.2f}" * 2, TIMES, NORTH),
    "another corrected accelerogram": "Corrected accelerogram\n" + TITLE + wrapped("{:5d}", range(40), 16) + VALUES,
    "integers as wide as the samples": TITLE + wrapped("{:9d}", range(16), 8) + VALUES,
    "a block for each channel": TITLE + VALUES + "Second channel follows\n" + VALUES,
    "reals above the samples": LONG + wrapped("{:9.2f}", range(12), 5) + VALUES,
    "a count of something else": LONG + "Number of points: 609\n" + VALUES,
    "sac": wrapped("{:15.2f}", [0.01, *[-12345] * 69], 5) + "STA -12345\n" + VALUES,
    "binary": b"000001D STA\x00\x00\x07\xe2\x00\x01" * 30,
}


@pytest.mark.parametrize("options", [{}, {"unit": "gal", "step": 0.01}])
@pytest.mark.parametrize("name", FOREIGN)
def test_another_layout_is_told_those_that_are_read(name, options, read):
    with pytest.raises(aem.InputError, match=r"layouts that are read are K-NET, .*COSMOS.*PEER AT2") as caught:
        read(FOREIGN[name], **options)
    assert "truncated" not in str(caught.value)
    assert "mend the line" not in str(caught.value)


def test_a_plain_table_under_a_long_header_is_read_and_its_lines_are_blamed(read):
    table = LONG + rows("{:.2f} {:.2f}", TIMES, NORTH)
    assert read(table, unit="gal").acceleration == pytest.approx(10 * NORTH)
    with pytest.raises(aem.InputError, match="line 62: 'NaN' is not a number"):
        read(table.replace(f"0.50 {NORTH[50]:.2f}", "0.50 NaN"), unit="gal")
