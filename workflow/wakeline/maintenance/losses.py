"""The energy lost in an hour when a set of jobs is under way, with wakes."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from wakeline.geometry import coordinates
from wakeline.maintenance.rules import Rules
from wakeline.wakes.engine import Engine

Jobs = tuple[int, ...]

_MOST_SETS_PER_HOUR = 600
_ROUNDING_MWH = 1e-9
_LARGEST_INEXACT_GROUP = 3


class Stoppages:
    def __init__(self, engine: Engine, layout: pd.DataFrame, job_turbines: list[str], scenarios: xr.Dataset) -> None:
        self._engine, self._xy = engine, coordinates(layout)
        self._turbine_of = pd.Index(layout.id).get_indexer(job_turbines)
        self._wind = [scenarios[name].to_numpy() for name in ("probability", "direction", "speed")]

    def energy_mwh(self, hour: int, sets: Sequence[Jobs]) -> np.ndarray:
        """Return the farm's expected energy in an hour, with each set's turbines stopped."""
        running = np.ones((len(self._xy), len(sets)), bool)
        for column, jobs in enumerate(sets):
            running[self._turbine_of[list(jobs)], column] = False
        energy = np.zeros(len(sets))
        for probability, directions, speeds in zip(*self._wind, strict=True):
            energy += probability * self._engine.farm_power_mw(self._xy, directions[hour], speeds[hour], running)
        return energy


@dataclass(frozen=True)
class HourLosses:
    """An hour's loss is that of each job alone, plus an extra for the set that is under way in each group of jobs."""

    alone_mwh: dict[int, float]
    groups: list[dict[Jobs, float]]
    """For each group whose jobs feel one another's wakes, the extra of every allowed set of two or more of them."""
    exact: bool


def _allowed_sets(rules: Rules, jobs: list[int], hour: int) -> tuple[list[Jobs], bool]:
    """Return sets that may work together, smallest first and pairs at least, and whether there are no others."""
    sets: list[Jobs] = []
    level: list[Jobs] = [(job,) for job in jobs]
    while level and (len(level[0]) <= 2 or len(sets) + len(level) <= _MOST_SETS_PER_HOUR):
        sets += level
        larger = ((*members, job) for members in level for job in jobs if job > members[-1])
        allowed = (members for members in larger if rules.allow_together(members, hour))
        level = list(allowed if len(level[0]) == 1 else itertools.islice(allowed, _MOST_SETS_PER_HOUR))
    return sets, not level


def tabulate_hour(stoppages: Stoppages, rules: Rules, jobs: list[int], hour: int) -> HourLosses:
    """Return the losses of `jobs`. Where their sets are too many to list, only the strongest interactions are kept."""
    sets, exact = _allowed_sets(rules, jobs, hour)
    undisturbed, *energies = stoppages.energy_mwh(hour, [(), *sets])
    loss = {members: float(undisturbed - energy) for members, energy in zip(sets, energies, strict=True)}
    # A set's own effect is what its smaller sets don't explain. It is 0 unless its turbines interact.
    own: dict[Jobs, float] = {}
    for members in sets:
        parts = (part for size in range(1, len(members)) for part in itertools.combinations(members, size))
        own[members] = loss[members] - sum(own[part] for part in parts)
    group_of = {job: frozenset([job]) for job in jobs}
    largest = len(jobs) if exact else min(len(sets[-1]), _LARGEST_INEXACT_GROUP)
    for members in sorted(sets, key=lambda members: -abs(own[members])):
        merged = frozenset().union(*(group_of[job] for job in members))
        if abs(own[members]) > _ROUNDING_MWH and len(merged) <= largest:
            group_of |= dict.fromkeys(merged, merged)
    groups: dict[frozenset[int], dict[Jobs, float]] = {}
    for members in sets:
        if len(members) > 1 and group_of[members[0]].issuperset(members):
            groups.setdefault(group_of[members[0]], {})[members] = loss[members] - sum(loss[job,] for job in members)
    return HourLosses({job: loss[job,] for job in jobs}, list(groups.values()), exact)
