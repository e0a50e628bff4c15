"""Take the column along the path of a test, and compare the two. Writes column.png.

usage: python column.py [TEST.csv]

The file has a displacement and a force, with their units in the header. With none, the same column on a coarse mesh
stands in for the test.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import aem

model = aem.load_model(Path(__file__).with_name("column.toml"))
column = model.structure
if len(sys.argv) > 1:
    test = aem.read_curve(sys.argv[1])
else:
    coarse = aem.run(column.replace(block_size=80), *model.stages)
    test = aem.Curve(coarse.displacement, coarse.force)

results = aem.run(column, aem.Cyclic(history=test.displacement), measured=test)
print(aem.compare(results))
aem.plot_response(results)
plt.savefig("column.png", dpi=120)
