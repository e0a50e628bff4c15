"""The corroded girder at several ages and expansion ratios. Writes three plots."""

import math
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.collections import LineCollection

import aem
from aem.ageing import ChlorideField, bar_losses, flexural_capacity

AGES, RATIOS = (0, 10, 30), (1.0, 1.2, 2.0)  # at a ratio of 1 the rust takes no room: section loss alone
RATES = {"Kashima's rate": None, "1 µA/cm²": 1.0}

path = Path(__file__).with_name("corroded-girder.toml")
file = aem.load_model(path)
girder = file.structure
assert isinstance(girder, aem.Beam)
exposure, bars = girder.corrosion[0], girder.to_model().bars[0]
arm = (girder.shear_span or girder.span / 3) / 2
sizes = {"width": girder.section.width, "depth": girder.section.depth - bars.start[1], "area": bars.total_area}
strengths = {"fc": girder.concrete.nominal_strength, "fy": bars.material.nominal_strength}
figure, panels = plt.subplots(2, 2, figsize=(10, 8), layout="constrained")

print(f"{'rate':16}years  bar loss  formula" + "".join(f"  ratio {ratio}" for ratio in RATIOS) + "  (kN)")
for (rate, current), (curves, capacities) in zip(RATES.items(), panels, strict=True):
    table: list[list[float]] = []
    for age in AGES:
        aged = [
            girder.replace(corrosion=exposure.replace(age=age, current=current, expansion_ratio=ratio))
            for ratio in RATIOS
        ]
        runs = [aem.run(each, *file.stages) for each in aged]
        for ratio, style, results in zip(RATIOS[1:], ("-", "--"), runs[1:], strict=True):
            label = f"{age} years, ratio {ratio}"
            curves.plot(results.displacement, results.force / 1e3, f"C{len(table)}{style}", label=label)
        rusted = bar_losses(aged[-1], x=girder.span / 2)[0]
        formula = flexural_capacity(**sizes, **strengths, loss=rusted.loss) / arm
        table.append([formula / 1e3, *(results.peak_force / 1e3 for results in runs)])
        print(f"{rate:16}{age:5}{rusted.loss:10.2%}" + "".join(f"{load:10.1f}" for load in table[-1]))
    names = ["sectional formula", "section loss alone", *(f"ratio {ratio}" for ratio in RATIOS[1:])]
    capacities.plot(AGES, table, "o-", label=names)
    curves.set(xlabel="deflection, mm", ylabel="load, kN", title=rate)
    capacities.set(xlabel="age, years", ylabel="capacity, kN", title=rate)
    curves.legend()
    capacities.legend()
figure.savefig("girder-capacity.png", dpi=130)

field = ChlorideField(
    section=girder.section,
    surface_chloride=exposure.surface_chloride or 0.0,
    diffusivity=exposure.diffusivity,
    faces=exposure.faces,
    washed_faces=exposure.washed_faces,
)
figure, panels = plt.subplots(1, 3, figsize=(11, 4), layout="constrained")
for age, ax in zip((1, *AGES[1:]), panels, strict=True):
    field.plot(age, ax)
figure.savefig("girder-chloride.png", dpi=130)

# The example rusted-section is this girder's cross-section as shipped. Its bars are squares: hence the pi / 4.
figure, panels = plt.subplots(2, 2, figsize=(10, 8), layout="constrained")
for (ratio, age), ax in zip(product(RATIOS[1:], AGES[1:]), panels.flat, strict=True):
    rusted = bar_losses(girder.replace(corrosion=exposure.replace(age=age, expansion_ratio=ratio)), x=girder.span / 2)[
        0
    ]
    section = aem.load_model("rusted-section", overrides={"stages[0].by_mm": rusted.expansion * math.pi / 4})
    results = aem.run(section.structure, *section.stages)
    x, y = results.geometry.face_ends.T
    cracked, width = results.frames.face_damage[-1] & aem.Damage.CRACKED > 0, results.frames.face_opening[-1].clip(0)
    ax.add_collection(LineCollection(list(results.geometry.face_ends), colors="0.85", linewidths=0.5))
    ax.add_collection(
        LineCollection(list(results.geometry.face_ends[cracked]), colors="C3", linewidths=0.5 + 30 * width[cracked])
    )
    for region in section.structure.to_model().regions:
        if region.name:
            ax.fill_between(region.x, *region.y, color="0.3", zorder=3)
    widest = width[cracked & ((abs(x) == x.max()) | (y == 0)).any(axis=0)].max(initial=0)
    title = f"{age} years, ratio {ratio}: surface crack {widest:.3f} mm"
    ax.set(aspect="equal", xlim=(x.min(), x.max()), ylim=(0, y.max() / 2), xlabel="mm", ylabel="mm", title=title)
    print(f"{title}, at an expansion of {rusted.expansion:.4f} mm")
figure.savefig("girder-cover.png", dpi=130)
