"""Stress-strain laws. They know nothing of meshes, and a user's own law is written in the same way as these."""

from ._compile import kernel
from ._concrete import Concrete
from ._damage import VonMisesDamage
from ._drive import LawResponse, drive
from ._embedded_bar import BareBar, EmbeddedBar
from ._law import Law
from ._rebar import Rebar
from ._simple import Bilinear, Elastic
from ._site import Restraint, Site
from ._tension_stiffening import TensionStiffening

__all__ = [
    "BareBar",
    "Bilinear",
    "Concrete",
    "Elastic",
    "EmbeddedBar",
    "Law",
    "LawResponse",
    "Rebar",
    "Restraint",
    "Site",
    "TensionStiffening",
    "VonMisesDamage",
    "drive",
    "kernel",
]
