"""A few of the seeded structures, and the watch that is kept on their processes."""

import os
import time

import numpy as np
import pytest

import aem
from aem._analysis.integrators import Integrator
from benchmarks.sweep import table
from benchmarks.sweep.cases import Row, describe, draw, run_seed, take_to_failure
from benchmarks.sweep.pool import run_watched


def test_each_kind_of_structure_is_taken_to_failure_with_its_energy_closed():
    rows = [run_seed(seed) for seed in (0, 1, 2, 3, 10, 27)]
    kinds = {"shaken column", "pushed beam", "pushed column", "pushed wall", "shaken wall", "pushed frame"}
    assert {describe(row.seed) for row in rows} == kinds
    assert all(row.broke for row in rows)
    assert table.passes(rows), [table.line(row) for row in rows]


def test_seeds_give_valid_cases_that_repeat_and_a_fifth_are_shaken():
    cases = [draw(seed) for seed in range(70)]
    assert sum(isinstance(case.stage, aem.TimeHistory) for case in cases) == 14
    assert draw(12) == cases[12] != cases[19]


def test_a_crash_and_a_hang_are_laid_to_their_seeds():
    crashed = list(run_watched(os._exit, [3, 4], workers=1, patience=120))
    assert [row[:3] for row in crashed] == [(code, "crashed", f"The process ended with code {code}") for code in (3, 4)]
    assert [row[:2] for row in run_watched(time.sleep, [600], workers=1, patience=0.3)] == [(600, "hung")]


def test_rows_outlast_a_stop_and_bad_ones_are_named(tmp_path):
    path = tmp_path / "rows.jsonl"
    good, leaky = Row(1, "collapsed", "It fell.", True, 0.001), Row(2, "completed", "", True, 0.03)
    table.keep(path, good)
    path.write_text(path.read_text() + '\n{"seed": 2, "sta')
    table.keep(path, leaky)
    assert table.read_kept(path) == {1: good, 2: leaky}
    assert table.passes([good] * 99 + [leaky])
    assert not table.passes([good, leaky])
    assert not table.passes([good] * 200 + [Row(3, "hung", "")])
    named = [int(line[:5]) for line in table.summary([good, leaky, Row(3, "hung", "")]) if line.startswith(" ")]
    assert named == [2, 3]


def test_a_beam_that_is_shaken_loose_from_its_weightless_rig_still_falls_in_few_steps(monkeypatch):
    """Its shortest pieces of steps stall, so cutting every step down to those would never end."""
    implicit, attempts = Integrator._implicit, []

    def counted(self, *arguments, **named):
        attempts.append(self.time)
        assert len(attempts) < 30_000
        return implicit(self, *arguments, **named)

    monkeypatch.setattr(Integrator, "_implicit", counted)
    assert take_to_failure(375)[-1].status == "collapsed"


VIOLENT = {447: "bars break", 715: "a beam strikes its plate", 85: "and rebounds", 740: "a hinge slams shut"}


@pytest.mark.parametrize("seed", VIOLENT, ids=VIOLENT.values())
def test_the_energy_of_a_violent_end_is_closed(seed):
    assert run_seed(seed).energy_error < 0.02


def test_the_dashpots_of_a_hinge_that_slams_shut_give_back_no_energy():
    """The fall is chaotic, so it is run along several paths."""
    structure, stage = draw(740)
    for k in range(8):
        results = aem.run(structure, stage.replace(motion=stage.motion.replace(factor=1 + 1e-6 * k)))
        damped, work = results.history.damping_work, results.history.external_work.max()
        assert results.status == "collapsed"
        assert (np.maximum.accumulate(damped) - damped).max() < 0.01 * work


def test_friction_in_a_crushed_storey_spends_no_more_than_the_loads_have_done():
    """Iteration may stop with one block driven into another, and such a state must not be kept.

    The crushing is chaotic, and on some paths the storey falls before any blocks have rubbed.
    """
    structure, stage = draw(6)
    histories = [aem.run(structure, stage.replace(to=stage.to * (1 + 1e-6 * k))).history for k in range(4)]
    assert any(history.friction_work[-1] > 0 for history in histories)
    assert all((history.friction_work <= history.external_work).all() for history in histories)
