"""The study pushover-reliability as a script: FORM around a pushover of the block model."""

import aem
from aem import reliability as r

example = aem.load_model("column").structure
assert isinstance(example, aem.Column)
column = example.replace(block_size=80, footing=aem.Footing(rigid=True))


def build(fc: float, fy: float, axial: float) -> tuple[aem.Column, aem.Pushover]:
    bars = [group.replace(material=group.material.replace(fy=fy)) for group in column.bars]
    return column.replace(concrete=column.concrete.replace(fc=fc), bars=bars, axial_load=axial), aem.Pushover(to=24)


variables = {
    "fc": r.lognormal(28.4, 0.15),
    "fy": r.lognormal(356, 0.08),
    "axial": r.normal(400e3, 0.15),
    "load": r.normal(103e3, 0.05),
}
found = r.form(r.Simulation(build, {"strength": lambda results, load: results.peak_force - load}), variables, jobs=1)
print(f"Index {found.beta:.2f}, probability {found.pf:.3f}, in {found.calls} pushovers")
print({name: round(share, 2) for name, share in found.sensitivities.items()})
