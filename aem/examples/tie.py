"""The tie by the block model, against the sum of its two laws and against a bare bar. Writes tie.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import aem
from aem.materials import BareBar, drive

file = aem.load_model(Path(__file__).with_name("tie.toml"))
model = file.structure.to_model()
prism, bar = model.regions[0], model.bars[0]
results = aem.run(model, *file.stages)

strain = results.displacement / np.ptp(prism.y)
laws = (prism.material, bar.material, BareBar(fy=bar.material.nominal_strength, modulus=bar.material.modulus))
concrete, embedded, bare = ((response := drive(law, strain)).stress[response.turns] for law in laws)
summed = prism.shape.width * prism.shape.depth * concrete + bar.total_area * embedded

print(f"Largest gap from the sum of the laws: {np.abs(results.force - summed).max() / summed.max():.2%} of its peak")
first = np.abs(strain[: np.argmax(np.diff(strain) < 0) + 1] - 0.001).argmin()
print(f"Force over a bare bar's at a strain of {strain[first]:.2%}: ", end="")
print(f"{results.force[first] / (bar.total_area * bare[first]):.2f}")

figure, ax = plt.subplots(layout="constrained")
ax.plot(100 * strain, results.force / 1e3, linewidth=3, alpha=0.6, label="block model")
ax.plot(100 * strain, summed / 1e3, "k--", linewidth=1, label="embedded bar + tension stiffening")
ax.plot(100 * strain, bar.total_area * bare / 1e3, linewidth=1, label="bare bar")
ax.set(xlabel="mean strain, %", ylabel="axial force, kN")
ax.grid(alpha=0.3)
ax.legend()
figure.savefig("tie.png", dpi=150)
