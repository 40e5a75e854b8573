"""The evaluator in compiled form, with the choice of cables, for use inside the search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wakeline.compiled import kernel, lean
from wakeline.electrical.graph import Graph
from wakeline.electrical.trees import HEAD, LOAD, LOOP, NONE, feeder_of, new_tree
from wakeline.finance import present_value_factor
from wakeline.redundancy.evaluation import Evaluator
from wakeline.redundancy.faults import Loops, Output, find_losses, mark_loops, new_loops, trace_loop

# The columns of `Stakes.per_part`: the part itself with its repairs, and its faults for each turbine on the feeder that
# trips and for each turbine rating of mean power that is lost.
OWN, TRIPPED, LOST = range(3)


class Stakes(NamedTuple):
    """Costs over the farm's life, at one failure rate."""

    carries: np.ndarray
    cable_cost_per_m: np.ndarray
    """By (load, cable), with losses. Beyond what any cable carries, the largest stands in."""
    per_part: np.ndarray
    """A row for a metre of cable, and one for a switch."""
    output: Output
    n_minus_1: bool
    most_carried: int

    @classmethod
    def of(cls, evaluator: Evaluator, output: Output, turbines: int, scale: float, types: np.ndarray) -> "Stakes":
        settings, factor = evaluator.settings, present_value_factor(evaluator.finance)
        pricing = replace(evaluator.pricing, is_allowed=types)
        per_rating_h = evaluator.production.rated_mw * evaluator.finance.energy_price_per_mwh
        tripped = settings.switching_h * per_rating_h * output.mean_from[0]
        per_part = [
            scale
            * factor
            * rate
            * np.array([part.repair_cost, tripped, (part.repair_h - settings.switching_h) * per_rating_h])
            for rate, part in (
                (settings.cable.failures_per_km_year / 1e3, settings.cable),
                (settings.switch.failures_per_year, settings.switch),
            )
        ]
        per_part[1][OWN] += settings.switch.cost
        most = int(pricing.most_carried())
        costs = pricing.cost_per_m(np.minimum(np.arange(turbines + 2), most))
        return cls(pricing.carries, costs, np.array(per_part), output, settings.sizing == "n_minus_1", most)


@lean
def choose_cables(
    stakes: Stakes,
    tree: np.ndarray,
    turbines: int,
    ties: np.ndarray,
    shares: np.ndarray,
    loops: Loops,
    room: np.ndarray,
    cables: np.ndarray,
) -> None:
    """Fill `cables` and their `room`: the cheapest that carry each bypass at its tie's share of full power."""
    sides = loops.sides
    for link in range(turbines + len(ties)):
        room[link] = 0
    for tie in range(len(ties)):
        counts = trace_loop(tree, turbines, ties[tie, 0], ties[tie, 1], sides)
        for side in range(2):
            worst = counts[side] - 1
            while worst >= 0 and tree[sides[side, worst], LOOP] != tie:
                worst -= 1
            if worst >= 0:
                moved = tree[sides[side, worst], LOAD]
                room[turbines + tie] = max(room[turbines + tie], shares[tie] * moved)
                for k in range(worst + counts[1 - side]):
                    link = sides[side, k] if k < worst else sides[1 - side, k - worst]
                    load = moved - tree[link, LOAD] if k < worst else moved + tree[link, LOAD]
                    room[link] = max(room[link], shares[tie] * load)
    for link in range(turbines + len(ties)):
        load, need, least = tree[link, LOAD] if link < turbines else 0, min(room[link], stakes.most_carried), np.inf
        for cable in range(len(stakes.carries)):
            if stakes.carries[cable] >= need and stakes.cable_cost_per_m[load, cable] < least:
                cables[link], least = cable, stakes.cable_cost_per_m[load, cable]
        room[link] = stakes.carries[cables[link]]


@lean
def life_cycle_cost(
    graph: Graph, stakes: Stakes, tree: np.ndarray, ties: np.ndarray, loops: Loops, room: np.ndarray, cables: np.ndarray
) -> float:
    """Return the cost without detours, for a tree whose loops are marked."""
    turbines, (per_m, per_switch), cost = graph.turbines, (stakes.per_part[0], stakes.per_part[1]), 0.0
    find_losses(tree, turbines, ties, room, stakes.output, loops)
    for node in range(turbines):
        head, switches, lost = tree[node, HEAD], 1 + (tree[node, LOOP] != NONE), loops.lost[node]
        tripped = tree[feeder_of(tree, turbines, node), LOAD]
        metre = stakes.cable_cost_per_m[tree[node, LOAD], cables[node]]
        metre += per_m[OWN] + per_m[TRIPPED] * tripped + per_m[LOST] * lost
        cost += graph.length_m[node, head] * metre + graph.fixed_cost[node, head]
        cost += switches * (per_switch[OWN] + per_switch[TRIPPED] * tripped + per_switch[LOST] * lost)
    for tie in range(len(ties)):
        ends = ties[tie, 0], ties[tie, 1]
        metre = stakes.cable_cost_per_m[0, cables[turbines + tie]] + per_m[OWN]
        cost += graph.length_m[ends] * metre + graph.fixed_cost[ends] + 2 * per_switch[OWN]
    return cost


@kernel
def best_cables(graph: Graph, stakes: Stakes, heads: np.ndarray, ties: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Return the cables for the shares, improved by changing one at a time until no change saves."""
    turbines, tree, loops = graph.turbines, new_tree(len(graph.xy), heads), new_loops(graph.turbines)
    room, cables = np.empty(turbines + len(ties)), np.empty(turbines + len(ties), np.int64)
    mark_loops(tree, turbines, ties, loops)
    choose_cables(stakes, tree, turbines, ties, shares, loops, room, cables)
    least, improved = life_cycle_cost(graph, stakes, tree, ties, loops, room, cables), True
    while improved:
        improved = False
        for link in range(len(cables)):
            for cable in range(len(stakes.carries) if link >= turbines or tree[link, LOOP] != NONE else 0):
                before, cables[link], room[link] = cables[link], cable, stakes.carries[cable]
                cost = life_cycle_cost(graph, stakes, tree, ties, loops, room, cables)
                for node in range(turbines if stakes.n_minus_1 else 0):
                    cost = cost if loops.is_whole[node] or tree[node, LOOP] == NONE else np.inf
                if cost < least * (1 - 1e-12):
                    least, improved = cost, True
                else:
                    cables[link], room[link] = before, stakes.carries[before]
    return cables
