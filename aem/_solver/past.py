"""Strains that springs went through before any load, such as those from rust."""

from collections.abc import Sequence

from aem._base.arrays import Floats
from aem._compiled.batch import Batch
from aem._compiled.spring_table import SpringTable


def remember(batches: Sequence[Batch], springs: SpringTable, strains: Floats) -> None:
    """Take springs to (springs, 2) normal and lateral strains and back, so that each law keeps what damage it does."""
    for normal, lateral in (strains.T, (0.0, 0.0)):
        springs.strain[:] = springs.mean_strain[:] = springs.mean_opening[:] = normal
        springs.lateral_strain[:] = springs.mean_lateral_opening[:] = lateral
        for batch in batches:
            batch.advance()
