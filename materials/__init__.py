"""Stress-strain laws. They know nothing of meshes, and a user's own law is written in the same way as these."""

from ._compile import kernel
from ._concrete import Concrete
from ._drive import Response, drive
from ._law import Law
from ._rebar import Rebar
from ._simple import Bilinear, Elastic
from ._site import Restraint, Site

__all__ = ["Bilinear", "Concrete", "Elastic", "Law", "Rebar", "Response", "Restraint", "Site", "drive", "kernel"]
