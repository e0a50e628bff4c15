"""Members that are taken away, and the pushdown that follows."""

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._cli.printing import describe_results
from aem._report.words import outcome
from tests.aem.loading.frames import BAY, DEPTH, STOREY, frame, move_of, plastic_moment, section
from tests.aem.verification.cases import ELASTIC, E

SPAN, WEIGHT, RIGIDITY = 4000, 200.0, E * 100**4 / 12
LOSS, DOWN = aem.Removal(regions="column-1-2"), aem.Control(at="joint-1-2", direction="-y")
TWO_BAYS = frame(section(5, 20), section(2), bays=[BAY, BAY], storeys=STOREY, block_size=150)
# Hinges at both ends of both beams.
MECHANISM = 4 * plastic_moment(2) / (BAY - DEPTH)
PROPPED = aem.Model(
    regions=[
        aem.Region(name="beam", x=(0, SPAN), y=(0, 100), thickness=100, material=ELASTIC, block_size=50),
        aem.Region(name="prop", x=(SPAN - 50, SPAN), y=(-200, 0), thickness=100, material=ELASTIC, block_size=50),
    ],
    plates=[
        aem.Plate(name="wall", x=(0, 0), y=(0, 100)),
        aem.Plate(name="foot", x=(SPAN - 50, SPAN), y=(-200, -200)),
        aem.Plate(name="tip", x=(SPAN, SPAN), y=(0, 100)),
    ],
    supports=[aem.Support(at="wall"), aem.Support(at="foot")],
    loads=[aem.Load(at="tip", fy=-WEIGHT), aem.Load(at="prop", fy=-WEIGHT)],
    control=aem.Control(at="tip", direction="-y"),
    self_weight=False,
)
TIP = SPAN**3 / (3 * RIGIDITY)


def test_a_beam_that_loses_its_prop_becomes_a_cantilever():
    results = aem.run(PROPPED, aem.Removal(regions="prop", steps=4), aem.Pushover(to=40))
    history = results.history
    removal = history.stage == 1
    assert history.displacement[removal] == pytest.approx(WEIGHT * TIP * np.arange(1, 5) / 4, rel=0.01)
    assert history.sag[removal] == pytest.approx(history.displacement[removal], rel=0.02)
    assert not history.force[removal].any()
    assert results.force[-1] == pytest.approx(40 / TIP - WEIGHT, rel=0.02)
    assert results.energy_error < 0.005
    assert (~results.frames.block_present[-1]).sum() == 4


def test_a_sudden_loss_doubles_the_sag_and_the_summary_leads_with_it(tmp_path):
    massive = PROPPED.replace(masses=[aem.Mass(at="tip", mass=1, weight=False)], control=aem.Control(at="tip"))
    results = aem.run(massive, aem.TimeHistory(remove="prop", duration=1.6, damping=0))
    sag = results.history.sag.max()
    assert sag == pytest.approx(2 * WEIGHT * TIP, rel=0.03)
    lead = f"The sag above the lost member reached {sag:.4g} mm"
    assert describe_results(results, tmp_path).splitlines()[1].startswith(lead)
    assert outcome(results).startswith(lead)


def test_a_pushdown_under_the_floor_loads_takes_twice_the_point_load():
    loaded = TWO_BAYS.replace(floor_load=2)
    floors = [aem.Load(at=f"beam-1-{bay}", fy=-1) for bay in (1, 2)]
    point, spread = (aem.run(loaded, LOSS, aem.Pushover(to=60, control=DOWN, pattern=each)) for each in (None, floors))
    assert point.history.sag[-1] == pytest.approx(-move_of(point, BAY, STOREY)[1], rel=0.01)
    assert spread.peak_force == pytest.approx(2 * point.peak_force, rel=0.1)
    # The columns hold the beams' ends, so arching adds to the mechanism.
    assert 0.95 * MECHANISM < point.peak_force + 2 * BAY < 1.5 * MECHANISM


@pytest.mark.parametrize("lost", ["column-1-1", ["column-1-1", "column-1-2", "column-1-3"]])
def test_a_floor_that_cannot_bridge_the_gap_collapses(lost):
    results = aem.run(TWO_BAYS.replace(floor_load=60), aem.Removal(regions=lost))
    assert results.status == "collapsed"
    assert results.reason.startswith("It cannot stand without column-1-1")


def test_a_pushdown_that_ends_by_holding_the_floor_up_is_a_collapse():
    plain = section(2).replace(bars=(), ties=())
    results = aem.run(TWO_BAYS.replace(beams=plain, floor_load=2), LOSS, aem.Pushover(to=400, step=10, control=DOWN))
    assert results.force[-1] < 0
    assert results.status == "collapsed"


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([aem.Removal(regions="column-2-1")], "regions: .*did you mean"),
        ([aem.Removal(regions="floor-1")], "regions: .*is a plate"),
        ([LOSS, LOSS], "regions: in stage 2 .*has been removed"),
        ([LOSS, aem.Pushover(to=1, control=aem.Control(at="column-1-2"))], "control: .*has been removed"),
        ([LOSS, aem.Pushover(to=1, pattern=[aem.Load(at="column-1-2", fx=1)])], "pattern: .*has been removed"),
    ],
)
def test_bad_removals_are_refused(stages, message):
    with pytest.raises(aem.InputError, match=message):
        Analysis(TWO_BAYS, stages)
