"""The column's capacity against the number of cycles, by the block model and by the section. Writes a plot of it."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import aem
from aem.ageing import EccentricColumn

CYCLES = (1, 1e2, 1e4, 1e5, 1e6, 1e7, 3e7, 1e8, 1e9)
IN_MEMBER = 0.85  # the strength of the concrete in the column, over that of a cylinder

file = aem.load_model(Path(__file__).with_name("fatigued-column.toml"))
model, (fatigue, crush) = file.structure.to_model(), file.stages
assert isinstance(fatigue, aem.Fatigue)
shaft, (far, near) = model.regions[0], model.bars
eccentricity, upper = float(np.mean(model.plates[0].x)), -fatigue.loads[0].fy
section = EccentricColumn(
    width=shaft.shape.width,
    depth=shaft.shape.depth,
    fc=shaft.material.nominal_strength / IN_MEMBER,
    block_stress_factor=IN_MEMBER,
    fy=far.material.nominal_strength,
    steel_modulus=far.material.modulus,
    far_area=far.total_area,
    far_depth=shaft.x[1] - far.start[0],
    near_area=near.total_area,
    near_depth=shaft.x[1] - near.start[0],
)
service = (upper, fatigue.lower * upper, eccentricity)

stronger = model.replace(regions=[shaft.replace(material=shaft.material.replace(fc=section.fc))])


def residual_capacity(column: aem.Model, cycles: float) -> float:
    """In kN, or zero if the column does not live that long."""
    results = aem.run(column, fatigue.replace(cycles=cycles), crush)
    return results.peak_force / 1e3 if results.history.stage[-1] == 2 else 0.0


figure, ax = plt.subplots(layout="constrained")
table, counts = {}, np.geomspace(1, CYCLES[-1], 600)
for name, peak in (("section", False), ("section, peak stress", True)):
    table[name] = section.residual_capacity(CYCLES, *service, peak=peak) / 1e3
    ax.semilogx(counts, section.residual_capacity(counts, *service, peak=peak) / 1e3, label=name)
for name, column, marker in (("blocks", model, "ko"), ("blocks, cylinder strength", stronger, "k+")):
    table[name] = [residual_capacity(column, cycles) for cycles in CYCLES]
    ax.semilogx(CYCLES, table[name], marker, label=name)
ax.axhline(upper / 1e3, color="grey", linestyle=":", label="repeated load")
ax.set(xlabel="cycles", ylabel="residual capacity, kN")
ax.legend()
figure.savefig("fatigued-column.png", dpi=150)

print("cycles", *table, "(kN)", sep="  ")
for row, cycles in enumerate(CYCLES):
    print(f"{cycles:6.0e}", *(f"{loads[row]:{len(name)}.0f}" for name, loads in table.items()), sep="  ")
print(aem.run(model, fatigue.replace(cycles=1e12)).reason)
