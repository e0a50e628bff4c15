"""Measure speed beside OpenSees, growth with blocks and steps, the gain from cores, and start-up.

usage: python -m benchmarks.speed [PART ...] [--repeats N] [--record FILE] [--tall-drift RATIO]

The two sides of each ratio run by turns, and the ratio is the median over the repeats.
The last line is a JSON object of every figure. OpenSees comes from the extra `bench`.
The parts `frame`, `tall` and `landing` need a record, and the last two run only if they are named.
"""

import argparse
import importlib.util
import json
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import commands
from .apart import measure
from .frames import UNIFORM
from .members import CYCLIC, DYNAMIC

Figures = dict[str, Any]

OPENSEES_STEP = 0.005
"""s: the longest whose peak displacement is within 5% of that at half the step."""
SMALL, MIDDLING, LARGE = 10_000, 20_000, 100_000


def cyclic(repeats: int) -> Figures:
    ours, theirs, whole = _by_turns(
        repeats,
        _later("members.run", CYCLIC),
        _later("opensees.cyclic"),
        lambda: {"seconds": commands.whole_run(CYCLIC)},
    )
    return {
        "cyclic_ratio": _time_ratio(theirs, ours),
        "cyclic_command_ratio": _ratio(theirs, whole, "seconds"),
        "cyclic": _medians(ours),
        "cyclic_command": _medians(whole),
        "cyclic_opensees": _medians(theirs),
    }


def dynamic(repeats: int) -> Figures:
    ours, theirs, fibre = _by_turns(
        repeats,
        _later("members.run", DYNAMIC),
        _later("opensees.dynamic", OPENSEES_STEP),
        _later("opensees.fibre", OPENSEES_STEP),
    )
    return {
        "dynamic_ratio": _time_ratio(theirs, ours),
        "dynamic": _medians(ours),
        "dynamic_opensees": _medians(theirs),
        "dynamic_opensees_fibre": _medians(fibre),
    }


def frame(repeats: int, record: str) -> Figures:
    """The uniform mesh runs once, for its drifts."""
    ours, theirs = _by_turns(repeats, _later("frames.small", record), _later("opensees_frame.shake", record))
    return {
        "frame_over_fibre": _time_ratio(ours, theirs),
        "frame": _medians(ours),
        "frame_opensees": _medians(theirs),
        "frame_uniform": measure("frames.small", record, UNIFORM),
    }


def tall(repeats: int, record: str, drift: float | None) -> Figures:
    """Up to its collapse, by turns with the small frame."""
    large, small = _by_turns(repeats, _later("frames.tall", record, "stop", drift), _later("frames.small", record))
    return {
        "tall_over_small": _ratio(large, small, "block_step_us"),
        "tall": _medians(large),
        "tall_small_frame": _medians(small),
    }


def growth(repeats: int) -> Figures:
    measure("large.implicit", SMALL)  # compiling would count as memory
    measure("members.run", CYCLIC)
    figures: Figures = {}
    for kind, keys in (("implicit", ("meshing_s", "iteration_s", "peak_mb", "model_mb")), ("explicit", ("step_s",))):
        few, many = _by_turns(repeats, *(_later(f"large.{kind}", blocks) for blocks in (SMALL, LARGE)))
        figures |= {f"{kind}_small": _medians(few), f"{kind}_large": _medians(many)}
        figures |= {f"{key.rpartition('_')[0]}_growth": _ratio(many, few, key) for key in keys}
    return figures | {"memory_by_steps": [measure("members.memory", times) for times in (1, 10)]}


def threads(repeats: int) -> Figures:
    figures: Figures = {}
    for work in ("implicit", "explicit", "copy", "pushover", "small"):
        found = measure("cores.gain", work, MIDDLING, 2 * repeats + 1, threads=2)
        figures |= {f"threads_{work}_{key}": value for key, value in found.items()}
    del figures["threads_copy_identical"]
    return figures


