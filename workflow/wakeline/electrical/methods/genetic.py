"""The integer genetic algorithm of Sedighi et al. A turbine's gene names the node that it feeds.

The paper leaves three things open. Here the first generation is of legal trees built by random insertion, 0.05 is each
child's chance of one mutation, and a child that is discarded leaves its place to its first parent.
"""

import numpy as np

from wakeline.compiled import kernel, lean
from wakeline.electrical.candidates import Reach
from wakeline.electrical.detours import Survey, hindrance, new_survey
from wakeline.electrical.graph import Graph
from wakeline.electrical.rebuilding import draw
from wakeline.electrical.search import Search
from wakeline.electrical.trees import NONE, copy_into, cost_of, excess_of, new_tree, plant

REACH = Reach(8)
_MUTATION = 0.05
_GENERATIONS_AT_ONCE = 500


@lean
def _cost(graph: Graph, genes: np.ndarray, tree: np.ndarray, ties: np.ndarray, survey: Survey) -> float:
    """Infinite with a loop, an overload or a crossing."""
    for first in range(len(genes)):
        node, steps = first, 0
        while node < len(genes):
            node, steps = genes[node], steps + 1
            if steps > graph.capacity:
                return np.inf
    plant(tree, genes)
    return np.inf if excess_of(graph, tree) or hindrance(graph, tree, ties, survey)[1] else cost_of(graph, tree)


@lean
def _breed(graph: Graph, child: np.ndarray, mother: np.ndarray, father: np.ndarray) -> bool:
    """Return whether the child differs from its mother."""
    copy_into(child, mother)
    for _ in range(2 + draw(3)):  # from each crossover point on, the other parent takes over
        for k in range(draw(len(child)), len(child)):
            child[k] = mother[k] + father[k] - child[k]
    if np.random.random() < _MUTATION:
        gene, head = draw(len(child)), NONE
        while head == NONE:
            head = graph.neighbours[gene, draw(graph.neighbours.shape[1])]
        child[gene] = head
    differs = False
    for k in range(len(child)):
        differs |= child[k] != mother[k]
    return differs


@kernel
def _evolve(graph: Graph, parents: np.ndarray, generations: int, seed: int) -> np.ndarray:
    """Return the last generation, with the best of all first."""
    np.random.seed(seed)
    tree, ties, survey = new_tree(len(graph.xy), parents[0]), np.empty((0, 2), np.int64), new_survey(graph)
    costs = np.array([_cost(graph, genes, tree, ties, survey) for genes in parents])
    parents, children, new_costs, wheel = parents.copy(), parents.copy(), costs.copy(), costs.copy()
    for _ in range(generations):
        worst, best, total = costs.max(), costs.argmin(), 0.0
        for k in range(len(costs)):
            wheel[k] = total = total + worst - costs[k] + 0.01 * graph.typical_cost
        for k in range(len(parents)):
            mother = np.searchsorted(wheel, total * np.random.random())
            father = np.searchsorted(wheel, total * np.random.random())
            bred = k > 0 and _breed(graph, children[k], parents[mother], parents[father])
            new_costs[k] = _cost(graph, children[k], tree, ties, survey) if bred else np.inf
            if new_costs[k] == np.inf:
                copy_into(children[k], parents[mother if k else best])
                new_costs[k] = costs[mother if k else best]
        parents, children, costs, new_costs = children, parents, new_costs, costs
    copy_into(parents[0], parents[costs.argmin()])
    return parents


def run(search: Search) -> None:
    graph, founders = search.graph._replace(may_cross=False), []
    size = 2 * len(graph.xy)
    for tried in range(size):
        if len(founder := search.repair(search.nothing, 200, may_cross=False)):
            founders.append(founder)
        if search.progress.out_of_time() or (tried > 10 and not founders):
            break
    if not founders:
        return
    population = np.resize(founders, (size, graph.turbines))
    for seed in search.seeds(search.budget(4, 40, 400)):
        population = _evolve(graph, population, _GENERATIONS_AT_ONCE, seed)
        search.offer(population[0])
        search.progress.tell(f"evolving networks: best {search.least:,.0f}")
        if search.progress.out_of_time():
            break
