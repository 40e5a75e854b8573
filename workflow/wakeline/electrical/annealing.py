"""Search for a cheap tree among candidate links, by simulated annealing.

A move adds a link and drops another from the loop that this closes. Overloaded feeders and nodes with too many links
are allowed along the way at a price, which rises while the tree is illegal and falls while it is legal.
"""

from typing import NamedTuple

import numpy as np

from wakeline.compiled import inlined, kernel

_MOVES_PER_PRICE = 2000


class TreeProblem(NamedTuple):
    turbines: int
    ends: np.ndarray
    lengths_m: np.ndarray
    cost_per_m: np.ndarray
    """By load, from 0 to the most turbines on a feeder."""
    bay_cost: float
    most_links: np.ndarray
    """For each node."""
    clash_starts: np.ndarray
    clash_links: np.ndarray
    clash_costs: np.ndarray
    """With the two above, a sparse matrix of what it costs to have two links that cross."""
    typical_cost: float


@inlined
def _reload(problem: TreeProblem, link: int, old: int, new: int) -> tuple[float, int]:
    """Return the change in cost and in overload when a link's load changes. Load 0 is the link not being built."""
    capacity = len(problem.cost_per_m) - 1
    cost = problem.lengths_m[link] * (problem.cost_per_m[min(new, capacity)] - problem.cost_per_m[min(old, capacity)])
    if problem.ends[link, 1] < problem.turbines:
        return cost, 0
    return cost + problem.bay_cost * (min(new, 1) - min(old, 1)), max(new - capacity, 0) - max(old - capacity, 0)


@inlined
def _recount(problem: TreeProblem, links_at: np.ndarray, link: int, sign: int) -> int:
    """Count a link in or out at its two nodes, and return the change in the excess over their limits."""
    change = 0
    for side in range(2):
        node = problem.ends[link, side]
        change -= max(links_at[node] - problem.most_links[node], 0)
        links_at[node] += sign
        change += max(links_at[node] - problem.most_links[node], 0)
    return change


@inlined
def _spread_clashes(problem: TreeProblem, clash: np.ndarray, link: int, sign: int) -> None:
    for k in range(problem.clash_starts[link], problem.clash_starts[link + 1]):
        clash[problem.clash_links[k]] += sign * problem.clash_costs[k]


@inlined
def _clash_between(problem: TreeProblem, link: int, other: int) -> float:
    low, high = problem.clash_starts[link], problem.clash_starts[link + 1]
    while low < high:
        middle = (low + high) // 2
        if problem.clash_links[middle] == other:
            return problem.clash_costs[middle]
        low, high = (middle + 1, high) if problem.clash_links[middle] < other else (low, middle)
    return 0.0


@kernel
def anneal_tree(problem: TreeProblem, star: np.ndarray, moves: int, seed: int) -> np.ndarray:
    """Return each turbine's link towards its substation in the best legal tree seen, or nothing if none was.

    The search starts from `star`, a link straight to a substation for each turbine.
    """
    np.random.seed(seed)
    turbines, ends = problem.turbines, problem.ends
    link_of, parent, load = star.copy(), ends[star, 1], np.ones(turbines, np.int64)
    links_at, clash = np.zeros(len(problem.most_links), np.int64), np.zeros(len(ends))
    cost, excess = 0.0, 0
    for link in star:
        cost += float(clash[link])
        excess += _recount(problem, links_at, link, 1)
        _spread_clashes(problem, clash, link, 1)
    best, best_cost = (star.copy(), cost) if excess == 0 else (star[:0].copy(), np.inf)
    path, depth_of, visited = np.empty(turbines, np.int64), np.empty(turbines, np.int64), np.full(turbines, -1)
    price, heat = problem.typical_cost, 0.0
    for move in range(moves):
        if move % _MOVES_PER_PRICE == 0:
            heat = 0.35 * problem.typical_cost * 0.05 ** (move / moves)
            price = min(max(price * (1.01 if excess else 0.97), heat), 1e3 * problem.typical_cost)
        draw = int(np.random.random() * 2 * len(ends))
        added, tail, head = draw // 2, ends[draw // 2, draw % 2], ends[draw // 2, 1 - draw % 2]
        if tail >= turbines or link_of[tail] == added:
            continue

        # The loop runs up from the tail, and up from the head, to where the two paths meet.
        depth, node = 0, tail
        while node < turbines:
            path[depth], depth_of[node], visited[node] = node, depth, move
            depth, node = depth + 1, parent[node]
        meeting = head
        while meeting < turbines and visited[meeting] != move:
            meeting = parent[meeting]
        depth = depth_of[meeting] if meeting < turbines else depth
        if depth == 0:
            continue
        cut = int(np.random.random() * depth)
        dropped, moved = link_of[path[cut]], load[path[cut]]

        change, more = _reload(problem, added, 0, moved)
        for k in range(depth):
            old = load[path[k]]
            step = _reload(problem, link_of[path[k]], old, abs(old - moved))
            change, more = change + step[0], more + step[1]
        node = head
        while node != meeting:
            step = _reload(problem, link_of[node], load[node], load[node] + moved)
            change, more, node = change + step[0], more + step[1], parent[node]
        more += _recount(problem, links_at, dropped, -1) + _recount(problem, links_at, added, 1)
        allowed = heat * np.random.exponential() - price * more
        change -= clash[dropped]
        if change < allowed and clash[added] > 1e-6:
            change += clash[added] - _clash_between(problem, added, dropped)
        if change >= allowed:
            _recount(problem, links_at, added, -1)
            _recount(problem, links_at, dropped, 1)
            continue

        for k in range(cut + 1, depth):
            load[path[k]] -= moved
        for k in range(cut, 0, -1):  # the links below the cut now lead the other way
            below = path[k - 1]
            parent[path[k]], link_of[path[k]], load[path[k]] = below, link_of[below], moved - load[below]
        parent[tail], link_of[tail], load[tail] = head, added, moved
        node = head
        while node != meeting:
            load[node] += moved
            node = parent[node]
        _spread_clashes(problem, clash, dropped, -1)
        _spread_clashes(problem, clash, added, 1)
        cost, excess = cost + change, excess + more
        if excess == 0 and cost < best_cost:
            best, best_cost = link_of.copy(), cost
    return best
