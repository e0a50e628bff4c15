"""One case of a study file, checked from end to end before anything runs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import Spec
from aem._files.keys import Entry, match
from aem._files.loader import Loader, as_list
from aem.materials import Law

from .._fragility.analyses import incremental_dynamic_analysis, multiple_stripes
from .._methods.form import form
from .._methods.fosm import fosm
from .._methods.importance import importance_sampling
from .._methods.monte_carlo import monte_carlo
from .._methods.settings import settings_of
from .._methods.space import Space
from .._methods.subset import subset_simulation
from .._methods.variables import Choice, choice
from .._models.limit_states import Collapse, Drift, Occurrence, StoreyDrift
from .._models.peaks import STOREY_DRIFT
from .._models.recipe import INTENSITY, MOTION, Capacity, Recipe
from .._models.subjects import SUBJECTS, Blocks, Intensity, Subject
from .document import Document
from .hazard import Hazard
from .names import Names
from .tables import Correlated, Sweep, Value, Variable, read_motions

Method = Callable[..., Any]

_SLOPES: tuple[Method, ...] = (fosm, form)
_FRAGILITY: tuple[Method, ...] = (multiple_stripes, incremental_dynamic_analysis)
_METHODS: tuple[Method, ...] = (*_SLOPES, monte_carlo, importance_sampling, subset_simulation, *_FRAGILITY)
_LIMIT_STATES: tuple[type[Spec], ...] = (Collapse, Drift, Occurrence, Capacity)
_KEYS = ("format_version", "title", *SUBJECTS, "motions", "intensity", "variables", "correlations", "values")
_KEYS += ("limit_states", "methods", "sweep", "hazard", "cases")
_TAILS = (1e-6, 1e-3, 0.1, 0.9, 1 - 1e-3, 1 - 1e-6)
_REQUIRED = {
    "limit_states": 'add one, as in [limit_states] and then collapse = { kind = "collapse" }',
    "methods": 'add one, as in [[methods]] and then kind = "monte-carlo"',
}


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    recipe: Recipe
    variables: dict[str, Any]
    correlation: dict[tuple[str, str], float]
    methods: tuple[tuple[Method, Spec], ...]
    sweep: Sweep | None
    hazard: tuple[Floats, float] | None
    """The curve, and the life in years."""
    motions: tuple[str, ...]
    """Their names, in the order of `MOTION`."""

    @property
    def is_fragility(self) -> bool:
        return self.methods[0][0] in _FRAGILITY


def read_case(document: Document, laws: Sequence[type[Law]]) -> Case:
    top, loader = Entry("", document.tables), Loader(document.folder, laws)
    if "stages" in document.tables and "methods" not in document.tables:
        raise InputError("is a model and not a study; run it with `aem run`, or name it as a study's model")
    given = top.entries(_KEYS)
    for key, mend in _REQUIRED.items():
        if key not in given or not given[key].value:
            raise InputError(f"is missing; {mend}", key)
    title = given.get("title", Entry("title", ""))
    if not isinstance(title.value, str):
        raise title.refusal("text in quotes")

    def optional(key: str, spec: Any) -> Any:
        return loader.build(given[key], [spec]) if key in given else None

    def named(key: str) -> Iterator[tuple[str, Entry]]:
        return ((name, given[key].child(name, value)) for name, value in (given[key].items() if key in given else ()))

    subject = _subject(given, document, laws)
    methods = _methods(given["methods"], loader)
    fragility = methods[0][0] in _FRAGILITY
    scale, sweep = optional("intensity", Intensity), optional("sweep", Sweep)
    motions = read_motions(given["motions"], loader) if "motions" in given else {}

    names, variables = Names(subject, document.changed, bool(motions), bool(scale)), {}
    if fragility:
        names.give(INTENSITY, given["methods"])
    if sweep:
        names.give(sweep.name, given["sweep"], sweep.sets)
    for name, entry in named("variables"):
        variable = loader.build(entry, [Variable])
        words = any(isinstance(option, str | bool) for option in variable.options or ())
        names.give(name, entry, variable.sets, is_number=not words)
        variables[name] = variable.frozen()
    if len(motions) > 1:
        variables[MOTION] = choice(range(len(motions)))
    for name, entry in named("values"):
        table = entry.value if isinstance(entry.value, Mapping) else {"formula": entry.value}
        names.define(name, entry, loader.build(entry._replace(value=table), [Value]))
    states = {name: _limit_state(entry, loader, names, methods) for name, entry in named("limit_states")}
    names.check_use()

    recipe = Recipe(subject, names.sets, names.before, names.after, states, scale, tuple(motions.values()))
    case = Case(
        name=document.case,
        title=title.value,
        recipe=recipe,
        variables=variables,
        correlation=_correlation(given.get("correlations"), loader),
        methods=methods,
        sweep=sweep,
        hazard=_hazard(given["hazard"], loader, scale, fragility) if "hazard" in given else None,
        motions=tuple(motions),
    )
    _rehearse(case)
    return case


def _subject(given: Mapping[str, Entry], document: Document, laws: Sequence[type[Law]]) -> Subject:
    chosen = [key for key in SUBJECTS if key in given]
    if len(chosen) > 1:
        raise InputError(f"has [{chosen[0]}] and [{chosen[1]}]; keep one of them")
    subject = Subject()
    if chosen:
        subject = SUBJECTS[chosen[0]](dict(given[chosen[0]].items()), tuple(laws), document.model_folder.absolute())
    for key in ("motions", "intensity"):
        if key in given and not subject.shaken:
            raise given[key].error("needs something to shake; give a model or an oscillator, or leave it out")
    return subject


def _methods(entry: Entry, loader: Loader) -> tuple[tuple[Method, Spec], ...]:
    specs = {settings_of(method): method for method in _METHODS}
    methods = [(specs[type(spec)], spec) for spec in (loader.build(each, list(specs)) for each in as_list(entry))]
    if len({method in _FRAGILITY for method, _ in methods}) > 1:
        raise entry.error("mix fragility curves with single probabilities; make two studies")
    if len({method for method, _ in methods}) < len(methods):
        raise entry.error("hold one kind twice; to compare its settings, make them cases")
    for method, spec in methods:
        if method is incremental_dynamic_analysis and dict(spec)["stop"] <= dict(spec)["start"]:
            raise entry.child("stop").error("should be above start")
    return tuple(methods)


def _limit_state(entry: Entry, loader: Loader, names: Names, methods: Sequence[tuple[Method, Spec]]) -> Any:
    if entry.path.endswith("."):
        raise entry.error("has no name; give it one")
    if isinstance(entry.value, str):
        entry = entry._replace(value={"kind": entry.value})
    # A limit with no kind is that of a plain drift.
    kinds: list[type[Spec]] = [*_LIMIT_STATES, *[StoreyDrift] * bool(match("kind", dict(entry.items())))]
    state = loader.build(entry, kinds, by_keys=True)
    subject = names.subject
    if isinstance(state, Capacity):
        for part in ("capacity", "demand"):
            names.formula(entry.child(part, getattr(state, part)))
    elif not subject.shaken or (isinstance(state, Occurrence) and not isinstance(subject, Blocks)):
        raise entry.error("needs a [model] to watch; give one, or write a capacity and a demand")
    elif isinstance(state, StoreyDrift) and STOREY_DRIFT not in subject.responses:
        raise entry.error('needs a model with a [frame]; give one, or write kind = "drift"')
    elif isinstance(state, Drift) and "peak_drift" not in subject.responses:
        raise entry.error("needs the oscillator's height_mm; give it")
    elif not isinstance(state, Drift):
        for _, spec in (pair for pair in methods if pair[0] in _SLOPES):
            mend = "use monte-carlo, or leave it out: a collapse fails every other limit state too"
            raise entry.error(f"is only reached or not, and {spec.kind} needs slopes; {mend}")
    return state


def _correlation(entry: Entry | None, loader: Loader) -> dict[tuple[str, str], float]:
    pairs: dict[tuple[str, str], float] = {}
    for each in as_list(entry) if entry else ():
        pair = loader.build(each, [Correlated])
        if pair.between in pairs:
            raise each.error("is given twice; keep one")
        pairs[pair.between] = pair.value
    return pairs


def _hazard(entry: Entry, loader: Loader, scale: Intensity | None, fragility: bool) -> tuple[Floats, float]:
    if not fragility:
        raise entry.error("needs a fragility curve; use multiple-stripes or incremental-dynamic-analysis")
    table = {"file": entry.value} if isinstance(entry.value, str) else entry.value
    hazard = loader.build(entry._replace(value=table), [Hazard])
    try:
        return hazard.read(loader.folder, scale), hazard.life
    except InputError as error:
        raise entry.error(str(error)) from None


def _rehearse(case: Case) -> None:
    """Build the model at the medians, and with every option and swept value. This also reads all of its files."""
    if not case.variables:
        raise InputError("is missing; make something random, or give several motions", "variables")
    space, recipe = Space(case.variables, case.correlation), case.recipe
    for method, spec in case.methods:
        if method in _SLOPES:
            space.require_continuous(spec.kind.upper())
    middle: dict[str, Any] = {
        name: each.options[0] if isinstance(each, Choice) else float(each.median())
        for name, each in case.variables.items()
    }
    others = {name: options for name, options in space.choices.items() if name != MOTION}
    if case.sweep:
        others[case.sweep.name] = case.sweep.values
    for settings in (dict(spec) for method, spec in case.methods if method in _FRAGILITY):
        others[INTENSITY] = settings.get("intensities") or (settings["start"], settings["stop"])
    middle |= {name: options[0] for name, options in others.items()}
    can_collapse = False
    for change in [{}, *({name: option} for name, options in others.items() for option in options[1:])]:
        try:
            prepared = recipe.prepare(recipe.with_values(middle | change), learning=True)
            can_collapse |= recipe.subject.can_collapse(prepared)
            if not change:
                recipe.subject.check(prepared)
        except InputError as error:
            shown = {name: value for name, value in middle.items() if name in recipe.sets or name == INTENSITY} | change
            words = ", ".join(
                f"{name} = {v:.4g}" if isinstance(v, float) else f"{name} = {v}" for name, v in shown.items()
            )
            raise InputError(f"{error} (with {words})" if words else str(error)) from None
    if not can_collapse:
        _refuse_collapse(case, middle)


def _refuse_collapse(case: Case, middle: Mapping[str, Any]) -> None:
    """Of an oscillator whose skeleton does not fall at the medians, unless it does in the tail of some variable."""
    recipe = case.recipe
    names = [name for name, state in recipe.limit_states.items() if isinstance(state, Collapse)]
    if not names:
        return
    for name, variable in case.variables.items():
        for value in () if isinstance(variable, Choice) else variable.ppf(_TAILS).tolist():
            with suppress(InputError):
                if recipe.subject.can_collapse(recipe.prepare(recipe.with_values({**middle, name: value}))):
                    return
    mend = "give oscillator.hysteresis.hardening below zero, or judge peak_ductility or a drift instead"
    raise InputError(
        f"can never be reached, because the oscillator never loses strength; {mend}", f"limit_states.{names[0]}"
    )
