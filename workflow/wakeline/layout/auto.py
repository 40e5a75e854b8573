"""The `auto` search: score many lattices, anneal the best, and let the full engine pick the winner."""

import math
from functools import partial

import numpy as np

from wakeline import parallel
from wakeline.errors import InfeasibleError
from wakeline.layout.annealing import TRIES_PER_LIFT, anneal
from wakeline.layout.space import Space, settle
from wakeline.layout.starts import most_that_fit, packed_start, room_for, spread_start
from wakeline.progress import Progress
from wakeline.wakes.engine import EnergyModel
from wakeline.wakes.pairwise import PairTables, estimate_mwh, pair_tables, wake_totals

# For each effort: chains, and for each chain the lattices scored and the moves tried for each turbine.
_BUDGETS = {"quick": (2, 300, 1000), "normal": (4, 2000, 8000), "thorough": (8, 8000, 24_000)}
_STEPS_OF_COOLING = 40
_FULL_BUDGET_UP_TO = 50


def _best_start(
    tables: PairTables, space: Space, count: int, random: np.random.Generator, progress: Progress
) -> np.ndarray | None:
    best, best_mwh = None, -math.inf
    for done in range(count):
        if best is not None and progress.out_of_time():
            break
        progress.tell(f"scoring starting layouts: {done} of {count}")
        xy = spread_start(space, random)
        if xy is not None and (energy := estimate_mwh(tables, wake_totals(tables, xy))) > best_mwh:
            best, best_mwh = xy, energy
    return best


def _cool(
    tables: PairTables, space: Space, xy: np.ndarray, moves: int, random: np.random.Generator, progress: Progress
) -> np.ndarray:
    xy = xy.copy()
    loss_mwh = max(tables.energy_mwh[:, 0].sum() - estimate_mwh(tables, wake_totals(tables, xy)) / len(xy), 0)
    pitch_m = math.sqrt(space.area_m2 / len(xy))
    lifts = math.ceil(moves * len(xy) / (TRIES_PER_LIFT * _STEPS_OF_COOLING))
    for cooled in np.linspace(0, 1, _STEPS_OF_COOLING):
        if progress.out_of_time():
            break
        heat_mwh, step_m = 0.01 * loss_mwh * 0.003**cooled, 0.1 * pitch_m * 0.05**cooled
        anneal(tables, space, xy, lifts, heat_mwh, step_m, int(random.integers(2**31)))
        progress.tell(
            f"annealing: {cooled:.0%} of a chain, about {estimate_mwh(tables, wake_totals(tables, xy)):,.0f} MWh"
        )
    return xy


def _legal_layout(space: Space, start: np.ndarray | None, random: np.random.Generator) -> np.ndarray:
    if start is not None and settle(space, xy := start.copy(), 1000):
        return xy
    if len(space.boxes) <= room_for(space) and (packed := packed_start(space, random)) is not None:
        return packed
    raise InfeasibleError(
        f"only {most_that_fit(space, random)} of {len(space.boxes)} turbines could be placed with "
        f"layout.min_spacing_m of {space.spacing_m:g} m. Lower it or layout.turbines, or widen the site or the boxes."
    )


def optimise_layout(
    model: EnergyModel, space: Space, start: np.ndarray | None, effort: str, seed: int, progress: Progress
) -> np.ndarray:
    """Return the legal positions with the most energy that were found. They never yield less than a legal `start`."""
    chains, lattices, moves = _BUDGETS[effort]
    # A move costs more in a larger farm, so that it gets fewer for each turbine.
    thrift = min(_FULL_BUDGET_UP_TO / len(space.boxes), 1) ** 1.5
    first, *randoms = np.random.default_rng(seed).spawn(chains + 1)
    fallback = _legal_layout(space, start, first)
    tables = pair_tables(model, space.spacing_m, float(np.hypot(*np.ptp(space.edges[:, :2], axis=0))))
    cool = partial(_cool, tables, space, moves=math.ceil(moves * thrift), progress=progress)

    def chain(random: np.random.Generator) -> np.ndarray:
        xy = _best_start(tables, space, math.ceil(lattices * thrift), random, progress)
        return cool(fallback if xy is None or (start is not None and random is randoms[0]) else xy, random=random)

    return max([fallback, *parallel.each(chain, randoms)], key=lambda xy: model.evaluate(xy)[1].sum())
