"""Esau and Williams' savings: give every turbine a feeder, then keep merging the two that save most."""

import numpy as np

from wakeline.compiled import kernel, lean
from wakeline.electrical.candidates import Reach
from wakeline.electrical.graph import Graph
from wakeline.electrical.search import Search
from wakeline.electrical.trees import HEAD, LINKS, LOAD, NONE, feeder_of, link_cost, new_tree, turn_round

REACH = Reach(5, adjacent=False)


@lean
def _is_crossed(graph: Graph, link: int, built: np.ndarray, barred: np.ndarray) -> bool:
    crossed = barred[link]
    for k in range(graph.first_crossed[link], graph.first_crossed[link + 1]):
        crossed |= built[graph.crossed[k]]
    return crossed


@lean
def _best_merger(graph: Graph, tree: np.ndarray, tail: int, built: np.ndarray, barred: np.ndarray) -> tuple[float, int]:
    """Return the most that is saved if the tail's feeder goes on from the tail to another turbine, and to which."""
    turbines, feeder = graph.turbines, feeder_of(tree, graph.turbines, tail)
    station, moved, node, freed = tree[feeder, HEAD], tree[feeder, LOAD], tail, 0.0
    if tree[tail, LINKS] - (tail == feeder) >= graph.most_links[tail]:
        return -np.inf, NONE
    while node != feeder:
        head, load = tree[node, HEAD], tree[node, LOAD]
        freed += graph.length_m[node, head] * (graph.cost_per_m[0, load] - graph.cost_per_m[0, moved - load])
        node = head
    freed += link_cost(graph, feeder, station, moved, NONE)
    most, best = 0.0 if tree[station, LINKS] <= graph.most_links[station] else -np.inf, NONE
    for head in graph.neighbours[tail]:
        if head == NONE or head >= turbines or tree[head, LINKS] >= graph.most_links[head]:
            continue
        node, other = head, feeder_of(tree, turbines, head)
        if other == feeder or moved + tree[other, LOAD] > graph.capacity:
            continue
        saving = freed - link_cost(graph, tail, node, moved, NONE)
        while node < turbines:
            above, load = tree[node, HEAD], tree[node, LOAD]
            saving -= graph.length_m[node, above] * (graph.cost_per_m[0, load + moved] - graph.cost_per_m[0, load])
            node = above
        for at, more in ((station, -moved * (node != station)), (node, moved * (node != station))):
            saving += graph.station_cost[at - turbines, tree[at, LOAD]]
            saving -= graph.station_cost[at - turbines, tree[at, LOAD] + more]
        if saving > most and not _is_crossed(graph, graph.link[tail, head], built, barred):
            most, best = saving, head
    return most if best != NONE else -np.inf, best


@kernel
def merge_feeders(graph: Graph, stations: np.ndarray) -> np.ndarray:
    """Return each turbine's head. Mergers that save nothing are made only while a substation has too many feeders."""
    turbines, tree = graph.turbines, new_tree(len(graph.xy), stations)
    built, barred = np.zeros(len(graph.first_crossed), np.bool_), np.zeros(len(graph.first_crossed), np.bool_)
    feeders = np.arange(turbines)
    savings = np.full(turbines, np.inf)  # those that are out of date are worked out again once they lead
    while savings.max() > -np.inf:
        tail = int(savings.argmax())
        claimed = savings[tail]
        savings[tail], head = _best_merger(graph, tree, tail, built, barred)
        if savings[tail] >= claimed:
            link = graph.link[tail, head]
            built[link] = True
            for k in range(graph.first_crossed[link], graph.first_crossed[link + 1]):
                barred[graph.crossed[k]] = True
            turn_round(tree, feeders[tail], tail, head)
            old, new = feeders[tail], feeders[head]
            for node in range(turbines):
                if feeders[node] in (old, new):
                    feeders[node] = new
                    savings[node] = np.inf
    return tree[:turbines, HEAD].copy()


def run(search: Search) -> None:
    graph, turbines = search.graph, search.graph.turbines
    feeders = graph.length_m[:turbines, turbines:] * graph.cost_per_m[0, 1] + graph.fixed_cost[:turbines, turbines:]
    heads = merge_feeders(graph, turbines + feeders.argmin(axis=1))
    if not search.offer(heads, orders=1):
        search.offer(search.repair(heads, 2000))
