"""Design a radial network: search for a tree, lay it, learn what its detours cost, and search again."""

import math
from functools import partial

import numpy as np
import scipy.sparse
import shapely

from wakeline import parallel
from wakeline.electrical.annealing import TreeProblem, anneal_tree
from wakeline.electrical.candidates import Candidates, find_candidates
from wakeline.electrical.laying import NOTABLE_DETOUR_M, detours_m, lay_links
from wakeline.electrical.network import Farm, Network
from wakeline.electrical.routing import Router
from wakeline.electrical.sizing import Pricing
from wakeline.errors import InfeasibleError
from wakeline.geometry import Seabed
from wakeline.progress import Progress
from wakeline.settings.cables import Cables

# For each effort: rounds, and the moves for each turbine in each chain of a round.
_BUDGETS = {"quick": (1, 30_000), "normal": (3, 200_000), "thorough": (8, 600_000)}
_CHAINS = 2
_EXTRA_ROUNDS_IF_ILLEGAL = 6
_CROSSING_IN_TYPICAL_LINKS = 3


def feeder_capacity(turbines: int, substations: int, settings: Cables, carries: np.ndarray | None) -> int:
    """Return the most turbines on one feeder. Refuse limits that leave too little room for all."""
    limits = {
        "the farm's size": turbines,
        "cables.max_turbines_per_feeder": settings.max_turbines_per_feeder or math.inf,
        "the largest ampacity": math.inf if carries is None else carries.max(),
        "cables.max_links_per_turbine": 1 if settings.max_links_per_turbine == 1 else math.inf,
    }
    tightest = min(limits, key=limits.__getitem__)
    capacity = int(limits[tightest])
    if settings.max_feeders and (feeders := settings.max_feeders * substations) * capacity < turbines:
        raise InfeasibleError(
            f"cables.max_feeders allows {feeders} feeders and {tightest} allows {capacity} turbines on each, "
            f"which is too few for {turbines} turbines. Raise one of them, or add a substation."
        )
    return capacity


def most_links(farm: Farm, settings: Cables) -> np.ndarray:
    """Return how many links may meet at each node."""
    at_turbine, at_substation = (
        limit or len(farm.xy) for limit in (settings.max_links_per_turbine, settings.max_feeders)
    )
    return np.where(np.arange(len(farm.xy)) < farm.turbines, at_turbine, at_substation)


def objective(network: Network, settings: Cables, pricing: Pricing | None) -> float:
    return (
        pricing.lifetime_cost(network) if pricing and settings.objective == "cost" else float(network.lengths_m.sum())
    )


