"""The column's capacity against the number of cycles, by the block model and by the section. Writes a plot of it."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import aem
from aem.ageing import EccentricColumn

CYCLES = (1, 1e2, 1e4, 1e5, 1e6, 1e7, 3e7, 1e8, 1e9)

file = aem.load_model(Path(__file__).with_name("fatigued-column.toml"))
model, (fatigue, crush) = file.structure.to_model(), file.stages
assert isinstance(fatigue, aem.Fatigue)
shaft, (far, near) = model.regions[0], model.bars
eccentricity, upper = float(np.mean(model.plates[0].x)), -fatigue.loads[0].fy
section = EccentricColumn(
    width=shaft.shape.width,
    depth=shaft.shape.depth,
    fc=shaft.material.nominal_strength,
    fy=far.material.nominal_strength,
    steel_modulus=far.material.modulus,
    far_area=far.total_area,
    far_depth=shaft.x[1] - far.start[0],
    near_area=near.total_area,
    near_depth=shaft.x[1] - near.start[0],
)
service = (upper, fatigue.lower * upper, eccentricity)

print("  cycles   blocks  section  section at its peak stress  (kN)")
capacities = []
for cycles in CYCLES:
    results = aem.run(model, fatigue.replace(cycles=cycles), crush)
    survived = results.history.stage[-1] == 2
    capacities.append(results.peak_force / 1e3 * survived)
    row = [capacities[-1], *(section.residual_capacity(cycles, *service, peak=peak) / 1e3 for peak in (False, True))]
    print(f"{cycles:8.0e}" + "".join(f"{load:9.0f}" for load in row), "" if survived else results.reason)

figure, ax = plt.subplots(layout="constrained")
counts = np.geomspace(1, CYCLES[-1], 600)
for peak, label in ((False, "section"), (True, "section, at its peak stress")):
    ax.semilogx(counts, section.residual_capacity(counts, *service, peak=peak) / 1e3, label=label)
ax.semilogx(CYCLES, capacities, "ko", label="block model")
ax.axhline(upper / 1e3, color="grey", linestyle=":", label="repeated load")
ax.set(xlabel="cycles", ylabel="residual capacity, kN")
ax.legend()
figure.savefig("fatigued-column.png", dpi=150)
