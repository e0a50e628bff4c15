"""Changes to a model file's values, made before it is checked."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from aem._base.errors import InputError
from aem._base.spec import suggestion

from .keys import match, show

_PART = r'"[^"]+"|[^.\[\]"]+'


def parse_setting(setting: str) -> tuple[str, Any]:
    """The key and value of "key=value". The value is TOML, but a word needs no quotes."""
    key, _, text = (part.strip() for part in setting.partition("="))
    if not key or not text:
        raise InputError(f"--set {setting}: should be key=value, as in column.axial_load_kN=200")
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text[0] in "[{":
            examples = '[5, 10] or {kind = "pushover", to_mm = 20}'
            raise InputError(f"--set {setting:.80}: is not a whole list or table; write it as in {examples}") from None
        return key, {"true": True, "false": False}.get(text.lower(), text)


def override(document: Mapping[str, Any], key: str, value: Any) -> Any:
    """A copy of a document with the value at a key such as "stages[0].to_mm" or "stages.0.to_mm" changed."""
    if not isinstance(key, str) or not re.fullmatch(rf"(?:{_PART})(?:\.(?:{_PART})|\[\d{{1,9}}\]){{0,30}}", key):
        raise InputError("is not a key; write it as in column.height_mm or stages[0].to_mm", str(key))
    try:
        return _with(document, [part.strip('" ') for part in re.findall(_PART, key)], value, "")
    except InputError as error:
        raise InputError(error.problem, key) from None


def _with(node: Any, parts: list[str], value: Any, parent: str) -> Any:
    if not parts:
        return value
    part, rest = parts[0], parts[1:]
    is_index = re.fullmatch("[0-9]{1,9}", part) and parent != "materials"
    if is_index:
        items = list(node) if isinstance(node, list | tuple) else [node] if node else []
        if int(part) >= len(items):
            raise InputError(f"{parent} has no item {part}: it holds {len(items)}, and they count from 0")
        items[int(part)] = _with(items[int(part)], rest, value, parent)
        return items
    if isinstance(node, list | tuple):
        if len(node) != 1:
            raise InputError(f"{parent} is {show(node)}; say which, as in {parent}[0].{part}")
        return [_with(node[0], parts, value, parent)]
    if isinstance(node, str) and parent in ("measured", "history", "motion", "vertical_motion"):
        node = {"file": node}
    if not isinstance(node, Mapping):
        mend = f"; if that is a material, set materials.{node}.{part}" if isinstance(node, str) else ""
        raise InputError(f"{parent} is {show(node)}, which has no keys{mend}")
    key = match(part, node) or part
    if parent == "materials" and rest and key not in node:
        raise InputError(f"no material is named '{part}'; {suggestion(part, node) if node else 'give a whole table'}")
    return {**node, key: _with(node.get(key, {}), rest, value, key.lower())}
