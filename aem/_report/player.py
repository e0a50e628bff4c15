"""What the report's slider draws from. player.js reads it, and the two must agree on every code."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats
from aem._results.records import Results

from . import axes
from .course import ground_level
from .damage import CRACK_GRADES, crack_grade, crack_style
from .looks import chosen_scale, look_of, spaced_frames, view_of
from .scene import MARGIN, line_weight
from .words import magnification, position

_MOST_FRAMES, _FEWEST_FRAMES = 300, 5
_MOST_BLOCK_FRAMES = 250_000  # blocks times frames, which keeps a page to a few MB
_GRID, _TURN = 4096, 8192  # positions across the view, and angles in a full turn
_PARTED = 255
_COLOURS = ("INK", "BLUE", "GREEN", "ORANGE", "RED", "PURPLE", "CONCRETE", "JOINT", "PLATE", "CRUSHED", "SPALLED")


def played_frames(results: Results) -> list[int]:
    most = _MOST_BLOCK_FRAMES // len(results.geometry.block_box)
    return spaced_frames(results, min(max(most, _FEWEST_FRAMES), _MOST_FRAMES))


def player_data(results: Results, cursors: list[Floats]) -> dict[str, Any]:
    """`cursors` gives each curve's (frames, 2) places, as shares of its picture from the top left."""
    geometry, frames = results.geometry, played_frames(results)
    scale = chosen_scale(results, frames, None)
    view = view_of(results, frames, scale)
    view += np.array([[-MARGIN], [MARGIN]]) * np.ptp(view, axis=0).max()
    unit, looks = np.ptp(view, axis=0).max() / _GRID, [look_of(results, frame) for frame in frames]
    grades = crack_grade(results.frames.face_opening[frames]) + 1
    # Present, crushed, and then the opacity of spalling in 63 parts.
    blocks = [look.present + 2 * look.crushed + 4 * np.ceil(63 * look.spalled.clip(0, 1)) for look in looks]
    faces = [_PARTED * look.parted + grade * look.cracked for look, grade in zip(looks, grades, strict=True)]
    steel = np.concatenate([geometry.bar_ends[:, :1], geometry.bar_crossing[:, None], geometry.bar_ends[:, 1:]], 1)
    return {
        "view": view.ravel().tolist(),
        "ground": ground_level(results),
        "units": [unit, unit, 2 * np.pi / _TURN],
        "weight": line_weight(geometry),
        "scale": magnification(scale),
        "cracks": np.transpose(crack_style(CRACK_GRADES)).round(2).tolist(),
        "colours": {name.lower(): getattr(axes, name) for name in _COLOURS},
        "captions": [position(results, results.frames.step[frame]) for frame in frames],
        "cursors": [(100 * places).round(2).tolist() for places in cursors],
        "arrays": {
            "outlines": _packed(geometry.block_corners, "<f4"),
            "centres": _packed(geometry.block_centre, "<f4"),
            "rigid": _packed(geometry.block_rigid, "u1"),
            "faceBlocks": _packed(geometry.face_blocks, "<i4"),
            "faceEnds": _packed(geometry.face_ends, "<f4"),
            "pieceFace": _packed(geometry.bar_face, "<i4"),
            "piecePoints": _packed(steel, "<f4"),
            "tie": _packed(geometry.bar_is_tie, "u1"),
            "moves": _packed(_moves(scale * results.frames.displacement[frames], unit), "<i2"),
            "blocks": _packed(np.array(blocks), "u1"),
            "faces": _packed(np.array(faces), "u1"),
            "pieces": _packed(np.array([look.steel for look in looks]), "u1"),
        },
    }


def _moves(displacement: Floats, unit: float) -> NDArray[np.int16]:
    """(frames, 3, blocks) each as its difference from the last, which is small and so packs well."""
    moved = np.nan_to_num(displacement).transpose(0, 2, 1)
    # A fragment that is held back here is still several views away.
    whole = np.concatenate([(moved[:, :2] / unit).clip(-32000, 32000), moved[:, 2:] / (2 * np.pi) % 1 * _TURN], axis=1)
    rounded = whole.round().astype(np.int16)
    rounded[:, 2] = (rounded[:, 2] + _TURN // 2) % _TURN - _TURN // 2
    return np.diff(rounded.ravel(), prepend=np.int16(0))


def _packed(values: NDArray[Any], kind: str) -> list[str]:
    return [kind.lstrip("<"), base64.b64encode(zlib.compress(values.astype(kind).tobytes())).decode()]
