"""The corroded girder at several ages and expansion ratios. Writes corroded-girder.png."""

import math
from pathlib import Path

import matplotlib.pyplot as plt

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
figure, panels = plt.subplots(3, 3, figsize=(13, 12), layout="constrained")

print(f"{'rate':16}years  bar loss  formula" + "".join(f"  ratio {ratio}" for ratio in RATIOS) + "  (kN)")
for (rate, current), (curves, capacities, cover) in zip(RATES.items(), panels[1:], strict=True):
    table = []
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

    section = aem.load_model("rusted-section", overrides={"stages[0].by_mm": rusted.expansion * math.pi / 4})
    cracked = aem.run(section.structure, *section.stages)
    aem.plot_damage(cracked, ax=cover).set_title(f"{AGES[-1]} years, ratio {RATIOS[-1]}")
    on_surface = (cracked.geometry.face_ends == 0)[:, :, 1].any(axis=1)
    print(f"  widest crack in the soffit: {cracked.frames.face_opening[-1, on_surface].max():.3f} mm")

field = ChlorideField(
    section=girder.section,
    surface_chloride=exposure.surface_chloride or 0.0,
    diffusivity=exposure.diffusivity,
    faces=exposure.faces,
    washed_faces=exposure.washed_faces,
)
for age, ax in zip((1, *AGES[1:]), panels[0], strict=True):
    field.plot(age, ax)
figure.savefig("corroded-girder.png", dpi=110)
