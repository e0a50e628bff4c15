"""Reinforced concrete from first crack to collapse, by the 2D Applied Element Method.

Units are N, mm, MPa, s and tonne. The public names are those in the `__all__` of `aem` and its public packages.
"""

import importlib.util
import os
from typing import Any

import lazy_loader

from ._base.pictured import draw_with
from ._base.version import __version__ as __version__

if importlib.util.find_spec("aem.materials") is None:
    # Imported straight from a checkout, where materials/ and reliability/ lie beside this folder.
    __path__.append(os.path.dirname(__path__[0]))

# The names in __init__.pyi are loaded on first use, so that the command line starts without numba or matplotlib.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("ageing", "materials", "reliability", "simple")]


def _picture_of(shown: Any) -> bytes:
    from ._report.notebook import picture_of

    return picture_of(shown)


draw_with(_picture_of)
