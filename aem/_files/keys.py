"""Keys of a model file: matching them, and saying where they are."""

import difflib
import json
import unicodedata
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from aem._base.errors import InputError
from aem._base.spec import suggestion


class Entry(NamedTuple):
    """A value in a file, with its full key as written there."""

    path: str
    value: Any

    def child(self, key: str, value: Any = None) -> "Entry":
        return Entry(f"{self.path}.{key}" if self.path else key, value)

    def error(self, problem: str) -> InputError:
        return InputError(problem, self.path)

    def refusal(self, wanted: str, mend: str = "") -> InputError:
        return self.error(f"should be {wanted}, but is {show(self.value)}" + (f"; {mend}" if mend else ""))

    def items(self) -> list[tuple[str, Any]]:
        """The contents of a table. None stands for a key that is not given."""
        if not isinstance(self.value, Mapping):
            raise self.refusal("a table of keys and values")
        return [(str(key), value) for key, value in self.value.items() if value is not None]

    def entries(self, keys: Collection[str], stems: Mapping[str, str] | None = None) -> dict[str, "Entry"]:
        """The contents of a table, under the proper spelling of each key. `stems` gives keys by their unitless name."""
        found: dict[str, Entry] = {}
        for written, value in self.items():
            entry, key = self.child(written, value), match(written, keys)
            if key is None:
                raise entry.error(_unknown(written, keys, stems or {}))
            if key in found:
                raise entry.error(f"is also given as {found[key].path}; keep one of them")
            found[key] = entry
        return found


def match(word: str, choices: Collection[str]) -> str | None:
    """The choice that a word spells, in any letter case."""
    if word in choices:
        return word
    plain = unicodedata.normalize("NFKC", word).strip().lower()
    alike = [choice for choice in choices if choice.lower() == plain]
    return alike[0] if len(alike) == 1 else None


def show(value: Any) -> str:
    """A value as TOML would write it, in short."""
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}" if value else "an empty list"
    return f"{json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value):.60}"


def _unknown(written: str, keys: Collection[str], stems: Mapping[str, str]) -> str:
    word = written.lower().replace("-", "_").replace(" ", "_")
    if word in stems and stems[word] != word:
        return f"has no unit; write '{stems[word]}', with the value in that unit"
    for stem, key in stems.items():
        unit = word.removeprefix(f"{stem}_")
        if key != stem and unit != word and len(unit) <= 6:
            return f"is not known; write '{key}', and convert the value if it is in another unit"
    spellings = {**stems, **{key.lower(): key for key in keys}}
    near = difflib.get_close_matches(word, spellings, n=1, cutoff=0.7)
    return "is not known; " + (f"did you mean '{spellings[near[0]]}'?" if near else suggestion("", keys))
