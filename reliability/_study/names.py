"""The names of a study file: what each one sets, and that each is known, and used."""

import keyword
import re
import unicodedata
from collections.abc import Sequence

from aem._base.errors import InputError
from aem._base.spec import suggestion
from aem._files.keys import Entry

from .._models.formula import CONSTANTS, Formula
from .._models.recipe import INTENSITY, MOTION
from .._models.subjects import Subject
from .document import same_key
from .tables import Value

_OF_A_MOTION = re.compile(r"\.motion\.", re.IGNORECASE)
_OF_ITS_SCALE = re.compile(r"\.motion\.(?:peak|spectral|factor)", re.IGNORECASE)


class Names:
    """Give it the inputs, then the values in order, then the limit states' formulas."""

    def __init__(self, subject: Subject, changed: Sequence[str], has_motions: bool, has_scale: bool) -> None:
        self.subject, self._changed, self._has_motions, self._has_scale = subject, changed, has_motions, has_scale
        self.sets: dict[str, tuple[str, ...]] = {}
        self.before: dict[str, Formula] = {}
        self.after: dict[str, Formula] = {}
        self._places: dict[str, Entry] = {}
        self._words: set[str] = set()
        self._used = {INTENSITY} if has_scale else set()

    def give(self, name: str, entry: Entry, sets: Sequence[str] = (), is_number: bool = True) -> None:
        if not name.isidentifier() or keyword.iskeyword(name) or unicodedata.normalize("NFKC", name) != name:
            raise entry.error(f"'{name}' cannot stand in a formula; choose a name of letters, digits and _")
        if name in (*CONSTANTS, MOTION, *self.subject.responses):
            raise entry.error(f"'{name}' already has a meaning; choose another name")
        if name in self._places:
            raise entry.error(f"'{name}' is also given by {self._places[name].path}; keep one of them")
        self._places[name] = entry
        if not is_number:
            self._words.add(name)
        for key in sets:
            self._check_key(key, entry.child("sets"))
            self.sets[name] = (*self.sets.get(name, ()), key)

    def define(self, name: str, entry: Entry, value: Value) -> None:
        formula = self.formula(entry._replace(value=value.formula))
        late = not formula.names.isdisjoint((*self.subject.responses, *self.after))
        if late and (value.sets or (name == INTENSITY and self._has_scale)):
            raise entry.error("needs a response, so it cannot also go into the model; use only inputs in it")
        self.give(name, entry, value.sets)
        (self.after if late else self.before)[name] = formula

    def formula(self, entry: Entry) -> Formula:
        formula, known = Formula(str(entry.value)), [*self._places, *self.subject.responses]
        try:
            needed = formula.names
        except InputError as error:
            raise entry.error(str(error)) from None
        for name in sorted(needed):
            if name not in known:
                raise entry.error(f"'{name}' is no variable, response or earlier value; {suggestion(name, known)}")
            if name in self._words:
                raise entry.error(f"'{name}' is not a number; give it only numbers as options")
        self._used |= needed
        return formula

    def check_use(self) -> None:
        """A name that reaches nothing would leave its scatter out of the answer without a word."""
        if self._has_scale and INTENSITY not in self._places:
            mend = "use a fragility method, or give that name to the sweep, a variable or a value"
            raise InputError(f"has no value; {mend}", INTENSITY)
        for name, entry in self._places.items():
            if name not in self._used and name not in self.sets:
                mend = "add a table [intensity]" if name == INTENSITY else "give it a key of the model in `sets`"
                raise entry.error(f"'{name}' has no effect; {mend}, or use it in a formula")

    def _check_key(self, key: str, entry: Entry) -> None:
        if not self.subject.key:
            raise entry.error("has nothing to set; give the study a model")
        if not key.startswith(f"{self.subject.key}."):
            raise entry.error(f"should start at the top of the study; write '{self.subject.key}.{key}'")
        for name, keys in self.sets.items():
            if any(same_key(key, other) for other in keys):
                raise entry.error(f"{key} is also set by '{name}'; keep one of them")
        if any(same_key(key, other) for other in self._changed):
            raise entry.error(f"{key} is also given a fixed value, which would be lost; keep one of them")
        if (self._has_motions and _OF_A_MOTION.search(key)) or (self._has_scale and _OF_ITS_SCALE.search(key)):
            raise entry.error(f"{key} is replaced by the study's motions or intensity; vary `intensity` instead")
