"""Random changes to a network's ties."""

import numpy as np

from wakeline.compiled import lean
from wakeline.electrical.graph import Graph
from wakeline.electrical.rebuilding import draw, move_tie_end
from wakeline.electrical.trees import CHILD, HEAD, LINKS, NONE, SIBLING, turn_round
from wakeline.redundancy.faults import trace_loop


@lean
def _towards_a_tip(tree: np.ndarray, node: int) -> int:
    """Ties do most good at the tips of branches."""
    while tree[node, CHILD] != NONE and draw(8):
        node = tree[node, CHILD]
        while tree[node, SIBLING] != NONE and draw(2):
            node = tree[node, SIBLING]
    return node


@lean
def _partner(graph: Graph, tree: np.ndarray, node: int) -> int:
    """Return a node that a turbine has a candidate link to."""
    other = NONE
    while other == NONE:
        other = graph.neighbours[node, draw(graph.neighbours.shape[1])]
    tip = _towards_a_tip(tree, other) if other < graph.turbines else other
    return tip if graph.link[node, tip] != NONE else other


@lean
def add_tie(graph: Graph, tree: np.ndarray, ties: np.ndarray, tie: int, near: int) -> None:
    ties[tie, 0] = _towards_a_tip(tree, near)
    ties[tie, 1] = _partner(graph, tree, ties[tie, 0])
    tree[ties[tie, 0], LINKS] += 1
    tree[ties[tie, 1], LINKS] += 1


@lean
def drop_tie(tree: np.ndarray, ties: np.ndarray, shares: np.ndarray, tie: int, last: int) -> None:
    """The `last` tie takes its place."""
    tree[ties[tie, 0], LINKS] -= 1
    tree[ties[tie, 1], LINKS] -= 1
    ties[tie, 0], ties[tie, 1], shares[tie] = ties[last, 0], ties[last, 1], shares[last]


@lean
def swing_tie(graph: Graph, tree: np.ndarray, ties: np.ndarray, tie: int) -> None:
    """Move one end."""
    kept = draw(2)
    if ties[tie, kept] < graph.turbines:
        move_tie_end(tree, ties, tie, 1 - kept, _partner(graph, tree, ties[tie, kept]))


@lean
def move_open_point(graph: Graph, tree: np.ndarray, ties: np.ndarray, tie: int, sides: np.ndarray) -> None:
    """Close the tie, and open another link of its loop, most often the next."""
    side = draw(2)
    count = trace_loop(tree, graph.turbines, ties[tie, 0], ties[tie, 1], sides)[side]
    if count:
        cut = sides[side, 0 if draw(2) else draw(count)]
        head = tree[cut, HEAD]
        turn_round(tree, cut, ties[tie, side], ties[tie, 1 - side])
        move_tie_end(tree, ties, tie, side, head)
        move_tie_end(tree, ties, tie, 1 - side, cut)
