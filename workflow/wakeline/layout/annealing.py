"""Improve a layout by moving one turbine at a time."""

import math

import numpy as np

from wakeline.compiled import kernel
from wakeline.layout.space import Space, fit_in
from wakeline.wakes.pairwise import PairTables, lift_out, set_down, wake_totals, worth_mwh

TRIES_PER_LIFT = 8
_JUMP_SHARE = 0.1


@kernel
def anneal(
    tables: PairTables, space: Space, xy: np.ndarray, lifts: int, heat_mwh: float, step_m: float, seed: int
) -> None:
    """Move turbines in place, among legal positions. A move that loses `heat_mwh` is taken one time in e."""
    np.random.seed(seed)
    totals = wake_totals(tables, xy)
    for _ in range(lifts):
        i = np.random.randint(len(xy))
        lift_out(tables, xy, totals, i)
        x, y, worth = xy[i, 0], xy[i, 1], worth_mwh(tables, xy, totals, i)
        for _ in range(TRIES_PER_LIFT):
            if np.random.random() < _JUMP_SHARE:
                xy[i, 0] = np.random.uniform(space.boxes[i, 0], space.boxes[i, 2])
                xy[i, 1] = np.random.uniform(space.boxes[i, 1], space.boxes[i, 3])
            else:
                reach_m = step_m * math.exp(np.random.normal())
                xy[i, 0], xy[i, 1] = np.random.normal(x, reach_m), np.random.normal(y, reach_m)
            if fit_in(space, xy, i):
                offered = worth_mwh(tables, xy, totals, i)
                if offered > worth - heat_mwh * np.random.exponential():
                    x, y, worth = xy[i, 0], xy[i, 1], offered
        xy[i, 0], xy[i, 1] = x, y
        set_down(tables, xy, totals, i)
