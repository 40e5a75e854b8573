"""Improve a layout by moving one turbine at a time."""

import math

import numpy as np

from wakeline.compiled import kernel
from wakeline.layout.search import Search
from wakeline.layout.space import Space, fit_in, is_bearable, pitch_m
from wakeline.wakes.pairwise import PairTables, lift_out, set_down, wake_totals, worth_mwh

_TRIES_PER_LIFT = 8
_JUMP_SHARE = 0.1
_STEPS_OF_COOLING = 12
_COLD = 3e-5


@kernel
def _move_turbines(
    tables: PairTables, space: Space, xy: np.ndarray, lifts: int, heat_mwh: float, step_m: float, seed: int
) -> None:
    """Move turbines in place, among legal positions. A move that loses `heat_mwh` is taken one time in e."""
    np.random.seed(seed)
    totals = wake_totals(tables, xy)
    for _ in range(lifts):
        i = np.random.randint(len(xy))
        lift_out(tables, xy, totals, i)
        x, y, worth = xy[i, 0], xy[i, 1], worth_mwh(tables, xy, totals, i)
        for _ in range(_TRIES_PER_LIFT):
            if np.random.random() < _JUMP_SHARE:
                xy[i, 0] = np.random.uniform(space.boxes[i, 0], space.boxes[i, 2])
                xy[i, 1] = np.random.uniform(space.boxes[i, 1], space.boxes[i, 3])
            else:
                reach_m = step_m * math.exp(np.random.normal())
                xy[i, 0], xy[i, 1] = np.random.normal(x, reach_m), np.random.normal(y, reach_m)
            if fit_in(space, xy, i):
                offered = worth_mwh(tables, xy, totals, i)
                if offered > worth - heat_mwh * np.random.exponential() and is_bearable(space, xy, i, x, y):
                    x, y, worth = xy[i, 0], xy[i, 1], offered
        xy[i, 0], xy[i, 1] = x, y
        set_down(tables, xy, totals, i)


def anneal(search: Search, start: np.ndarray, moves: float, heat: float, random: np.random.Generator) -> np.ndarray:
    """Return a layout after about `moves` tries for each turbine, with ever shorter steps.

    The first `heat` is a share of a turbine's mean wake loss. With 0, only moves that gain are taken.
    """
    xy = start.copy()
    loss_mwh = max(search.tables.energy_mwh[:, 0].sum() - search.estimate_mwh(xy) / len(xy), 0)
    lifts = math.ceil(moves * len(xy) / (_TRIES_PER_LIFT * _STEPS_OF_COOLING))
    for cooled in np.linspace(0, 1, _STEPS_OF_COOLING):
        if search.progress.out_of_time():
            break
        heat_mwh = loss_mwh * heat ** (1 - cooled) * min(_COLD, heat) ** cooled
        step_m = 0.1 * pitch_m(search.space) * 0.05**cooled
        _move_turbines(search.tables, search.space, xy, lifts, heat_mwh, step_m, int(random.integers(2**31)))
    return xy
