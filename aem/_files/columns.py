"""Which column of a table holds a quantity, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._text.table import Row, Table


@dataclass(frozen=True)
class Quantity:
    """What a column can hold."""

    name: str
    words: str
    """A pattern for the words that name it in a header."""
    rivals: str
    """A pattern for the words by which another column may be the one that is meant."""
    units: Mapping[str, float]
    """The size of each unit in N and mm. The first is the one that messages suggest."""


DISPLACEMENT = Quantity(
    "displacement",
    "displacements?|displ?|deflection|defl|変位量?",
    "drift|変形角",
    {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4, "ft": 304.8},
)
FORCE = Quantity(
    "force",
    "forces?|loads?|base shear|荷重|水平力|せん断力",
    "shear|actuator|せん断",
    {
        "kN": 1e3,
        "N": 1.0,
        "MN": 1e6,
        "kip": 4448.2216152605,
        "lbf": 4.4482216152605,
        "kgf": GRAVITY / 1e3,
        "tf": GRAVITY,
    },
)
_SPELLINGS = {unit.lower(): unit for unit in (*DISPLACEMENT.units, *FORCE.units)} | {
    "inch": "in",
    "inches": "in",
    "kips": "kip",
    "lb": "lbf",
    "lbs": "lbf",
}
_SIDEWAYS = "lateral|horiz|水平"
_UPRIGHT = re.compile(r"\bvert|鉛直")
_OTHER_MEASURES = re.compile(r"axial|軸|out of plane|\b(?:crack|width|height|length|spacing|uplift|settlement|weight)")
_STEADY = 0.2  # of its largest value: the range of a load that is held, however badly


@dataclass(frozen=True)
class Request:
    """A quantity to read, and what the user has said about it."""

    quantity: Quantity
    column: int | str | None
    unit: str | None
    prefix: str = ""
    """Of the two options' names, as messages should give them."""


def unit_named(word: str) -> str | None:
    """The usual spelling of a unit, or None if it is not one."""
    return None if word == "mN" else _SPELLINGS.get(word.strip(" .").lower())


def read_columns(table: Table, requests: Sequence[Request]) -> list[NDArray[np.float64]]:
    """The values of each quantity, in N and mm."""
    header = _header(table)
    columns = [_find(table, header, request, place, len(requests)) for place, request in enumerate(requests)]
    if len(set(columns)) < len(columns):
        raise table.error((header or table.rows[0]).line, f"column {columns[0] + 1} is chosen twice; choose another")
    sizes = [_unit_size(table, header, request, column) for request, column in zip(requests, columns, strict=True)]
    return [values * size for values, size in zip(table.numbers(columns), sizes, strict=True)]


def _header(table: Table) -> Row | None:
    if len(table.headings) == 2:
        names, units = table.headings
        bare = [cell.strip("()[]- ") for cell in units.cells]
        if any(map(unit_named, bare)):
            pairs = zip_longest(names.cells, bare, fillvalue="")
            return Row(names.line, [f"{name} ({unit})" if unit else name for name, unit in pairs])
    return table.headings[-1] if table.headings else None


def _parse(heading: str) -> tuple[str, str | None]:
    """The name, in lower-case words, and the unit of a heading such as "Force (kN)", "force_kN" or "Force in kN"."""

    def words(text: str) -> str:
        return " ".join(re.findall(r"[^\W_]+", text.lower()))

    if bracketed := re.fullmatch(r"(.*)[(\[]([^()\[\]]*)[)\]]", heading):
        return words(bracketed[1]), unit_named(bracketed[2])
    ending = re.fullmatch(r"(?:(.*?)(?:[ _]in)?([ _/,:-]+))?([a-zA-Z]+)\.?", heading)
    if ending and (unit := unit_named(ending[3])):
        name = words(ending[1] or "")
        before = name.rpartition(" ")[2]
        compound = unit_named(before) or before == "k"  # kN/mm, kN m, k N
        # The last letter of "Specimen M", or a heading that is just "N", need not be a unit.
        doubtful = len(ending[3]) == 1 and not re.search(f"{DISPLACEMENT.words}|{FORCE.words}", name)
        if not compound and not (doubtful and ending[2] not in ("_", "/")):
            return name, unit
    return words(heading), None


