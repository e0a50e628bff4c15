"""The findings as rows of text, for the terminal and for the page."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from .._fragility.curve import Fragility
from .._methods.estimate import Estimate
from .results import Finding, StudyResults, has_answer

ANY = "any"
_METHODS = {
    "fosm": "FOSM",
    "form": "FORM",
    "monte-carlo": "Monte Carlo",
    "incremental-dynamic-analysis": "Incremental analysis",
}

Table = tuple[list[str], list[list[str]]]


def method_name(result: Estimate | Fragility) -> str:
    return _METHODS.get(result.method, result.method.replace("-", " ").capitalize())


def by_limit_state(result: Any) -> dict[str, Any]:
    """Each limit state, and under "" their system if there are several."""
    return {**result.modes, "": result} if len(result.modes) != 1 else dict.fromkeys(result.modes, result)


def describe(finding: Finding, results: StudyResults) -> str:
    at = f"{results.sweep_label} = {finding.at:g}" if finding.at is not None else ""
    return "; ".join(part for part in (finding.case, method_name(finding.result), at) if part)


def findings_table(results: StudyResults) -> Table:
    """Columns that are empty throughout are left out."""
    rows = []
    for finding in results.findings:
        for name, result in by_limit_state(finding.result).items():
            row = {
                "Case": finding.case,
                "Method": method_name(result),
                f"{results.sweep_label} ": "" if finding.at is None else f"{finding.at:g}",
                "Limit state": name or ANY,
            }
            row |= _estimate_cells(result) if isinstance(result, Estimate) else _fragility_cells(result)
            if results.life:
                annual = finding.annual.get(name)
                row["Annual rate"] = f"{annual.rate:.3g}" if annual else "none"
                row["Its limits"] = _span(annual.interval) if annual else ""
                row[f"In {results.life:g} years"] = f"{annual.probability(results.life):.3g}" if annual else ""
            row |= {"Calls": str(result.calls), "Unsolved": _count(result.unsolved), "Invalid": _count(result.invalid)}
            rows.append(row | {"Note": _note(result)})
    heads = [head for head in rows[0] if any(row[head] for row in rows)]
    return [head.strip() for head in heads], [[row[head] for head in heads] for row in rows]


def warnings(results: StudyResults) -> list[str]:
    """Each warning once, after the findings that it is about."""
    places: dict[str, list[str]] = {}
    for finding in results.findings:
        system = finding.result.warnings
        texts = [*system, *(text for annual in finding.annual.values() for text in annual.warnings)]
        for name, mode in finding.result.modes.items():
            texts += [f"{name}: {text}" for text in mode.warnings if text not in system]
        for text in dict.fromkeys(texts):
            places.setdefault(text, []).append(describe(finding, results))
    return [f"{first}{f' (and {len(more)} more)' * bool(more)}: {text}" for text, (first, *more) in places.items()]


def status(results: StudyResults) -> str:
    if all(finding.result.converged for finding in results.findings):
        return "completed"
    return "unconverged" if all(has_answer(finding.result) for finding in results.findings) else "failed"


def input_rows(thing: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(thing, Mapping):
        for name, value in thing.items():
            yield from input_rows(value, f"{key}.{name}" if key else str(name))
    elif isinstance(thing, list | tuple) and any(isinstance(item, Mapping) for item in thing):
        for index, item in enumerate(thing):
            yield from input_rows(item, f"{key}[{index}]")
    elif thing is not None:
        text = str(thing).lower() if isinstance(thing, bool) else str(thing)
        yield key, text if len(text) <= 400 else f"{text:.400} ..."


def input_tables(results: StudyResults) -> list[tuple[str, list[tuple[str, str]]]]:
    """What all cases share, and then what is each one's own."""
    cases = {name: dict(input_rows(tables)) for name, tables in results.input.items()}
    shared = [row for row in next(iter(cases.values())).items() if all(row in each.items() for each in cases.values())]
    own = [(f"Case: {name}", [row for row in rows.items() if row not in shared]) for name, rows in cases.items()]
    return [(name, rows) for name, rows in [("", shared), *own] if rows]


def _estimate_cells(result: Estimate) -> dict[str, str]:
    less, more = ("< ", "> ") if result.is_bound else ("", "")
    known = not math.isnan(result.pf)
    return {
        "Probability": f"{less}{result.pf:.3g}" if known else "none",
        "Limits": _span(result.interval) if known and result.interval else "",
        "Index": f"{more}{result.beta:.3f}" if math.isfinite(result.beta) else "",
    }


def _fragility_cells(result: Fragility) -> dict[str, str]:
    if not result.converged:
        return {"Median": "none", "Limits": "", "Dispersion": ""}
    cells = (f"{result.median:.3g}", _span(result.median_interval), f"{result.dispersion:.3f}")
    return dict(zip(("Median", "Limits", "Dispersion"), cells, strict=True))


def _note(result: Estimate | Fragility) -> str:
    if isinstance(result, Estimate) and result.is_bound:
        return "only a bound"
    return "" if result.converged else "NOT CONVERGED"


def _span(interval: tuple[float, float]) -> str:
    return "{:.3g} to {:.3g}".format(*interval)


def _count(count: int) -> str:
    return str(count) if count else ""
