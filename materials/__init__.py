"""Stress-strain laws. They know nothing of meshes, and a user's own law is written in the same way as these."""

from aem._compiled.kernels import kernel
from aem.materials._concrete.concrete import Concrete
from aem.materials._papers.iizuka_noguchi_bar import BareBar, EmbeddedBar
from aem.materials._papers.iizuka_noguchi_concrete import TensionStiffening
from aem.materials._papers.kashima_damage import VonMisesDamage
from aem.materials._steel.bilinear import Bilinear
from aem.materials._steel.rebar import Rebar

from ._drive import LawResponse, drive
from ._elastic import Elastic
from ._law import Law
from ._site import Restraint, Site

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
