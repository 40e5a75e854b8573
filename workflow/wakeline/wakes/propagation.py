"""The kernels that carry wakes through a farm from upwind to downwind, and the energy's gradient back again.

They work on columns: a column is a free speed with a set of running turbines. The columns of a direction share its
geometry, so the few pairs of turbines that wake each other are found once, and the loops over columns vectorise.
"""

import math
from typing import NamedTuple

import numpy as np

from wakeline.compiled import inlined, kernel
from wakeline.wakes.curves import Curve
from wakeline.wakes.model import Source, WakeModel
from wakeline.wakes.superposition import Rule

# Turbines that stand side by side differ by rounding once rotated, and must not wake each other.
_ABREAST_M = 1e-6


class Flow(NamedTuple):
    """Room for one direction's work. But for `order`, rows are turbines from upwind to downwind."""

    order: np.ndarray
    down_m: np.ndarray
    across_m: np.ndarray
    reached: np.ndarray
    first_pair: np.ndarray
    waked: np.ndarray
    """Turbine i wakes those in `waked[first_pair[i] : first_pair[i + 1]]`."""
    total: np.ndarray
    ratio: np.ndarray
    power_mw: np.ndarray
    source: np.ndarray


def new_flow(turbines: int, columns: int) -> Flow:
    return Flow(
        np.arange(turbines, dtype=np.uint32),
        np.empty(turbines),
        np.empty(turbines),
        np.zeros(-(-turbines // 8) * 8, np.uint8),
        np.zeros(turbines + 1, np.uint32),
        np.empty(turbines * (turbines + 8) // 2 + 8, np.uint32),
        np.empty((turbines, columns)),
        np.empty((turbines, columns)),
        np.empty((turbines, columns)),
        np.empty((turbines, 4, columns)),
    )


@kernel
def _turn(xy: np.ndarray, direction_deg: float, order: np.ndarray, down: np.ndarray, across: np.ndarray) -> None:
    """Sort the turbines along the wind. The last direction's order is nearly right, which suits an insertion sort."""
    sine, cosine = math.sin(math.radians(direction_deg)), math.cos(math.radians(direction_deg))
    for i in range(len(xy)):
        turbine, k = order[i], i
        along = -xy[turbine, 0] * sine - xy[turbine, 1] * cosine
        while k and (down[k - 1] > along or (down[k - 1] == along and order[k - 1] > turbine)):
            order[k], down[k], k = order[k - 1], down[k - 1], k - 1
        order[k], down[k] = turbine, along
    for i in range(len(xy)):
        across[i] = xy[order[i], 0] * cosine - xy[order[i], 1] * sine


@kernel
def _find_pairs(model: WakeModel, flow: Flow) -> None:
    down, across, reached, waked = flow.down_m, flow.across_m, flow.reached, flow.waked
    eights, count = reached.view(np.uint64), np.uint32(0)
    for i in range(len(down)):
        first, x0, y0 = (i + 1) // 8, down[i], across[i]
        for j in range(np.uint64(8 * first), np.uint64(len(down))):
            reached[j] = (down[j] - x0 > _ABREAST_M) & model.reaches(down[j] - x0, abs(across[j] - y0))
        for eight in range(np.uint64(first), np.uint64(len(eights))):
            if eights[eight]:  # most runs of eight turbines hold none that is reached
                for k in range(8):
                    waked[count] = 8 * eight + k
                    count += reached[np.uint32(8 * eight + k)]
        flow.first_pair[i + 1] = count


@inlined
def _source(source: np.ndarray, i: int, c: int) -> Source:
    return source[i, 0, c], source[i, 1, c], source[i, 2, c], source[i, 3, c]


@kernel
def carry_wakes(
    model: WakeModel,
    curve: Curve,
    rule: Rule,
    xy: np.ndarray,
    direction_deg: float,
    free_ms: np.ndarray,
    running: np.ndarray,
    flow: Flow,
) -> None:
    """Fill `flow` for wind from one direction. `running` is (turbine, column)."""
    _turn(xy, direction_deg, flow.order, flow.down_m, flow.across_m)
    _find_pairs(model, flow)
    order, down, across, _, first_pair, waked, total, ratio, power, source = flow
    columns = len(free_ms)
    total[:] = 0
    for i in range(len(xy)):
        turbine = order[i]
        for c in range(columns):
            ratio[i, c] = rule.speed_ratio(total[i, c])[0]
        for c in range(columns):
            power_mw, thrust, _, _ = curve.at(free_ms[c] * ratio[i, c])
            power[i, c], source[i, 0, c] = power_mw * running[turbine, c], thrust * running[turbine, c]
        if first_pair[i] == first_pair[i + 1]:
            continue
        for c in range(columns):
            source[i, 0, c], source[i, 1, c], source[i, 2, c], source[i, 3, c] = model.source(source[i, 0, c])
        for pair in range(first_pair[i], first_pair[i + 1]):
            j = waked[pair]
            place = model.place(down[j] - down[i], abs(across[j] - across[i]))
            for c in range(columns):
                deficit, share = model.deficit(_source(source, i, c), place)
                total[j, c] += rule.term(deficit, share, ratio[i, c])[0]


@kernel
def rose_power(
    model: WakeModel,
    curve: Curve,
    rule: Rule,
    xy: np.ndarray,
    directions_deg: np.ndarray,
    speeds_ms: np.ndarray,
    probability: np.ndarray,
    flow: Flow,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the farm's power by (direction, speed), and each turbine's expected power by (direction, turbine)."""
    running, power = np.ones((len(xy), len(speeds_ms))), flow.power_mw
    farm, expected = np.zeros(probability.shape), np.empty((len(directions_deg), len(xy)))
    for d in range(len(directions_deg)):
        carry_wakes(model, curve, rule, xy, directions_deg[d], speeds_ms, running, flow)
        for i in range(len(xy)):
            mean = 0.0
            for c in range(len(speeds_ms)):
                farm[d, c] += power[i, c]
                mean += power[i, c] * probability[d, c]
            expected[d, flow.order[i]] = mean
    return farm, expected


@kernel
def rose_gradient(
    model: WakeModel,
    curve: Curve,
    rule: Rule,
    xy: np.ndarray,
    directions_deg: np.ndarray,
    speeds_ms: np.ndarray,
    probability: np.ndarray,
    flow: Flow,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the farm's expected power by direction, and its gradient by (direction, turbine, axis).

    The reverse pass goes from downwind to upwind. `by_name` is the slope of the expected power by that quantity.
    """
    order, down, across, _, first_pair, waked, total, ratio, power, source = flow
    turbines, columns = total.shape
    running, by_total = np.ones((turbines, columns)), np.empty((turbines, columns))
    by_thrust, by_ratio = np.empty(columns), np.empty(columns)
    expected, gradient = np.zeros(len(directions_deg)), np.zeros((len(directions_deg), turbines, 2))
    for d in range(len(directions_deg)):
        carry_wakes(model, curve, rule, xy, directions_deg[d], speeds_ms, running, flow)
        sine, cosine = math.sin(math.radians(directions_deg[d])), math.cos(math.radians(directions_deg[d]))
        for i in range(turbines - 1, -1, -1):
            by_thrust[:], by_ratio[:] = 0, 0
            for pair in range(first_pair[i], first_pair[i + 1]):
                j = waked[pair]
                place, by_x, by_y = model.place(down[j] - down[i], abs(across[j] - across[i])), 0.0, 0.0
                for c in range(columns):
                    cast, weight = _source(source, i, c), by_total[j, c]
                    deficit, share = model.deficit(cast, place)
                    deficit_x, deficit_y, deficit_thrust, share_x, share_y = model.slopes(cast, place)
                    _, term_deficit, term_share, term_ratio = rule.term(deficit, share, ratio[i, c])
                    by_x += weight * (term_deficit * deficit_x + term_share * share_x)
                    by_y += weight * (term_deficit * deficit_y + term_share * share_y)
                    by_thrust[c] += weight * term_deficit * deficit_thrust
                    by_ratio[c] += weight * term_ratio
                by_y *= np.sign(across[j] - across[i])
                for axis, slope in enumerate((by_y * cosine - by_x * sine, -by_y * sine - by_x * cosine)):
                    gradient[d, order[j], axis] += slope
                    gradient[d, order[i], axis] -= slope
            for c in range(columns):
                _, _, power_slope, thrust_slope = curve.at(speeds_ms[c] * ratio[i, c])
                by_speed = probability[d, c] * power_slope + by_thrust[c] * thrust_slope
                by_total[i, c] = (by_ratio[c] + by_speed * speeds_ms[c]) * rule.speed_ratio(total[i, c])[1]
                expected[d] += probability[d, c] * power[i, c]
    return expected, gradient
