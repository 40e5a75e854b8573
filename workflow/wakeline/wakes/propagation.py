"""The kernel that carries wakes through a farm, from upwind to downwind."""

import math

import numpy as np

from wakeline.compiled import kernel
from wakeline.wakes.curves import Curve
from wakeline.wakes.model import WakeModel
from wakeline.wakes.superposition import speed_ratio, wake_term

# Turbines that stand side by side differ by rounding once rotated, and must not wake each other.
ABREAST_M = 1e-6


@kernel
def turbine_power(
    model: WakeModel,
    curve: Curve,
    rule: int,
    xy: np.ndarray,
    direction_deg: float,
    free_ms: np.ndarray,
    running: np.ndarray,
) -> np.ndarray:
    """Return the power in MW by (turbine, column), for wind from one direction.

    A column is a free speed with a set of `running` turbines. Columns share the geometry, and their loop vectorises.
    """
    sine, cosine = math.sin(math.radians(direction_deg)), math.cos(math.radians(direction_deg))
    down = -xy[:, 0] * sine - xy[:, 1] * cosine
    order = np.argsort(down)
    down, across = down[order], (xy[:, 0] * cosine - xy[:, 1] * sine)[order]
    turbines, columns = running.shape
    total, power = np.zeros((turbines, columns)), np.empty((turbines, columns))
    ratio, source = np.empty(columns), np.empty(columns)
    for i in range(turbines):
        for c in range(columns):
            ratio[c] = speed_ratio(rule, total[i, c])
            speed, on = free_ms[c] * ratio[c], running[order[i], c]
            power[order[i], c] = curve.power_mw(speed) * on
            source[c] = model.source(curve.thrust(speed) * on)
        for j in range(i + 1, turbines):
            x, y = down[j] - down[i], abs(across[j] - across[i])
            if y < model.reach_m(x) and x > ABREAST_M:
                place = model.place(x, y)
                for c in range(columns):
                    deficit, share = model.deficit(source[c], place)
                    total[j, c] += wake_term(rule, deficit, share, ratio[c])
    return power


@kernel
def rose_power(
    model: WakeModel,
    curve: Curve,
    rule: int,
    xy: np.ndarray,
    directions_deg: np.ndarray,
    speeds_ms: np.ndarray,
    probability: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the farm's power by (direction, speed), and each turbine's expected power by (direction, turbine)."""
    running = np.ones((len(xy), len(speeds_ms)), np.bool_)
    farm, expected = np.zeros(probability.shape), np.zeros((len(directions_deg), len(xy)))
    for d, direction in enumerate(directions_deg):
        power = turbine_power(model, curve, rule, xy, direction, speeds_ms, running)
        for i in range(len(xy)):
            for s in range(len(speeds_ms)):
                farm[d, s] += power[i, s]
                expected[d, i] += power[i, s] * probability[d, s]
    return farm, expected
