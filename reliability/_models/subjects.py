"""What a study file can run: a block model, an oscillator, a column in fatigue, or nothing but formulas."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from aem._analysis.analysis import Analysis
from aem._base.errors import InputError
from aem._base.spec import Coordinate, Spec
from aem._files.keys import Entry, match
from aem._files.loader import Loader
from aem._files.model_file import ModelFile, _build, read_probes
from aem._motions.motion import Motion
from aem._motions.units import SIZES, Period
from aem.ageing import EccentricColumn, fatigue_life
from aem.materials import Law
from aem.simple import Oscillator

from .observed import BLOCK_RESPONSES, Observed, run_blocks
from .peaks import STOREY_DRIFT, probe_responses
from .sources import RememberingLoader


class Intensity(Spec):
    """What the name `intensity` measures. Every motion is scaled to it."""

    measure: Literal["peak", "spectral-acceleration"]
    unit: Literal["g", "m/s2", "gal"]
    period: Period | None = None

    def _check(self) -> None:
        if (self.measure == "peak") != (self.period is None):
            raise InputError("belongs to a spectral acceleration; give both, or neither", "period")

    @property
    def label(self) -> str:
        name = f"Spectral acceleration at {self.period:g} s" if self.period else "Peak acceleration"
        return f"{name}, {self.unit}"

    def factor(self, motion: Motion, intensity: float) -> float:
        """That which brings a motion to an intensity."""
        own = float(motion.spectrum(self.period or 0.0))
        if intensity <= 0 or own == 0:
            raise InputError(f"is {intensity:g}; give one above zero, and a motion that is not all zero", "intensity")
        return intensity * SIZES[self.unit] / own


@dataclass(frozen=True)
class Shaking:
    """What the study says of one sample's ground motion."""

    motion: Motion | None = None
    scale: Intensity | None = None
    intensity: float = math.nan

    def factor(self, motion: Motion) -> float:
        return self.scale.factor(motion, self.intensity) if self.scale else 1.0


@dataclass(frozen=True)
class Subject:
    """On its own it runs nothing, which suits a study of formulas."""

    key: ClassVar[str] = ""
    """Of its table in a study file."""
    shaken: ClassVar[bool] = False

    table: Mapping[str, Any] = field(default_factory=dict)
    laws: tuple[type[Law], ...] = ()
    folder: Path = field(default=Path(), compare=False)
    memory: dict[str, Any] = field(default_factory=dict)

    @property
    def responses(self) -> tuple[str, ...]:
        return ()

    def prepare(self, table: Mapping[str, Any], shaking: Shaking, learning: bool = False) -> Any:
        """The checked objects of one sample, whose table differs from the subject's own in some values."""
        loader = RememberingLoader(self.folder, self.laws, memory=self.memory, learning=learning)
        return self._objects(Entry(self.key, table), loader, shaking)

    def check(self, prepared: Any) -> None:
        """Make the checks that are too slow to make twice for each sample."""

    def can_collapse(self, prepared: Any) -> bool:
        return True

    def run(self, prepared: Any, out: Path | None = None, title: str = "") -> Observed:
        return Observed({})

    def _objects(self, entry: Entry, loader: Loader, shaking: Shaking) -> Any:
        return None


@dataclass(frozen=True)
class Blocks(Subject):
    key: ClassVar[str] = "model"
    shaken: ClassVar[bool] = True

    @property
    def responses(self) -> tuple[str, ...]:
        key, loader = match("probes", self.table), Loader(self.folder, self.laws)
        listed = Entry(f"{self.key}.{key}", self.table[key]) if key and self.table[key] is not None else None
        of_storeys = [STOREY_DRIFT] * bool(match("frame", self.table))
        return (*BLOCK_RESPONSES, *of_storeys, *probe_responses(read_probes(listed, loader)))

    def check(self, prepared: ModelFile) -> None:
        Analysis(prepared.structure, prepared.stages, prepared.probes)

    def run(self, prepared: ModelFile, out: Path | None = None, title: str = "") -> Observed:
        return run_blocks(prepared.structure, prepared.stages, prepared.probes, out, title, overwrite=True)[1]

    def _objects(self, entry: Entry, loader: Loader, shaking: Shaking) -> ModelFile:
        file = _build(_with_motion(entry, shaking.motion) if shaking.motion else entry, loader)
        if not shaking.scale:
            return file
        if not any(hasattr(stage, "motion") for stage in file.stages):
            raise InputError("has no motion to scale; give the model a time-history stage", "intensity")
        return replace(file, stages=tuple(_scaled(stage, shaking) for stage in file.stages), measured=None)


