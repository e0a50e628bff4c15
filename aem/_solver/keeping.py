"""A body's state as a checkpoint holds it: one record for each face, spring or point, whatever their tiles."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from aem._base.arrays import Records
from aem._compiled.spring_table import FIELDS
from aem._compiled.tables import Tiling

from .body import Body

_LAST = ("last_force", "last_opening", "last_shear", "last_slip")
_TRIED = ("by_opening", "by_slip", "extra_strain", "tried_strain", "tried_stress", "slope", "tried_slip", "tried_shear")
_KEPT = ("kept_extra_strain", "kept_strain", "kept_stress", "kept_slope")


def state_of(body: Body, faces: Tiling, points: Tiling) -> dict[str, Any]:
    """Copies of what changes in it, but for the laws' states and the contacts."""
    chords = np.zeros(len(body.springs), [*((name, "f8") for name in _TRIED), ("kept", "f8", len(_KEPT))])
    for name in _TRIED:
        chords[name] = getattr(body.chords, name)
    chords["kept"] = np.column_stack([getattr(body.chords, name) for name in _KEPT])
    return {
        "faces": body.faces.copy(),
        "links": body.links.area.astype([("area", "f8")]),
        "last": np.column_stack([getattr(body.links, name) for name in _LAST]),
        "chords": chords,
        "springs": body.springs.records(),
        "points": points.records(body.bars.points),
        "dashpots": faces.records(body.dashpots) if body.dashpots.size else np.zeros(0),
    }


def restore_body(body: Body, faces: Tiling, points: Tiling, state: Mapping[str, Any]) -> None:
    """Go back to a `state_of` a body that had dashpots if this one has."""
    copy_fields(body.faces, state["faces"])
    faces.fill(body.tiles, body.faces)
    points.fill(body.bars.points, state["points"])
    if body.dashpots.size:
        faces.fill(body.dashpots, state["dashpots"])
    body.links.area[:] = state["links"]["area"]
    _set(body.links, _LAST, state["last"].T)
    _set(body.chords, _KEPT, state["chords"]["kept"].T)
    for bundle, names, stored in ((body.chords, _TRIED, state["chords"]), (body.springs, FIELDS, state["springs"])):
        _set(bundle, names, (stored[name] for name in names))


def copy_fields(into: Records, stored: Records) -> None:
    """Fields are matched by name, and one that is new since then keeps its first value. Plain arrays go whole."""
    for field in set(into.dtype.names or ()) & set(stored.dtype.names or ()) or [...]:
        into[field] = stored[field]


def _set(bundle: Any, names: Iterable[str], columns: Iterable[Any]) -> None:
    for name, values in zip(names, columns, strict=True):
        getattr(bundle, name)[:] = values