def workers(repeats: int) -> Figures:
    """Starting the command and its workers is part of their time."""
    commands.study(1, samples=10)  # fills the cache
    one, two = _by_turns(repeats, lambda: {"s": commands.study(1)}, lambda: {"s": commands.study(2)})
    return {"workers_ratio": _ratio(one, two, "s"), "study_s": [[run["s"] for run in runs] for runs in (one, two)]}


def anatomy(repeats: int) -> Figures:
    calls = {
        "cyclic_shares": _later("anatomy.shares", CYCLIC),
        "dynamic_shares": _later("anatomy.shares", DYNAMIC),
        "kernels": _later("anatomy.kernels"),
        "floor": _later("anatomy.floor", LARGE),
    }
    return dict(zip(calls, map(_medians, _by_turns(repeats, *calls.values())), strict=True))


def probes(repeats: int) -> Figures:
    """The difference is small beside the scatter of a run's time, so it takes more pairs than the rest."""
    runs = (("cyclic", CYCLIC), ("dynamic", DYNAMIC))
    return {f"probes_{kind}": measure("probes.cost", name, 4 * repeats) for kind, name in runs}


_PARTS = (cyclic, dynamic, probes, growth, threads, workers, commands.start_up, anatomy)
PARTS = {part.__name__: part for part in _PARTS}


def _later(function: str, *arguments: Any) -> Callable[[], Figures]:
    return lambda: measure(function, *arguments)


def _by_turns(repeats: int, *calls: Callable[[], Figures]) -> list[list[Figures]]:
    """The answers of each call."""
    return [list(runs) for runs in zip(*([call() for call in calls] for _ in range(repeats)), strict=True)]


def _ratio(above: list[Figures], below: list[Figures], key: str) -> float:
    return float(statistics.median(one[key] / other[key] for one, other in zip(above, below, strict=True)))


def _time_ratio(above: list[Figures], below: list[Figures]) -> float:
    if not all(run["finished"] for run in above + below):
        raise SystemExit(f"A run stopped early or left a step unconverged, so its time means nothing: {above + below}")
    return _ratio(above, below, "seconds")


def _medians(runs: list[Figures]) -> Figures:
    numbers = (key for key, value in runs[0].items() if not isinstance(value, str | bool | list))
    return {key: statistics.median(run[key] for run in runs) for key in numbers}


def _rounded(figure: Any) -> Any:
    if isinstance(figure, dict):
        return {key: _rounded(value) for key, value in figure.items()}
    if isinstance(figure, list):
        return [_rounded(value) for value in figure]
    return float(f"{figure:.4g}") if isinstance(figure, float) else figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of {', '.join(PARTS)}; all if none is given")
    parser.add_argument("--repeats", type=int, default=3, metavar="N")
    parser.add_argument("--record", type=Path, metavar="FILE", help="the north component of JMA Kobe, 1995")
    parser.add_argument("--tall-drift", type=float, metavar="RATIO", help="of the roof, at which the tall frame stops")
    args = parser.parse_args()
    parts: dict[str, Callable[[int], Figures]] = dict(PARTS)
    if args.record:
        if not args.record.is_file():
            parser.error(f"{args.record} is no file; give a record of ground motion")
        record = str(args.record.resolve())
        parts["frame"] = lambda repeats: frame(repeats, record)
        parts["tall"] = lambda repeats: tall(repeats, record, args.tall_drift)
        parts["landing"] = lambda _: {"landing": measure("frames.tall", record, "continue")}
    chosen, figures = args.parts or [name for name in parts if name not in ("tall", "landing")], {}
    if not set(chosen) <= set(parts) or args.repeats < 1:
        parser.error(f"choose among {', '.join(PARTS)}, or frame, tall and landing with --record; and give a repeat")
    if {"cyclic", "dynamic", "frame"} & set(chosen) and importlib.util.find_spec("openseespy") is None:
        parser.error("OpenSees is missing; run pip install '.[bench]', and install libblas3 and liblapack3")
    for name in chosen:
        for key, figure in _rounded(parts[name](args.repeats)).items():
            figures[key] = figure
            print(f"{key}: {figure}", flush=True)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
