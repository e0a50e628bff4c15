"""What a study found, and summary.json, from which it can be read again."""

import json
import math
from dataclasses import dataclass, fields, is_dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from aem._base.errors import InputError
from aem._base.version import __version__
from aem._text.decoding import read_text

from .._fragility.curve import AnnualRate, Fragility, Stripe
from .._fragility.fit import Fit
from .._methods.estimate import Estimate, Progress

FILE_NAME = "summary.json"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Finding:
    """The result of one method, for one case and one value of the sweep."""

    case: str
    at: float | None
    """The value of the sweep, if there is one."""
    result: Estimate | Fragility
    annual: dict[str, AnnualRate]
    """With a hazard curve: the rate of each limit state that has a curve, and under "" that of any of them."""


@dataclass(frozen=True, repr=False)
class StudyResults:
    """The findings, by case, then by method, then by the value of the sweep."""

    title: str
    findings: tuple[Finding, ...]
    sweep_label: str
    intensity_label: str
    life: float | None
    """In years, if there is a hazard curve."""
    motions: dict[str, list[str]]
    """For each case, the names of the motions, in the order of the samples' `motion`."""
    input: dict[str, Any]
    """The tables of each case, with its model merged in."""
    elapsed: float

    def __repr__(self) -> str:
        return f"<StudyResults: {self.title}, {len(self.findings)} findings>"


def has_answer(result: Estimate | Fragility) -> bool:
    """Whether there is a number at all, if only a bound."""
    return not math.isnan(result.pf if isinstance(result, Estimate) else result.median)


def write_summary(results: StudyResults, folder: Path) -> None:
    sound = all(finding.result.converged for finding in results.findings)
    summary = {
        "format_version": FORMAT_VERSION,
        "aem2d_version": __version__,
        "title": results.title,
        "status": "completed" if sound else "unconverged",
        "elapsed_s": results.elapsed,
        "sweep_label": results.sweep_label,
        "intensity_label": results.intensity_label,
        "life_years": results.life,
        "findings": [{"case": f.case, "at": f.at, **_plain(f.result), "annual": f.annual} for f in results.findings],
        "motions": results.motions,
        "input": results.input,
    }
    (folder / FILE_NAME).write_text(json.dumps(_plain(summary), indent=1, allow_nan=False) + "\n", encoding="utf-8")


def load_study(folder: str | PathLike[str]) -> StudyResults:
    """The findings that a study wrote in a folder."""
    path = Path(folder) / FILE_NAME
    if not path.is_file():
        raise InputError(
            f"{folder}: holds no {FILE_NAME}; give the folder of a study that ran to its end, or resume it"
        )
    text = read_text(path)
    try:
        summary = json.loads(text)
        if (version := summary["format_version"]) <= FORMAT_VERSION:
            return StudyResults(
                title=summary["title"],
                findings=tuple(map(_finding, summary["findings"])),
                sweep_label=summary["sweep_label"],
                intensity_label=summary["intensity_label"],
                life=summary["life_years"],
                motions=summary["motions"],
                input=summary["input"],
                elapsed=summary["elapsed_s"],
            )
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{path}: is damaged, or is not the summary of a study; resume the study to mend it") from None
    raise InputError(f"{path}: has format {version}, and this aem2d reads up to {FORMAT_VERSION}; upgrade aem2d")


def _plain(thing: Any) -> Any:
    """JSON has no NaN or infinity, so the first is null and the second is text."""
    if is_dataclass(thing):
        table = {field.name.lstrip("_"): getattr(thing, field.name) for field in fields(thing)}
        if isinstance(thing, Fragility):
            table = {
                name: getattr(thing, name) for name in ("converged", "median", "median_interval", "dispersion")
            } | table
        return _plain(table)
    if hasattr(thing, "_asdict"):
        return _plain(thing._asdict())
    if isinstance(thing, dict):
        return {str(key): _plain(value) for key, value in thing.items()}
    if isinstance(thing, tuple | list):
        return [_plain(item) for item in thing]
    if isinstance(thing, float) and not math.isfinite(thing):
        return None if math.isnan(thing) else str(thing)
    if hasattr(thing, "item"):
        return _plain(thing.item())
    return thing if isinstance(thing, str | int | float | None) else str(thing)


def _number(value: Any) -> float:
    return math.nan if value is None else float(value)


def _pair(values: Any) -> Any:
    return values and tuple(map(_number, values))


def _finding(table: dict[str, Any]) -> Finding:
    annual = {
        name: AnnualRate(each["rate"], _pair(each["interval"]), tuple(each["warnings"]))
        for name, each in table["annual"].items()
    }
    return Finding(table["case"], table["at"], _fragility(table) if "stripes" in table else _estimate(table), annual)


def _estimate(table: dict[str, Any]) -> Estimate:
    same = ("method", "calls", "converged", "is_bound", "standard_error", "failures", "unsolved", "invalid")
    return Estimate(
        **{name: table[name] for name in (*same, "sensitivities", "design_point")},
        pf=_number(table["pf"]),
        beta=_number(table["beta"]),
        interval=_pair(table["interval"]),
        modes={name: _estimate(mode) for name, mode in table["modes"].items()},
        history=tuple(Progress(e["calls"], *(_number(e[k]) for k in ("pf", "low", "high"))) for e in table["history"]),
        warnings=tuple(table["warnings"]),
    )


def _fragility(table: dict[str, Any]) -> Fragility:
    feared, sure = (
        fit and Fit(fit["a"], fit["b"], (_pair(fit["covariance"][0]), _pair(fit["covariance"][1])), fit["quantile"])
        for fit in (table["feared"], table["sure"])
    )
    return Fragility(
        **{name: table[name] for name in ("method", "calls", "unsolved", "invalid")},
        stripes=tuple(Stripe(**stripe) for stripe in table["stripes"]),
        capacities=tuple(map(_pair, table["capacities"])),
        modes={name: _fragility(mode) for name, mode in table["modes"].items()},
        warnings=tuple(table["warnings"]),
        _feared=feared,
        _sure=sure,
    )
