"""Site substations: start from clusters of turbines, then try other spots and keep those whose network costs less."""

import contextlib
import math
from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from wakeline.errors import InfeasibleError
from wakeline.geometry import Seabed, coordinates, positions_table
from wakeline.progress import Progress

_TRIALS = {"quick": 0, "normal": 6, "thorough": 16}
_CLUSTERINGS = 20


def _legal_spots(turbines: np.ndarray, seabed: Seabed, keep_off_m: float) -> np.ndarray:
    """Return points of a grid over the farm, and of rings round its turbines, at which a substation may stand."""
    low, high = turbines.min(axis=0) - 2 * keep_off_m, turbines.max(axis=0) + 2 * keep_off_m
    steps = math.ceil(8 * math.sqrt(len(turbines))) + 8
    grid = np.stack(np.meshgrid(*np.linspace(low, high, steps).T), axis=-1)
    turn = np.linspace(0, 2 * math.pi, 12, endpoint=False) + 0.2
    round_turbines = turbines[:, None] + 1.01 * keep_off_m * np.column_stack([np.cos(turn), np.sin(turn)])
    spots = np.concatenate([grid.reshape(-1, 2), round_turbines.reshape(-1, 2)])
    inside = shapely.contains_xy(seabed.open_area(spots, 10).buffer(-1), *spots.T)
    return spots[inside & (KDTree(turbines).query(spots)[0] >= keep_off_m)]


def _cluster_centres(turbines: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Return the best of several k-means clusterings."""

    def one_clustering() -> np.ndarray:
        centres = turbines[random.choice(len(turbines), count, replace=False)]
        for _ in range(30):
            owner = cdist(turbines, centres).argmin(axis=1)
            for cluster in np.unique(owner):
                centres[cluster] = turbines[owner == cluster].mean(axis=0)
        return centres

    return min(
        (one_clustering() for _ in range(_CLUSTERINGS)), key=lambda found: cdist(turbines, found).min(axis=1).sum()
    )


def _snapped(wanted: np.ndarray, spots: np.ndarray, apart_m: float) -> np.ndarray:
    sites = []
    for point in wanted:
        if not len(spots):
            raise InfeasibleError(
                f"the site has no room for {len(wanted)} substation(s) {apart_m:g} m from every turbine, inside "
                "site.boundary and outside site.exclusions. Give their positions as a file in cables.substations."
            )
        sites.append(spots[np.hypot(*(spots - point).T).argmin()])
        spots = spots[np.hypot(*(spots - sites[-1]).T) >= apart_m]
    return np.array(sites)


def site_substations(
    layout: pd.DataFrame,
    count: int,
    seabed: Seabed,
    keep_off_m: float,
    cost_of: Callable[[pd.DataFrame], float],
    effort: str,
    seed: int,
    progress: Progress,
) -> pd.DataFrame:
    """Return `id, x_m, y_m` of substations that stand on open seabed, at least `keep_off_m` from every turbine."""
    turbines, random = coordinates(layout), np.random.default_rng(seed)
    taken = set(layout.id)
    ids = [name for number in range(count + len(layout)) if (name := f"OSS{number + 1}") not in taken][:count]
    spots = _legal_spots(turbines, seabed, keep_off_m)
    best = _snapped(_cluster_centres(turbines, count, random), spots, keep_off_m)
    stride_m = 0.3 * cdist(turbines, best).min(axis=1).mean()
    sites, best_cost = best, math.inf
    for trial in range(_TRIALS[effort]):
        if progress.out_of_time():
            break
        progress.tell(f"siting substations: trial {trial + 1} of {_TRIALS[effort]}")
        with contextlib.suppress(InfeasibleError):  # if every trial fails, the final design says why
            if (cost := cost_of(positions_table(ids, sites))) < best_cost:
                best, best_cost = sites, cost
        sites = _snapped(random.normal(best, stride_m), spots, keep_off_m)
    return positions_table(ids, best)
