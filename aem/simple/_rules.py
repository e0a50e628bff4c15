"""Peak-oriented hysteresis, compiled. Each step follows the rules corner by corner, so its size does not matter."""

import numpy as np

from aem._base.arrays import Floats, Record
from aem._compiled.kernels import kernel

_MOST_TURNS = 100  # nested inner loops that are remembered on each side

RULE = np.dtype(
    [
        ("cracking_displacement", "f8"),
        ("cracking_force", "f8"),
        ("yield_displacement", "f8"),
        ("yield_force", "f8"),
        ("last_slope", "f8"),
        ("unloading_exponent", "f8"),
        ("inner_loops", "?"),
    ],
    align=True,
)

# Displacements x and forces y are mirrored onto the side on which the force acts, so that y is never negative.
MEMORY = np.dtype(
    [
        ("side", "i8"),  # 0 where the force is positive, and 1 where it is negative
        ("x", "f8"),
        ("y", "f8"),
        ("unloading", "f8"),  # the slope of the line that leads back up to the last turn, or 0 if not on one
        ("turn_x", "f8"),
        ("turn_y", "f8"),
        ("aim", "i8", 2),  # which of a side's targets comes next; target 0 is the furthest point reached
        ("target_x", "f8", (2, _MOST_TURNS)),
        ("target_y", "f8", (2, _MOST_TURNS)),
    ],
    align=True,
)


def new_memory(rule: np.ndarray) -> np.ndarray:
    """(1,) the state before any loading."""
    memory = np.zeros(1, MEMORY)
    memory["target_x"][0, :, 0] = rule["cracking_displacement"]
    memory["target_y"][0, :, 0] = rule["cracking_force"]
    return memory


@kernel
def follow(rules: np.ndarray, memories: np.ndarray, path: Floats) -> Floats:
    """The force at each displacement of a path."""
    forces = np.empty(len(path))
    for step in range(len(path)):
        forces[step] = move(rules[0], memories[0], path[step])
    return forces


@kernel
def move(rule: Record, memory: Record, displacement: float) -> float:
    """Go to a displacement, and return the force there."""
    x = displacement * (1 - 2 * memory.side)
    if x < memory.x and memory.unloading == 0.0:
        memory.turn_x, memory.turn_y, memory.unloading = memory.x, memory.y, _unloading_slope(rule, memory)
    if memory.unloading > 0.0:
        y = memory.turn_y + memory.unloading * (x - memory.turn_x)
        if x > memory.turn_x:
            memory.x, memory.y, memory.unloading = memory.turn_x, memory.turn_y, 0.0
        elif y >= 0.0:
            memory.x, memory.y = x, y
        else:
            _change_side(rule, memory)
            x = -x
    if memory.unloading == 0.0:
        _load(rule, memory, x)
    return memory.y * (1 - 2 * memory.side)


@kernel
def _skeleton(rule: Record, x: float) -> float:
    if x >= rule.yield_displacement:
        return max(rule.yield_force + rule.last_slope * (x - rule.yield_displacement), 0.0)
    share = (x - rule.cracking_displacement) / (rule.yield_displacement - rule.cracking_displacement)
    return rule.cracking_force + share * (rule.yield_force - rule.cracking_force)


@kernel
def _unloading_slope(rule: Record, memory: Record) -> float:
    side, other = memory.side, 1 - memory.side
    furthest = memory.target_x[side, 0]
    # Towards the opposite cracking point until yield, and after it Takeda's (Fc + Fy) / (Dc + Dy) (Dy / D)^exponent.
    reach = min(furthest, rule.yield_displacement)
    slope = (rule.cracking_force + _skeleton(rule, reach)) / (rule.cracking_displacement + reach)
    slope *= (reach / furthest) ** rule.unloading_exponent
    # Any softer than these, and a loop would make energy, or pass the point that it must aim at next.
    secant = memory.target_y[side, 0] / furthest
    chord = (memory.y + memory.target_y[other, 0]) / max(memory.x + memory.target_x[other, 0], 1e-9 * furthest)
    return max(slope, secant, chord)


@kernel
def _change_side(rule: Record, memory: Record) -> None:
    """Unload to zero force, and choose the point to aim at on the other side."""
    side, aim = memory.side, memory.aim[memory.side]
    if rule.inner_loops and memory.turn_x < memory.target_x[side, aim] and aim + 1 < _MOST_TURNS:
        memory.aim[side] = aim + 1
        memory.target_x[side, aim + 1], memory.target_y[side, aim + 1] = memory.turn_x, memory.turn_y
    memory.x, memory.y = memory.turn_y / memory.unloading - memory.turn_x, 0.0
    side = memory.side = 1 - side
    memory.unloading = 0.0
    while memory.aim[side] > 0 and memory.target_x[side, memory.aim[side]] <= memory.x:
        memory.aim[side] -= 1


@kernel
def _load(rule: Record, memory: Record, x: float) -> None:
    """Head for each remembered point in turn, and then along the skeleton."""
    side = memory.side
    while memory.aim[side] > 0 and x >= memory.target_x[side, memory.aim[side]]:
        memory.x, memory.y = memory.target_x[side, memory.aim[side]], memory.target_y[side, memory.aim[side]]
        memory.aim[side] -= 1
    to_x, to_y = memory.target_x[side, memory.aim[side]], memory.target_y[side, memory.aim[side]]
    if x >= to_x:
        memory.y = _skeleton(rule, x)
        memory.target_x[side, 0], memory.target_y[side, 0] = x, memory.y
    else:
        memory.y += (to_y - memory.y) * (x - memory.x) / (to_x - memory.x)
    memory.x = x
