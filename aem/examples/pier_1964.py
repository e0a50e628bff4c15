"""Both piers: a pushover beside the code values, and a time history beside Clough's oscillator. Writes piers.png."""

from pathlib import Path

import matplotlib.pyplot as plt

import aem
from aem.simple import Clough, Oscillator, plot_code_values

figure, rows = plt.subplots(2, 3, figsize=(15, 8), layout="constrained", width_ratios=(2, 3, 1))
sources = [str(Path(__file__).with_name("pier-1964.toml")), "pier-1996"]
for source, (left, middle, right) in zip(sources, rows, strict=True):
    model = aem.load_model(source)
    pier, (earthquake,) = model.structure, model.stages
    assert isinstance(pier, aem.Column)
    assert isinstance(earthquake, aem.TimeHistory)
    assert earthquake.motion

    pushover = aem.run(pier, aem.Pushover(to=300))
    plot_code_values(pier, aem.plot_response(pushover, ax=left))
    left.set_title(model.title)

    blocks = aem.run(pier, earthquake)
    simple = Oscillator(mass=pier.top_mass, hysteresis=Clough.fit(pushover)).run(earthquake.motion)
    middle.plot(blocks.time, blocks.displacement, label=f"Blocks: {blocks.status}")
    middle.plot(simple.time, simple.displacement, linewidth=1, label=f"Clough: {simple.status}")
    middle.set(xlabel="Time, s", ylabel="Displacement relative to the ground, mm")
    middle.legend()

    aem.plot_damage(blocks, ax=right, scale=1).set_title(blocks.failure_mode)
    print(f"{model.title}\n  pushover: {pushover.peak_force / 1e3:.0f} kN, {pushover.failure_mode}")
    print(f"  blocks: {blocks.peak_displacement:.0f} mm. {blocks.reason}")
    print(f"  Clough: {simple.peak_displacement:.0f} mm, {simple.status}")
figure.savefig("piers.png", dpi=100)
