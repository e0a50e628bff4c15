"""Small model files that between them use every part of a time history."""

BRIDGE = """title = "A span"
[materials.steel]
law = "rebar"
fy_MPa = 400

[bridge]
span_mm = 6000
girder_depth_mm = 1000
girder_mass_t = 10
seat_mm = 200
gap_mm = 50
contact = { friction = 0.5, restitution = 0.4 }

[bridge.pier]
section = { width_mm = 600, depth_mm = 600 }
height_mm = 1500
concrete = { law = "concrete", fc_MPa = 30 }
cover_mm = 40
bars = { across = 2, along = 2, diameter_mm = 25, material = "steel" }
ties = { diameter_mm = 10, spacing_mm = 300, material = "steel" }
cap = { length_mm = 1000, height_mm = 300 }
footing.rigid = true
block_size_mm = 300

[[stages]]
kind = "time-history"
motion = { file = "my records/east.csv", peak_m_s2 = 2 }
vertical_motion = "my records/east.csv"
duration_s = 0.03
damping = 0.02
"""
DECK = """[model]
plates = { name = "seat", x_mm = [0, 2000], y_mm = [0, 500] }
supports = { at = "seat" }
masses = { at = "deck", mass_t = 1 }
contact = { ground_mm = -100 }
bearings = [
    { lower = "seat", upper = "deck", point_mm = [200, 600], strength_kN = 30, stiffness_kN_mm = 200 },
    { lower = "seat", upper = "deck", point_mm = [1800, 600], sliding = true, seat_mm = [100, 150] },
]

[[model.regions]]
name = "deck"
body = "deck"
x_mm = [0, 2000]
y_mm = [600, 1000]
thickness_mm = 300
block_size_mm = 400
material = { law = "elastic", modulus_MPa = 25000 }

[[stages]]
kind = "time-history"
motion = { values_m_s2 = [0, 1.5, -2, 0], step_s = 0.01 }
velocities = { at = "deck", vx_m_s = 0.01 }
after_collapse = "rest"
"""
RECORD = "Time (s),Acceleration (gal)\n" + "".join(f"{i / 100},{(7 * i) % 11 - 5}.5\n" for i in range(12))
