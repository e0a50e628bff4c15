"""How far the peak force of six unlike members moves with the seed and the size of irregular blocks.

usage: python -m benchmarks.sets.scatter DATA_DIR [--jobs N]
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from ..workers import add_jobs, workers
from .catalogue import SETS, rows_of
from .runs import Choices

MEMBERS = {
    "watson1989_6": "columns",
    "ousalem2002_d11": "old-columns",
    "lynn1998_3clh18": "old-columns",
    "g02_row019": "slender-beams",
    "clark_a1_1": "deep-beams",
    "barda1977_b1_1": "walls",
}
MESHES = [(seed, 8) for seed in range(5)] + [(0, 6), (0, 12)]
"""The seed, and the blocks across the depth. A wall has twice as many along its length."""


def peak_of(data: Path, case: tuple[str, int, int]) -> float:
    name, seed, across = case
    chosen = SETS[MEMBERS[name]]
    row = next(row for row in rows_of(data, MEMBERS[name], quick=False) if row["id"] == name)
    structure = chosen.build(row).replace(blocks="irregular", mesh_seed=seed)
    if MEMBERS[name] == "walls":
        regions = [region.replace(block_size=region.block_size * 8 / across) for region in structure.regions]
        structure = structure.replace(regions=regions)
    else:
        structure = structure.replace(block_size=structure.section.depth / across)
    return chosen.test(structure, row, data / MEMBERS[name], Choices(hasty=True))[0].peak_force


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    args = add_jobs(parser).parse_args()
    with workers(args.jobs) as pool:
        for name in MEMBERS:
            peaks = np.array(list(pool.map(partial(peak_of, args.data), [(name, *mesh) for mesh in MESHES])))
            seeds, sizes = (np.ptp(group) / group.mean() for group in (peaks[:5], peaks[[0, 5, 6]]))
            print(f"{name:18} range over five seeds {seeds:.1%}, and over three sizes {sizes:.1%}", flush=True)


if __name__ == "__main__":
    main()
