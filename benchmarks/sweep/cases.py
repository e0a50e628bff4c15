"""From a seed to a structure, the stage that should break it, and what then happened."""

import math
import time
import traceback
from random import Random
from typing import Any, NamedTuple

import numpy as np

import aem
from aem._base.constants import GRAVITY
from aem._results.measures import drift_capacity

from ..columns import run_to_the_end
from . import members

KINDS = (members.column, members.beam, members.column, members.wall, members.beam, members.column, members.frame)
SHAKEN_EVERY = 5
SEVERITIES = (1.0, 3.0)
"""What stands its push or its shaking is tried again with more."""
_DRIFTS = {"column": 0.12, "beam": 0.12, "wall": 0.05, "frame": 0.1}
_SHAKING, _MOTION_STEP, _STRONGEST = 3.0, 0.01, 8 * GRAVITY
_BEAM_MASS = 0.25  # of the load at which a shaken beam yields


class Case(NamedTuple):
    structure: Any
    stage: Any


class Row(NamedTuple):
    """The fate of one seed."""

    seed: int
    status: str
    """completed, collapsed or failed, as a run ends; or refused, crashed or hung."""
    reason: str
    broke: bool = False
    energy_error: float = math.nan
    steps: int = 0
    unconverged: int = 0
    seconds: float = 0.0


def _shear_span(beam: aem.Beam) -> float:
    return beam.span / (1 if beam.supports == "cantilever" else 3 if beam.loading == "four-point" else 2)


def _motion(rng: Random, severity: float) -> aem.Motion:
    """Three waves that grow until nothing should stand them."""
    times = np.arange(0, _SHAKING, _MOTION_STEP)
    periods = [rng.uniform(*band) for band in ((0.15, 0.3), (0.4, 0.7), (0.9, 1.5))]
    waves = (times / _SHAKING) ** 2 * sum(np.sin(math.tau * (times / period + rng.random())) for period in periods)
    return aem.Motion(values=severity * _STRONGEST * waves / np.abs(waves).max(), step=_MOTION_STEP)


def _shaken(rng: Random, structure: Any, severity: float) -> Case:
    if not isinstance(structure, aem.Beam):
        return Case(structure, aem.TimeHistory(motion=_motion(rng, severity)))
    model = structure.to_model()
    bar, arm = model.bars[0], 0.8 * structure.section.depth
    yields = bar.total_area * bar.material.nominal_strength * arm / _shear_span(structure)
    laden = model.replace(masses=[aem.Mass(at="beam", mass=2 * _BEAM_MASS * yields / GRAVITY)])
    return Case(laden, aem.TimeHistory(vertical_motion=_motion(rng, severity)))


def _pushed(rng: Random, structure: Any, severity: float) -> Case:
    if isinstance(structure, aem.Beam):
        arm = _shear_span(structure)
    else:
        arm = sum(structure.storeys) if isinstance(structure, aem.Frame) else structure.height
    reach = severity * _DRIFTS[structure.kind] * arm
    if structure.kind in ("column", "wall") and rng.random() < 0.4:
        history = reach * np.array([0.05, -0.05, 0.15, -0.15, 0.3, -0.3, 1])
        return Case(structure, aem.Cyclic(history=history))
    return Case(structure, aem.Pushover(to=reach))


def draw(seed: int, severity: float = 1.0) -> Case:
    """One seed always gives one case."""
    rng, shaken = Random(seed), seed % SHAKEN_EVERY == 0
    structure = KINDS[seed % len(KINDS)](rng, shaken)
    return (_shaken if shaken else _pushed)(rng, structure, severity)


def describe(seed: int) -> str:
    return f"{'shaken' if seed % SHAKEN_EVERY == 0 else 'pushed'} {KINDS[seed % len(KINDS)].__name__}"


def _broke(results: aem.Results) -> bool:
    """Whether it collapsed, lost a fifth of its strength in a push, or was shaken until a bar broke or shear failed."""
    if results.status == "collapsed":
        return True
    if results.time[-1]:
        return bool(results.event("fracture", "bar") or results.event("shear_failure"))
    return drift_capacity(results.displacement, results.force) is not None


def take_to_failure(seed: int) -> list[aem.Results]:
    """The runs that it took."""
    runs = []
    for severity in SEVERITIES:
        runs.append(run_to_the_end(*draw(seed, severity)))
        if runs[-1].status == "failed" or _broke(runs[-1]):
            break
    return runs


def run_seed(seed: int) -> Row:
    """An error that is not the engine's own counts as a crash."""
    start = time.process_time()
    try:
        runs = take_to_failure(seed)
    except aem.InputError as error:
        return Row(seed, "refused", str(error))
    except Exception:
        return Row(seed, "crashed", " ".join(traceback.format_exc(limit=-1).split()))
    return Row(
        seed,
        runs[-1].status,
        runs[-1].reason,
        _broke(runs[-1]),
        float(np.max([run.energy_error for run in runs])),
        sum(len(run.force) - 1 for run in runs),
        sum(run.unconverged_steps for run in runs),
        time.process_time() - start,
    )
