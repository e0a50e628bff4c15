"""What the free text above a record's numbers says about them."""

import re
from collections.abc import Iterable

from .units import SIZES, UNIT_PATTERN, plain, unit_named

NUMBER = r"(?:\d+[.,]\d+|\d+\.?|\.\d+)(?:[ed][+-]?\d+)?"

# A figure about the record, such as its peak, is often given in another unit than the record.
_ASIDE = re.compile(r"\b(?:peak|pg[avd]|max|min(?!ute)|rms|full.scale|sensitiv|initial|shear|wave vel|vs30)|最大")
_UNIT = re.compile(
    rf"(?:\bunits?(?: of| are| is)?|\bin|[(\[:=]|acc[a-z]*\.?|単位|^\W*)[\s_/]*(?<![\d.])({UNIT_PATTERN})"
    rf"(?![\w/^]|\s*[*x\u00d7]\s*\d)|(?:_|(?<=[a-z]) (?=..))({UNIT_PATTERN})$"
)
_ACCELERATION = re.compile(r"(?<![a-z])acc|加速度")
_OTHERS = {
    "velocity": re.compile(
        r"(?<![a-z])vel(?:oc[a-z]*)?(?![a-z])|(?<!加)速度|\bkine\b"
        r"|(?<![a-z])(?:[cm]?m|in|ft)[/_]s(?:ec)?(?![\w/^*]|\s*/)"
    ),
    "displacement": re.compile(
        r"(?<![a-z])disp(?:l|lacements?)?(?![a-z])|変位"
        r"|(?:units? of |[(\[_])[cm]m(?![\w/ .*])"
    ),
}
_STEP = re.compile(
    r"(?:\bdt|\bdelta[ _]?t?|\u03b4t|\btime[ _]?(?:step|interval|increment)|\bsampl\w*[ _](?:interval|period)"
    rf"|\bstep(?=\s*[:=(\[])|\bspacing|\bspaced at|^\W*interval|時間刻み|時間間隔)"
    rf"[\s_(\[]*(m?s)?(?:ec)?[\s)\]:=,;\"]*(?:of |is )?({NUMBER})\s*(ms)?"
)
_STEP_BEFORE_ITS_WORDS = re.compile(rf"(?:\bat|\bevery)\s+({NUMBER})\s*(m?s)(?:ec\w*)?\.?\s+(?:interval|spacing|step)")
_RATE = re.compile(
    r"(?:\bsampl\w*[ _]?(?:rate|freq\w*)|\bsampled at|\bsamples(?: per |/)s\w*(?=\s*[:=])|\bfs\b|サンプリング周波数)"
    rf"[\s_(\[]*(?:hz)?[\s)\]:=,;\"]*({NUMBER})\s*(khz)?"
    rf"|(?<![\d.])({NUMBER})\s*(?:sps\b|(?:samples|points|pts)(?: per |/)s(?:ec\w*)?\b)"
)
_COUNT = re.compile(
    r"(?:\bnpts|\bndata|\b(?:number|no\.?) of (?:data ?)?(?:points|samples|values|data)|データ数"
    r"|^\W*(?:n_?)?(?:samples|points)(?=\s*[:=]))[\s:=,;\"]*(\d{1,9})\b(?!\.\d)"
    r"|(?:^\W*|[,;(]\s*)(\d{2,9}) (?:data )?(?:points|samples|values|pts)\b(?!\s*(?:/|per|across|a |each|in |on |to ))"
)


def number(text: str) -> float:
    """The value of a match of `NUMBER`."""
    return float(text.replace(",", ".").replace("d", "e"))


def stated_unit(lines: Iterable[str]) -> str | None:
    """The unit of acceleration, unless the lines give none or more than one."""
    words = (match[1] or match[2] for clause in _clauses(lines) for match in _UNIT.finditer(clause))
    units = [unit for unit in map(unit_named, words) if unit]
    return units[0] if len({SIZES[unit] for unit in units}) == 1 else None


def other_quantity(lines: Iterable[str]) -> str | None:
    """Velocity or displacement, if the lines speak of that and not of acceleration."""
    clauses = _clauses(lines)
    if any(_ACCELERATION.search(clause) or _UNIT.search(clause) for clause in clauses):
        return None
    return next((name for name, words in _OTHERS.items() if any(map(words.search, clauses))), None)


def stated_step(lines: Iterable[str]) -> float | None:
    """The time step in seconds, unless the lines give none or more than one."""
    steps = set()
    for line in map(plain, lines):
        steps |= {number(value) / (1e3 if "ms" in units else 1) for *units, value in _steps(line)}
        rates = (number(value or other) * (1e3 if kilo else 1) for value, kilo, other in _RATE.findall(line))
        steps |= {1 / rate for rate in rates if rate}
    return min(steps) if steps and max(steps) <= 1.001 * min(steps) else None


def stated_count(lines: Iterable[str]) -> int | None:
    """The number of samples."""
    return next((int(match[1] or match[2]) for line in lines if (match := _COUNT.search(plain(line)))), None)


def _steps(line: str) -> list[tuple[str, str, str]]:
    steps = [(before, after, value) for before, value, after in _STEP.findall(line)]
    return steps + [("", after, value) for value, after in _STEP_BEFORE_ITS_WORDS.findall(line)]


def _clauses(lines: Iterable[str]) -> list[str]:
    joined = (re.sub(r"\b(units?)[\s\"]*[,;\t][\s\"]*", r"\1: ", plain(line[:1000])) for line in lines)
    clauses = (" ".join(clause.strip(' "').split()) for line in joined for clause in re.split("[,;\t]", line))
    return [clause for clause in clauses if not _ASIDE.search(clause)]
