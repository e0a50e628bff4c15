"""Tiles, windows and rows move what numpy's indexing moves, and touch nothing else."""

from dataclasses import dataclass

import numpy as np
import pytest

from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel
from aem._compiled.lanes import WIDTH, sum_of, where
from aem._compiled.rows import add_rows, consecutive, pick, read_rows, write_rows
from aem._compiled.tables import Tiling, padded, tile, window

ROW = np.dtype([(name, "f8") for name in "abcdefg"])


@dataclass(frozen=True, eq=False)
class Items(Bundle):
    place: np.ndarray
    weight: np.ndarray
    chosen: np.ndarray
    found: np.ndarray


@bare_kernel
def exchange(items, start, end, source, flat, sums, copies):
    total = 0.0
    for first in range(start, end, WIDTH):
        item = window(items, first, end)
        row = read_rows(source, item.place)
        add_rows(sums, item.place, (item.weight, row[1], 1.0, row[3], row[4], row[5], row[6]))
        write_rows(copies, consecutive(first, end - first), row[:5])
        item.found = where(item.chosen, pick(flat, item.place), row[6])
        total += where(item.live, item.weight, 0.0)
    return sum_of(total)


@pytest.mark.parametrize(("start", "end"), [(0, 1), (0, 8), (3, 10), (5, 29), (2, 30)])
def test_a_range_of_any_length_is_gathered_and_scattered(start, end):
    random, own = np.random.default_rng(0), slice(start, end)
    items = Items(*(padded(30, kind) for kind in (np.uint32, float, bool, float)))
    items.place[:], items.weight[:], items.chosen[:] = random.integers(5, size=30), random.random(30), np.arange(30) % 3
    source, flat, sums, copies = random.random((5, 7)), random.random(5), np.zeros((5, 7)), np.zeros((40, 7))
    source_rows, sum_rows, copy_rows = (table.view(ROW).ravel() for table in (source, sums, copies))
    total = exchange(items, start, end, source_rows, flat, sum_rows, copy_rows)

    rows, found, added, copied = source[items.place[own]], np.zeros(30), np.zeros((5, 7)), np.zeros((40, 7))
    found[own], copied[own, :5] = np.where(items.chosen[own], flat[items.place[own]], rows[:, 6]), rows[:, :5]
    rows[:, 0], rows[:, 2] = items.weight[own], 1.0
    np.add.at(added, items.place[own], rows)
    assert total == pytest.approx(items.weight[own].sum(), rel=1e-14)
    for got, expected in ((items.found, found), (sums, added), (copies, copied)):
        np.testing.assert_array_equal(got, expected)


@bare_kernel
def stretch_pairs(tiles):
    for t in range(tiles.size):
        item = tile(tiles, t)
        item.pair = item.pair[1], item.factor * item.pair[0]


def test_records_go_through_their_tiles_and_back():
    records = np.zeros(4, [("factor", "f8"), ("pair", "f8", 2)])
    records["factor"], records["pair"] = [2, 3, 4, 5], np.arange(8).reshape(4, 2)
    tiling = Tiling(np.array([17, 0, 7, 8]), tiles=3)
    tiles = tiling.zeros(records.dtype)
    tiling.fill(tiles, records)
    stretch_pairs(tiles)
    assert tiling.records(tiles)["pair"].tolist() == [[1, 0], [3, 6], [5, 16], [7, 30]]