class _Search:
    def __init__(self, farm: Farm, seabed: Seabed, settings: Cables, pricing: Pricing | None) -> None:
        self.farm, self.pricing = farm, pricing
        capacity = feeder_capacity(
            farm.turbines, len(farm.xy) - farm.turbines, settings, pricing.carries if pricing else None
        )
        self.router = Router(farm, seabed, settings)
        self.links: Candidates = find_candidates(farm, self.router)
        self.cost_per_m, self.bay_cost = np.ones(capacity + 1), 0.0
        if pricing and settings.objective == "cost":
            self.cost_per_m = np.maximum(pricing.lifetime_cost_per_m(np.arange(capacity + 1)).min(axis=1), 1e-6)
            self.bay_cost = pricing.bay_cost
        self.cost_per_m[0] = 0
        self.most_links = most_links(farm, settings)
        if settings.topology == "strings":
            self.most_links[: farm.turbines] = np.minimum(self.most_links[: farm.turbines], 2)
        shortest_m = np.full(len(farm.xy), np.inf)
        np.minimum.at(shortest_m, self.links.ends, self.links.lengths_m[:, None])
        self.typical_cost = float(np.median(shortest_m[: farm.turbines]) * self.cost_per_m[1:].mean())
        self.crossing_cost = _CROSSING_IN_TYPICAL_LINKS * self.typical_cost + self.bay_cost
        self.clashes = self.crossing_cost * self.links.crossings()

    def tree(self, moves: int, seed: int) -> np.ndarray:
        ends, clashes = self.links.ends, self.clashes
        matrix = (clashes.indptr.astype(np.int64), clashes.indices.astype(np.int64), clashes.data)
        costs = (self.links.lengths_m, self.cost_per_m, self.bay_cost)
        problem = TreeProblem(self.farm.turbines, ends, *costs, self.most_links, *matrix, self.typical_cost)
        # Each turbine's first candidate leads to its nearest substation.
        return anneal_tree(problem, np.unique(ends[:, 0], return_index=True)[1][: self.farm.turbines], moves, seed)

    def build(self, tree: np.ndarray) -> Network | None:
        """Return the tree laid and sized, or None if a link is shut out. Later searches avoid what hindered it."""
        tails = np.arange(self.farm.turbines)
        ends = np.column_stack([tails, self.links.ends[tree].sum(axis=1) - tails])
        alone = [self.links.routes[link] for link in tree]
        routes = lay_links(self.router, ends, alone)
        self._learn(tree, alone, detours_m(routes, self.links.lengths_m[tree]))
        if any(route is None for route in routes):
            return None
        network = Network.radial(self.farm, ends[:, 1], [route for route in routes if route is not None])
        if self.pricing is None:
            return network
        return network.with_cables(self.pricing.lifetime_cost_per_m(network.loads).argmin(axis=1))

    def _learn(self, tree: np.ndarray, alone: list[np.ndarray], detour_m: np.ndarray) -> None:
        lines = np.array([shapely.LineString(route) for route in alone])
        for link in np.flatnonzero(detour_m > NOTABLE_DETOUR_M):
            met = shapely.intersects(lines, lines[link]) & ~shapely.touches(lines, lines[link])
            others = np.setdiff1d(tree[met], tree[link])
            cost = min(detour_m[link] * self.cost_per_m[-1], 10 * self.crossing_cost) / max(len(others), 1)
            entries = (np.full(len(others), cost), (np.full(len(others), tree[link]), others))
            learnt = scipy.sparse.csr_array(entries, shape=self.clashes.shape)
            self.clashes = self.clashes.maximum(learnt + learnt.T).sorted_indices()


def design_network(
    farm: Farm, seabed: Seabed, settings: Cables, pricing: Pricing | None, seed: int, progress: Progress
) -> Network:
    """Return the best buildable radial network found within the settings' effort, each link in its cheapest cable."""
    search = _Search(farm, seabed, settings, pricing)
    rounds, moves = _BUDGETS[settings.effort]
    random, score = np.random.default_rng(seed), partial(objective, settings=settings, pricing=pricing)
    networks: list[Network] = []
    for done in range(rounds + _EXTRA_ROUNDS_IF_ILLEGAL):
        if networks and (done >= rounds or progress.out_of_time()):
            break
        # Under a time limit the first round is a quick one, so that there is an answer to stop at.
        effort = _BUDGETS["quick"][1] if settings.time_limit_s and not done else moves
        trees = parallel.each(
            partial(search.tree, effort * farm.turbines), random.integers(2**31, size=_CHAINS).tolist()
        )
        networks += [network for tree in trees if len(tree) and (network := search.build(tree))]
        if networks:
            progress.tell(f"round {done + 1} of {rounds}: best {settings.objective} {min(map(score, networks)):,.0f}")
    if not networks:
        limits = ["max_feeders", "max_links_per_turbine", "max_turbines_per_feeder", "clearance_m", "stay_inside"]
        named = ", ".join(f"cables.{limit}" for limit in limits if getattr(settings, limit)) or "the cables' ampacity"
        raise InfeasibleError(
            f"no network without crossings was found within {named}. Relax a limit or raise cables.effort."
        )
    return min(networks, key=score)
