"""Choices that apply to a whole structure."""

from typing import Annotated, Literal

from pydantic import Field

from aem._base.spec import Count, Spec

from .contact import Contact


class Options(Spec):
    """Choices that apply to a whole structure."""

    preset: Literal["default", "kuroda-meguro"] = "default"
    """A named set of choices for the springs and every law. Whatever is given explicitly still holds."""
    self_weight: bool = True
    contact: Contact = Contact()
    blocks: Literal["square", "irregular"] = "square"
    """Irregular blocks are Voronoi cells, between which cracks run at any angle."""
    mesh_seed: Annotated[int, Field(ge=0)] = 0
    """Of irregular blocks. One seed always gives one mesh."""
    shear_spring: Literal["2G", "G"] | None = None
    """Of squares. The published G gives a mesh half the true shear modulus. By the preset if not given."""
    springs_per_face: Annotated[Count, Field(le=50)] | None = None
    """If not given: at least two, and at least twelve across a region."""
    spring_layout: Literal["exact", "even"] | None = None
    """Spread for a face's exact bending stiffness, or in the middle of equal strips. By the preset if not given."""
