"""Simulated annealing over radial networks. The price of excess rises while the tree is illegal and falls while not."""

import numpy as np

from wakeline.compiled import kernel, lean
from wakeline.electrical.detours import hindrance, new_survey
from wakeline.electrical.graph import Graph
from wakeline.electrical.rebuilding import draw, recreate, regraft, ruin
from wakeline.electrical.trees import HEAD, NONE, copy_into, cost_of, excess_of, new_tree

STEPS_PER_PRICE = 100
_COLDEST = 0.01
_REGRAFTED, _RUINED = 0.4, 0.8


@lean
def heat_at(graph: Graph, hottest: float, step: int, steps: int) -> float:
    return graph.typical_cost * hottest * (min(_COLDEST, hottest) / hottest) ** (step / max(steps, 1))


@lean
def repriced(graph: Graph, price: float, excess: float) -> float:
    return min(max(price * (1.04 if excess else 0.97), 0.05 * graph.typical_cost), 1e6 * graph.typical_cost)


@kernel
def _anneal(
    graph: Graph, start: np.ndarray, steps: int, hottest: float, seed: int, until_legal: bool, album: np.ndarray
) -> np.ndarray:
    """Return each turbine's head in the best legal tree seen, or nothing if none was.

    Turbines whose head in `start` is NONE are placed first. The heat is in typical costs. The rows of `album` get
    the heads of trees met on the way.
    """
    np.random.seed(seed)
    turbines, ties, survey = graph.turbines, np.empty((0, 2), np.int64), new_survey(graph)
    tree, loose, price = new_tree(len(graph.xy), start), np.empty(2 * turbines, np.int64), 3 * graph.typical_cost
    recreate(graph, tree, ties, np.flatnonzero(start == NONE), 1e3 * price)
    trial, best, least = tree.copy(), start[:0].copy(), np.inf
    cost = excess = detours = barred = heat = 0.0
    for step in range(steps + 1):
        if step % STEPS_PER_PRICE == 0:
            heat = heat_at(graph, hottest, step, steps)
            price = repriced(graph, price, excess + barred)
        if step:
            centre, kind = draw(turbines), np.random.random()
            if kind < _REGRAFTED:
                regraft(graph, trial, centre)
            if kind > 1 - _RUINED:
                recreate(graph, trial, ties, loose[: ruin(graph, trial, ties, centre, loose)], price)
        allowed = cost + detours + price * (excess + barred) + heat * np.random.exponential() if step else np.inf
        new_cost, new_excess = cost_of(graph, trial), excess_of(graph, trial)
        accepted = False
        # Detours take longest to find, and one step seldom saves much of them.
        hoped = max(detours - graph.typical_cost, 0.0)
        if new_cost != cost and new_cost + price * new_excess + hoped < allowed:
            new_detours, new_barred = hindrance(graph, trial, ties, survey)
            accepted = new_cost + new_detours + price * (new_excess + new_barred) < allowed
            if not new_excess + new_barred and new_cost + new_detours < least:
                best, least = trial[:turbines, HEAD].copy(), new_cost + new_detours
                if until_legal:
                    break
            if accepted:
                cost, excess, detours, barred = new_cost, new_excess, new_detours, new_barred
        copy_into(tree if accepted else trial, trial if accepted else tree)
        if len(album) and (step + 1) * len(album) // (steps + 1) > step * len(album) // (steps + 1):
            for node in range(turbines):
                album[step * len(album) // (steps + 1), node] = tree[node, HEAD]
    return best


def anneal(graph: Graph, start: np.ndarray, steps: int, hottest: float, seed: int) -> np.ndarray:
    return anneal_and_record(graph, start, steps, hottest, seed, 0)[0]


def anneal_and_record(
    graph: Graph, start: np.ndarray, steps: int, hottest: float, seed: int, pictures: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the heads of some trees met on the way too, a row each."""
    album = np.empty((min(pictures, steps), graph.turbines), np.int64)
    return _anneal(graph, start, steps, hottest, seed, False, album), album


def first_legal(graph: Graph, start: np.ndarray, steps: int, seed: int) -> np.ndarray:
    return _anneal(graph, start, steps, 0.05, seed, True, np.empty((0, 0), np.int64))
