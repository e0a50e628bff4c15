"""The tables of a study file that have no counterpart in a script."""

import glob
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field
from scipy import stats

from aem._base.errors import InputError
from aem._base.spec import Spec
from aem._files.keys import Entry, match
from aem._files.loader import Loader, as_list
from aem._motions.motion import Motion

from .._methods import variables

_MOST_MOTIONS = 1000


class Variable(Spec):
    """Its numbers are in the unit of the keys that it sets."""

    distribution: Literal["normal", "lognormal", "gumbel", "weibull", "uniform", "choice"]
    mean: float | None = None
    cov: float | None = None
    sd: float | None = None
    low: float | None = None
    high: float | None = None
    options: tuple[bool | int | float | str, ...] | None = None
    weights: tuple[float, ...] | None = None
    sets: tuple[str, ...] = ()

    def _check(self) -> None:
        if self.distribution == "choice":
            needed, allowed = ["options"], ["weights"]
        elif self.distribution == "uniform" and {"low", "high"} & self.model_fields_set:
            needed, allowed = ["low", "high"], []
        else:
            needed, allowed = ["mean"], ["cov", "sd"]
        for name in sorted(self.model_fields_set - {"distribution", "sets", *needed, *allowed}):
            raise InputError(f"does not go with {' and '.join(needed)} in a {self.distribution}; leave it out", name)
        for name in (name for name in needed if name not in self.model_fields_set):
            raise InputError("is missing; give it a value", name)
        if self.cov is not None and self.cov > 2:
            raise InputError(f"is {self.cov:g}; give a ratio and not a percentage, as in 0.1, or else give sd", "cov")
        self.frozen()

    def frozen(self) -> Any:
        if self.options is not None:
            return variables.choice(self.options, self.weights)
        if self.low is None or self.high is None:
            return getattr(variables, self.distribution)(self.mean, self.cov, sd=self.sd)
        if self.high <= self.low:
            raise InputError(f"should be above low ({self.low:g}), but is {self.high:g}", "high")
        return stats.uniform(self.low, self.high - self.low)


class Value(Spec):
    formula: float | str
    sets: tuple[str, ...] = ()


class Correlated(Spec):
    between: tuple[str, str]
    value: Annotated[float, Field(gt=-1, lt=1)]


class Sweep(Spec):
    """The study is repeated at each value of one name."""

    name: str
    values: Annotated[tuple[float, ...], Field(min_length=1)]
    sets: tuple[str, ...] = ()
    label: str = ""
    """Of the report's axis."""

    def _check(self) -> None:
        if len(set(self.values)) < len(self.values):
            raise InputError("has a value twice; keep one", "values")


def read_motions(entry: Entry, loader: Loader) -> dict[str, Motion]:
    """Each table is a motion, a pattern of files such as "records/*.AT2", or a `count` of synthetic seeds."""
    motions: dict[str, Motion] = {}
    for item in as_list(entry):
        item = item._replace(value={"file": item.value}) if isinstance(item.value, str) else item
        for name, table in _expanded(item, loader.folder).items():
            name = f"{name} ({len(motions)})" if name in motions else name
            motions[name] = loader.build(item._replace(value=table), [Motion])
    if not motions:
        raise entry.error("is empty; give at least one motion")
    return motions


def _expanded(entry: Entry, folder: Path) -> dict[str, dict[str, Any]]:
    table = dict(entry.items())
    file, synthetic, counted = (match(key, table) for key in ("file", "synthetic", "count"))
    count = entry.child(counted or "count", table.pop(counted, 1) if counted else 1)
    if type(count.value) is not int or not 1 <= count.value <= _MOST_MOTIONS:
        raise count.refusal(f"a whole number from 1 to {_MOST_MOTIONS}")
    if synthetic:
        recipe = dict(entry.child(synthetic, table[synthetic]).items())
        key = match("seed", recipe) or "seed"
        if type(first := recipe.get(key, 0)) is not int:
            raise entry.child(f"{synthetic}.{key}", first).refusal("a whole number")
        seeds = range(first, first + count.value)
        return {f"synthetic, seed {seed}": {**table, synthetic: {**recipe, key: seed}} for seed in seeds}
    if counted:
        raise count.error("is the number of synthetic motions; leave it out")
    if not file or not isinstance(pattern := table[file], str):
        return {"values": table}
    if not re.search(r"[*?]", pattern):
        return {pattern: table}
    found = (name.replace("\\", "/") for name in glob.glob(pattern.replace("\\", "/"), root_dir=folder))
    if not (names := sorted(name for name in found if (folder / name).is_file())):
        raise entry.child(file).error(f"no file matches {folder / pattern}; check the folder and the pattern")
    return {name: {**table, file: name} for name in names}