def _with_motion(entry: Entry, motion: Motion) -> Entry:
    """The model with the study's motion in its time history."""
    table = dict(entry.items())
    key = match("stages", table) or "stages"
    stages = list(listed) if isinstance(listed := table.get(key, []), list | tuple) else [listed]
    places = [i for i, stage in enumerate(stages) if isinstance(stage, Mapping) and stage.get("kind") == "time-history"]
    if len(places) != 1:
        raise InputError(f"go into one time-history stage, but the model has {len(places)}; give it one", "motions")
    if stages[places[0]].get("vertical_motion"):
        raise InputError("would not match the model's vertical_motion; leave out one or the other", "motions")
    stages[places[0]] = {**stages[places[0]], "motion": motion}
    return entry._replace(value={**table, key: stages})


def _scaled(stage: Any, shaking: Shaking) -> Any:
    """A vertical motion keeps its ratio to the horizontal one."""
    if not hasattr(stage, "motion"):
        return stage
    if stage.motion is None:
        raise InputError("measures a horizontal motion; give the time history one", "intensity")
    factor = shaking.factor(stage.motion)
    motions = {name: getattr(stage, name) for name in ("motion", "vertical_motion")}
    return stage.replace(**{name: motion.scaled(factor) for name, motion in motions.items() if motion})


_PEAKS = {
    "peak_displacement_mm": 1.0,
    "peak_deformation_mm": 1.0,
    "residual_displacement_mm": 1.0,
    "peak_force_kN": 1e3,
    "peak_inertia_force_kN": 1e3,
}
_HISTORIES = {
    "time_s": 1.0,
    "displacement_mm": 1.0,
    "deformation_mm": 1.0,
    "force_kN": 1e3,
    "sway_mm": 1.0,
    "rotation_rad": 1.0,
}


@dataclass(frozen=True)
class OneMass(Subject):
    key: ClassVar[str] = "oscillator"
    shaken: ClassVar[bool] = True

    @property
    def responses(self) -> tuple[str, ...]:
        return (*_PEAKS, "peak_ductility", *["peak_drift"] * bool(match("height_mm", self.table)))

    def can_collapse(self, prepared: tuple[Oscillator, Motion]) -> bool:
        return prepared[0].hysteresis.hardening < 0

    def run(self, prepared: tuple[Oscillator, Motion], out: Path | None = None, title: str = "") -> Observed:
        oscillator, motion = prepared
        response = oscillator.run(motion)

        def read(sizes: Mapping[str, float]) -> dict[str, Any]:
            return {key: getattr(response, key.rpartition("_")[0]) / size for key, size in sizes.items()}

        found = read(_PEAKS) | {"peak_ductility": response.peak_deformation / oscillator.hysteresis.yield_displacement}
        if oscillator.height:
            found["peak_drift"] = response.peak_displacement / oscillator.height
        if out:
            out.mkdir(parents=True, exist_ok=True)
            table = np.column_stack(list(read(_HISTORIES).values()))
            np.savetxt(out / "history.csv", table + 0.0, "%.9g", ",", header=",".join(_HISTORIES), comments="")
        return Observed(found, response.status == "collapsed", reason="The member lost all its strength")

    def _objects(self, entry: Entry, loader: Loader, shaking: Shaking) -> tuple[Oscillator, Motion]:
        if shaking.motion is None:
            raise InputError("is missing; give the oscillator something to shake it", "motions")
        return loader.build(entry, [Oscillator]), shaking.motion.scaled(shaking.factor(shaking.motion))


class _Cycled(Spec):
    column: EccentricColumn
    eccentricity: Coordinate = 0.0
    upper_share: Annotated[float, Field(gt=0, lt=1)]
    """The largest repeated load over the ultimate load."""
    lower_share: Annotated[float, Field(ge=0, lt=1)] = 0.0

    def _check(self) -> None:
        if self.lower_share > self.upper_share:
            raise InputError("is above upper_share; swap them", "lower_share")


@dataclass(frozen=True)
class Fatigue(Subject):
    key: ClassVar[str] = "fatigue"

    @property
    def responses(self) -> tuple[str, ...]:
        return ("ultimate_load_kN", "load_per_strength_kN_MPa", "stress_ratio", "log_life")

    def run(self, prepared: _Cycled, out: Path | None = None, title: str = "") -> Observed:
        capacity = prepared.column.capacity(prepared.eccentricity)
        loads = [prepared.upper_share * capacity.load, prepared.lower_share * capacity.load]
        upper, lower = prepared.column.stress_ratio(loads, prepared.eccentricity)
        found = (capacity.load / 1e3, capacity.sensitivity / 1e3, float(upper), math.log10(fatigue_life(upper, lower)))
        return Observed(dict(zip(self.responses, found, strict=True)))

    def _objects(self, entry: Entry, loader: Loader, shaking: Shaking) -> _Cycled:
        return loader.build(entry, [_Cycled])


SUBJECTS = {subject.key: subject for subject in (Blocks, OneMass, Fatigue)}
