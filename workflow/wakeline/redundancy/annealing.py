"""Simulated annealing over whole designs: the tree, the ties, where each loop is open, and the cables."""

from typing import NamedTuple

import numpy as np

from wakeline.compiled import kernel, lean
from wakeline.electrical.annealing import STEPS_PER_PRICE, heat_at, repriced
from wakeline.electrical.detours import hindrance, new_survey
from wakeline.electrical.graph import Graph
from wakeline.electrical.rebuilding import draw, recreate, regraft, ruin
from wakeline.electrical.trees import HEAD, LINKS, LOAD, LOOP, NONE, copy_into, excess_of, link_cost, new_tree
from wakeline.redundancy.costing import Stakes, choose_cables, life_cycle_cost
from wakeline.redundancy.faults import Loops, mark_loops, new_loops
from wakeline.redundancy.moves import add_tie, drop_tie, move_open_point, swing_tie

_RESHARE, _ADD, _DROP, _REPLACE, _SWING, _MOVE_OPEN_POINT, _REGRAFT, _REBUILD = range(8)
_TIE_MOVES = (_RESHARE, _ADD, _ADD, _DROP, _REPLACE, _SWING)
_ALL_MOVES = _TIE_MOVES + (_MOVE_OPEN_POINT,) * 3 + (_REGRAFT,) * 3 + (_REBUILD,) * 8


class Plan(NamedTuple):
    """A design before it is laid."""

    heads: np.ndarray
    ties: np.ndarray
    shares: np.ndarray
    """For each tie, the share of full power up to which its bypasses are sized to curtail nothing."""
    types: np.ndarray
    """Whether it may use each cable type."""


class Goal(NamedTuple):
    fewest_ties: int
    most_ties: int
    ring: bool = False
    keeps_tree: bool = False


@lean
def _rough_cost(graph: Graph, tree: np.ndarray, ties: np.ndarray) -> float:
    cost = 0.0
    for node in range(graph.turbines):
        cost += link_cost(graph, node, tree[node, HEAD], tree[node, LOAD], tree[node, LOOP])
    for tie in range(len(ties)):
        cost += link_cost(graph, ties[tie, 0], ties[tie, 1], 0, tie)
    return cost


@lean
def _excess(graph: Graph, goal: Goal, tree: np.ndarray, ties: int, loops: Loops) -> float:
    excess = excess_of(graph, tree) + 10 * graph.capacity * (
        max(goal.fewest_ties - ties, 0) + max(ties - goal.most_ties, 0)
    )
    for node in range(graph.turbines):
        if tree[node, LOOP] == NONE:
            excess += goal.ring
        elif graph.pair_capacity and loops.peak[node] > graph.pair_capacity:
            excess += 0.5
    return excess


@lean
def _change(
    graph: Graph,
    goal: Goal,
    tree: np.ndarray,
    ties: np.ndarray,
    shares: np.ndarray,
    count: int,
    loops: Loops,
    loose: np.ndarray,
    price: float,
) -> int:
    """Make a random move, and return the number of ties after it."""
    move = _TIE_MOVES[draw(len(_TIE_MOVES))] if goal.keeps_tree else _ALL_MOVES[draw(len(_ALL_MOVES))]
    tie, centre, rebuilds = draw(count), draw(graph.turbines), not goal.keeps_tree and draw(2) == 0
    end = min(ties[tie, 0], ties[tie, 1]) if count else graph.turbines
    if move in (_RESHARE, _DROP, _SWING, _MOVE_OPEN_POINT) and end < graph.turbines:
        centre = end
    if move == _REGRAFT:
        regraft(graph, tree, centre)
    elif count and move == _SWING:
        swing_tie(graph, tree, ties, tie)
    elif count and move == _MOVE_OPEN_POINT:
        move_open_point(graph, tree, ties, tie, loops.sides)
    elif count and move == _RESHARE and not graph.pair_capacity:
        shares[tie] = min(1.2 * np.random.random(), 1.0)
    elif (count and move == _REPLACE) or (move == _DROP and count > goal.fewest_ties):
        count -= 1
        drop_tie(tree, ties, shares, tie, count)
    else:
        rebuilds |= not goal.keeps_tree and move != _ADD
    if move in (_ADD, _REPLACE) and count < goal.most_ties:
        add_tie(graph, tree, ties, count, centre)
        shares[count], count = 1.0 if graph.pair_capacity else min(0.3 + np.random.random(), 1.0), count + 1
    if rebuilds:
        if move != _REBUILD:
            mark_loops(tree, graph.turbines, ties[:count], loops)
        recreate(graph, tree, ties[:count], loose[: ruin(graph, tree, ties[:count], centre, loose)], price)
    return count


@kernel
def anneal_design(graph: Graph, stakes: Stakes, goal: Goal, start: Plan, steps: int, hottest: float, seed: int) -> Plan:
    """Return the best plan seen that meets the goal. It has no heads if there was none."""
    np.random.seed(seed)
    turbines, most, count = graph.turbines, max(goal.most_ties, len(start.ties)) + 1, len(start.ties)
    tree, ties, shares = new_tree(len(graph.xy), start.heads), np.zeros((most, 2), np.int64), np.ones(most)
    copy_into(ties, start.ties)
    copy_into(shares, start.shares)
    for node in start.ties.flat:
        tree[node, LINKS] += 1
    survey, loops, loose = new_survey(graph), new_loops(turbines), np.empty(2 * turbines, np.int64)
    room, cables = np.empty(turbines + most), np.empty(turbines + most, np.int64)
    kept_tree, kept_ties, kept_shares, kept_count = tree.copy(), ties.copy(), shares.copy(), count
    best, least = Plan(start.heads[:0].copy(), start.ties.copy(), start.shares.copy(), start.types), np.inf
    cost, rough, excess, barred, heat, price = np.inf, 0.0, 0.0, 0.0, 0.0, 3 * graph.typical_cost
    for step in range(steps + 1):
        if step % STEPS_PER_PRICE == 0:
            heat, price = heat_at(graph, hottest, step, steps), repriced(graph, price, excess + barred)
        if step:
            count = _change(graph, goal, tree, ties, shares, count, loops, loose, price)
        mark_loops(tree, turbines, ties[:count], loops)
        allowed, accepted = price * (excess + barred) + heat * np.random.exponential(), False
        new_rough, new_excess = _rough_cost(graph, tree, ties[:count]), _excess(graph, goal, tree, count, loops)
        # The rough cost tells which moves deserve the exact one. It errs by about a typical cost.
        changed = new_rough != rough or draw(10) == 0
        if not step or (
            changed and new_rough - rough + price * new_excess < allowed + graph.typical_cost * np.random.exponential()
        ):
            choose_cables(stakes, tree, turbines, ties[:count], shares, loops, room, cables)
            detours, new_barred = hindrance(graph, tree, ties[:count], survey)
            new_cost = life_cycle_cost(graph, stakes, tree, ties[:count], loops, room, cables) + detours
            accepted = new_cost + price * (new_excess + new_barred) < cost + allowed
            if not new_excess + new_barred and new_cost < least:
                best = Plan(tree[:turbines, HEAD].copy(), ties[:count].copy(), shares[:count].copy(), start.types)
                least = new_cost
            if accepted:
                cost, rough, excess, barred, kept_count = new_cost, new_rough, new_excess, new_barred, count
        copy_into(kept_tree if accepted else tree, tree if accepted else kept_tree)
        copy_into(kept_ties if accepted else ties, ties if accepted else kept_ties)
        copy_into(kept_shares if accepted else shares, shares if accepted else kept_shares)
        count = kept_count
    return best
