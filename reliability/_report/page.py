"""report.html: one file that needs nothing else."""

import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from aem._base.version import __version__
from aem._report.pictures import encode_pixels

from .._fragility.curve import Fragility
from .._methods.estimate import Estimate
from . import words
from .plots import COLOURS, plot_convergence, plot_fragility, plot_sensitivities, plot_sweep
from .results import Finding, StudyResults

_SWEEP = "Lines are first-order methods. Marks are sampling methods, with their 95% limits."
_CONVERGENCE = (
    "The estimate as the calls grow, with its 95% limits. For subset simulation, the probability of each level."
)
_SENSITIVITIES = (
    "The squares are each variable's share of the uncertainty. "
    "From sampling they rest on the samples that failed, and are rough where those are few."
)
_FRAGILITY = (
    "The lognormal curve of greatest likelihood, and its 95% band. Marks are the shares that failed; "
    "a line below one reaches down to the share without the runs of unknown outcome."
)


class Picture(NamedTuple):
    heading: str
    caption: str
    draw: Callable[..., dict[str, Any]]
    height: float = 4.4


def write_page(results: StudyResults, path: Path) -> None:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string((files("aem.reliability._report") / "study.html").read_text(encoding="utf-8"))
    drawn = [(picture, encode_pixels(figure, 130)) for picture, figure in figures(results)]
    page = template.render(results=results, words=words, pictures=drawn, version=__version__)
    path.write_text(page, encoding="utf-8", errors="replace")


def figures(results: StudyResults) -> Iterator[tuple[Picture, Any]]:
    """The user's matplotlib settings have no effect, and the user's words are never read as mathematics."""
    from matplotlib import style
    from matplotlib.figure import Figure

    for picture in _pictures(results):
        with style.context("default"):
            figure = Figure(figsize=(9, picture.height), layout="constrained")
            ax = figure.add_subplot()
            entries = picture.draw(ax)
            ax.grid(color="#e8ebee")
            ax.set_axisbelow(True)
            labels = [textwrap.fill(textwrap.shorten(label, 120), 30) for label in entries]
            legend = figure.legend(entries.values(), labels, loc="outside right upper", frameon=False, fontsize=9)
            own = ax.get_yticklabels() if ax.get_yscale() == "linear" else []
            for text in (*legend.get_texts(), ax.xaxis.label, *own):
                text.set_parse_math(False)
            yield picture, figure


def _pictures(results: StudyResults) -> Iterator[Picture]:
    if isinstance(results.findings[0].result, Fragility):
        yield from _fragility_pictures(results)
        return
    if results.sweep_label:
        yield from _sweep_pictures(results)
    histories: dict[str, Any] = {}
    for finding in _typical(results):
        name, states = words.describe(finding, results), words.by_limit_state(finding.result)
        traced = {"": states[""]} if "" in states and states[""].history else states
        histories |= {f"{name}; {state}".rstrip("; "): each for state, each in traced.items() if each.history}
    if histories:
        shown = dict(list(histories.items())[: len(COLOURS)])
        yield Picture("Convergence", _CONVERGENCE, partial(plot_convergence, estimates=shown))
    for finding in _typical(results):
        states = words.by_limit_state(finding.result)
        if sets := {name or words.ANY: each.sensitivities for name, each in states.items() if each.sensitivities}:
            height = min(1.1 + len(next(iter(sets.values()))) * (0.16 + 0.08 * len(sets)), 12)
            heading = f"Sensitivities: {words.describe(finding, results)}"
            yield Picture(heading, _SENSITIVITIES, partial(plot_sensitivities, sets=sets), max(height, 2))


def _typical(results: StudyResults) -> list[Finding]:
    """Of a sweep, the middle value of the first case for each method. Otherwise as many as there are colours."""
    if not results.sweep_label:
        return list(results.findings[: len(COLOURS)])
    methods: dict[str, list[Finding]] = {}
    for finding in results.findings:
        if finding.case == results.findings[0].case:
            methods.setdefault(finding.result.method, []).append(finding)
    return [series[len(series) // 2] for series in methods.values()]


def _sweep_pictures(results: StudyResults) -> Iterator[Picture]:
    systems: dict[str, dict[str, Any]] = {}
    cases: dict[str, dict[str, dict[str, Any]]] = {}
    for finding in results.findings:
        method, result = words.method_name(finding.result), finding.result
        assert isinstance(result, Estimate)
        systems.setdefault(finding.case, {}).setdefault(method, []).append((finding.at, result))
        for name, each in words.by_limit_state(result).items():
            states = cases.setdefault(finding.case, {})
            states.setdefault(name or words.ANY, {}).setdefault(method, []).append((finding.at, each))
    draw = partial(plot_sweep, label=results.sweep_label)
    yield Picture("Probability of failure", _SWEEP, partial(draw, groups=systems, as_index=False), 5.0)
    for case, states in cases.items():
        if len(states) > 1:
            heading = f"Index of each limit state: {case}" if case else "Index of each limit state"
            yield Picture(heading, _SWEEP, partial(draw, groups=states, as_index=True), 5.0)


def _fragility_pictures(results: StudyResults) -> Iterator[Picture]:
    states: dict[str, dict[str, Fragility]] = {}
    for finding in results.findings:
        for name, curve in words.by_limit_state(finding.result).items():
            states.setdefault(name or "any limit state", {})[words.describe(finding, results)] = curve
    for name, curves in states.items():
        yield Picture(
            f"Fragility: {name}", _FRAGILITY, partial(plot_fragility, curves=curves, label=results.intensity_label)
        )
