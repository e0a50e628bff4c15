"""Compiled code finds in a bundle what Python put there."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest

from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel


@dataclass(frozen=True, eq=False)
class Inner(Bundle):
    cube: Any


@dataclass(frozen=True, eq=False)
class Outer(Bundle):
    pair: Any
    inner: Inner
    factor: float


@bare_kernel
def weigh(outer):
    records, row = outer.pair
    outer.inner.cube[1, 2, 3] = outer.factor * records[row].weight + outer.inner.cube.size


def example():
    records = np.array([(1, 10.0), (2, 20.0), (3, 30.0)], [("tag", "u1"), ("weight", "f8")])
    return Outer((records, 2), Inner(np.zeros((2, 4, 5), np.float32)), -0.5)


def test_arrays_numbers_tuples_and_bundles_are_read_and_written():
    outer = example()
    weigh(outer)
    assert outer.inner.cube[1, 2, 3] == outer.inner.cube.sum() == 25
    weigh(outer.replace(factor=2.0))
    assert outer.inner.cube[1, 2, 3] == 100


def test_a_copy_that_would_keep_the_old_addresses_is_refused():
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.deepcopy(example())


def test_an_array_with_gaps_is_refused():
    with pytest.raises(TypeError, match="contiguous"):
        Inner(np.zeros(8)[::2])