def _find(table: Table, header: Row | None, request: Request, place: int, wanted: int) -> int:
    quantity, option = request.quantity, f"{request.prefix}column"
    if isinstance(request.column, int):
        count = max(table.width, len(header.cells) if header else 0)
        if request.column > count:
            raise table.error(table.rows[0].line, f"has no column {request.column}; give {option} from 1 to {count}")
        return request.column - 1
    if header is None:
        if table.width == wanted and request.column is None:
            return place
        problem = f"has {table.width} column{'s' * (table.width > 1)} of numbers and no header"
        mend = f"{_add_heading(quantity)}, or give {option} as a number"
        if table.separator == "," and (table.width, wanted) == (2, 1):
            mend += ", or decimal = ',' if the commas are decimal marks"
        raise table.error(table.rows[0].line, f"{problem}; {mend}")
    found = _named(header.cells, request.column) if request.column else _candidates(table, header, quantity, wanted)
    if len(found) == 1:
        return found[0]
    if table.width == wanted == 1 and request.column is None:
        return 0
    listed = ", ".join(f"'{header.cells[column]:.40}'" for column in (found or range(len(header.cells)))[:20])
    if found:
        raise table.error(header.line, f"the {quantity.name} could be any of {listed}; choose one with {option}")
    if request.column:
        raise table.error(header.line, f"no column is named '{request.column}'; give {option} as one of {listed}")
    problem = f"none of {listed} names the {quantity.name} that varies along the push"
    raise table.error(header.line, f"{problem}; {_add_heading(quantity)}, or choose one with {option}")


def _named(headings: list[str], name: str) -> list[int]:
    whole = [column for column, heading in enumerate(headings) if heading.lower() == name.lower()]
    return whole or [column for column, heading in enumerate(headings) if _parse(heading)[0] == _parse(name)[0]]


def _candidates(table: Table, header: Row, quantity: Quantity, wanted: int) -> list[int]:
    """The columns with the quantity's own name; failing that, with the name among other words, or with its unit.

    Any other column that may be the one along the push comes with them, so that the user is asked.
    """
    names, units = zip(*map(_parse, header.cells), strict=True)
    own = re.compile(f"(?:lateral |horizontal |水平)?(?:{quantity.words})")
    among = re.compile(f"(?<![a-z])(?:{quantity.words})(?![a-z])")
    usable = [
        column
        for column, name in enumerate(names)
        if not _OTHER_MEASURES.search(name) and not (table.width > wanted and _is_steady(table, column))
    ]
    fitting = [at for at in usable if units[at] in quantity.units or (units[at] is None and among.search(names[at]))]
    if any(re.search(_SIDEWAYS, name) for name in names):
        usable = [column for column in usable if not _UPRIGHT.search(names[column])]
        fitting = [column for column in fitting if column in usable]
    found = [column for column in usable if own.fullmatch(names[column])] or fitting
    marked = re.compile(f"{_SIDEWAYS}|{quantity.rivals}")
    if len(found) != 1 or marked.search(names[found[0]]):
        return found
    rivals = [column for column in fitting if marked.search(names[column])]
    if not among.search(names[found[0]]) or _UPRIGHT.search(names[found[0]]):
        rivals += [column for column in usable if re.search(quantity.rivals, names[column]) and not units[column]]
    return sorted({*found, *rivals})


def _is_steady(table: Table, column: int) -> bool:
    """Whether a column holds a constant, such as the axial load."""
    with suppress(InputError):  # one that is not all numbers is refused later, if it is chosen
        (values,) = table.numbers([column])
        return len(values) > 2 and bool(np.ptp(values) <= _STEADY * np.abs(values).max())
    return False


def _unit_size(table: Table, header: Row | None, request: Request, column: int) -> float:
    quantity, option = request.quantity, f"{request.prefix}unit"
    heading = header.cells[column] if header and column < len(header.cells) else ""
    line, known = (header or table.rows[0]).line, ", ".join(quantity.units)
    written, given = _parse(heading)[1], unit_named(request.unit or "")
    if written and written not in quantity.units:
        raise table.error(line, f"'{heading}' is in {written}, which is no unit of {quantity.name}; use one of {known}")
    if written and given and written != given:
        raise table.error(line, f"'{heading}' has the unit {written}, but {given} is given; mend one of them")
    if unit := written or given:
        return quantity.units[unit]
    subject = f"'{heading:.40}' has no known unit" if heading else f"column {column + 1} has no header, and so no unit"
    raise table.error(line, f"{subject}; {_add_heading(quantity)}, or give {option} as one of {known}")


def _add_heading(quantity: Quantity) -> str:
    return f"head the column as in '{quantity.name}_{next(iter(quantity.units))}'"
